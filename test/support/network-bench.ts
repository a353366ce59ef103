// Replays a table of messages through a real network, with stubs for caches and banks.
import { port } from "../../server/src/sim/declare/ports";
import { defineComponent } from "../../server/src/sim/declare/spec";
import { Component } from "../../server/src/sim/kernel/component";
import { SimEvent } from "../../server/src/sim/kernel/events";
import { Cmd } from "../../server/src/sim/ports/commands";
import { rig, testCatalog } from "./rig";

const PERIOD = 1000;

class Stub extends Component {
  static spec = defineComponent("Stub", {
    brief: "Takes whatever is delivered.",
    doc: "",
    ports: {
      icache_port: port.request("Instruction side.", { optional: true }),
      dcache_port: port.request("Data side.", { optional: true }),
      bank: port.response("Bank side.", { optional: true }),
    },
  });

  onDelivery = (_packet) => true;

  constructor(context) {
    super(context);
    const take = (packet) => this.onDelivery(packet);
    for (const name of ["icache_port", "dcache_port"]) this.requestPort(name, { response: take, retry() {} });
    this.responsePort("bank", { request: take, retry() {}, ranges: () => [] });
  }
}

/**
 * `params` are the network's, with `type`, `cores` and `banks`. A message is `{ request, src, dst }`, where `c2` and
 * `i2` are core 2's data and instruction caches and `b1` is a bank. A block is `{ bank, from, until }`.
 * Returns the messages with `grant`, `delivery` and `order` added, and the bench.
 */
export function replayMessages(params, messages, blocks = [], more = {}) {
  const numbers = (count) => [...Array(count).keys()];
  const [cores, banks] = [numbers(params.cores), numbers(params.banks)];
  const stubs = [...cores.map((core) => `core${core}`), ...banks.map((bank) => `bank${bank}`)];
  const bench = rig(
    { net: params, ...Object.fromEntries(stubs.map((name) => [name, { type: "Stub" }])), ...more },
    [
      ...cores.flatMap((core) => [`core${core}.dcache_port -> net`, `core${core}.icache_port -> net`]),
      ...banks.map((bank) => `net -> bank${bank}.bank`),
    ],
    { catalog: testCatalog.with([Stub]) },
  );
  const { sim } = bench;
  const net = bench.get("net");
  const interfaceOf = (name) =>
    ({ c: 2 * name.slice(1), i: 2 * name.slice(1) + 1, b: 2 * params.cores + 1 * name.slice(1) })[name[0]];
  const results = messages.map((message) => ({ ...message }));
  const carriers = [];
  let delivered = 0;
  for (const name of stubs) {
    bench.get(name).onDelivery = ({ tag }) => {
      Object.assign(results[tag], {
        grant: carriers[tag].grantedAt,
        delivery: sim.events.now / PERIOD,
        order: delivered++,
      });
      return true;
    };
  }
  const steps = [
    ...blocks.flatMap(({ bank, from, until }) => [
      [from, () => net.transport.block(interfaceOf(bank))],
      [until, () => net.portOf(interfaceOf(bank)).peer.sendRetry()],
    ]),
    ...messages.map(({ request, src, dst, line }, tag) => [
      request,
      () => {
        const packet = Object.assign(sim.packets.request(Cmd.ReadReq, 64 * (line ?? tag), 64, 0), { tag });
        carriers[tag] = net.send(packet, interfaceOf(src), interfaceOf(dst));
      },
    ]),
  ];
  // Events of one tick run last-scheduled first.
  for (const [cycle, action] of steps.reverse()) sim.events.schedule(new SimEvent(action), cycle * PERIOD);
  bench.run();
  return { results, bench };
}
