import { param } from "../declare/params";
import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";
import { Component } from "../kernel/component";
import type { HeldPacket } from "../kernel/component";
import { SimEvent } from "../kernel/events";
import { Fifo } from "../kernel/fifo";
import { listView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { ALL_ADDRESSES } from "../ports/address-range";
import { Trait } from "../ports/commands";
import type { FunctionalAccess } from "../ports/functional";
import { Mark, packetView } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { Port, RequestPort, ResponsePort } from "../ports/port";

const bridgeSpec = defineComponent("Bridge", {
  category: "interconnect",
  brief: "A pair of queues with a fixed delay, such as a link between two chips.",
  doc: `Each direction is strictly first in, first out. A request is taken only if there is room for it and for its
    response, so responses are never refused. Snoops do not cross a bridge.`,
  synonyms: ["link", "delay"],
  params: {
    delay: param.time("Time to cross, each way, rounded up to whole cycles.", { default: 0, main: true }),
    req_size: param.count("Requests that may be queued.", { default: 16, max: 65536, main: true }),
    resp_size: param.count("Requests that may be awaiting the delivery of their response.", {
      default: 16,
      max: 65536,
      main: true,
    }),
    ranges: param.list(param.range("The addresses that cross."), { default: [ALL_ADDRESSES] }),
  },
  ports: {
    cpu_side_port: port.response("Requests come in here.", { formerNames: ["slave"] }),
    mem_side_port: port.request("And leave here.", { formerNames: ["master"] }),
  },
  ranges: ({ params }) => params.ranges,
  example: `system {
  gen: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 5000 }] }
  link: Bridge { delay = 20ns }
  mem: SimpleMemory
  gen -> link -> mem
}`,
});

/** One direction of a bridge. */
class Lane {
  readonly packets = new Fifo<Packet>();
  private readonly wake = new SimEvent(() => this.trySend());

  constructor(
    private readonly bridge: Bridge,
    private readonly name: string,
    private readonly exit: Port,
    private readonly send: (packet: Packet) => boolean,
  ) {}

  push(packet: Packet): void {
    const { clock, events, params } = this.bridge;
    packet.due = clock.edge(clock.cycles(params.delay)) + packet.takeDelays();
    if (this.packets.length === 0) events.schedule(this.wake, packet.due);
    this.packets.push(packet);
  }

  trySend(): void {
    const { clock, events } = this.bridge;
    if (!this.send(this.packets.at(0))) return;
    this.packets.shift();
    if (this.packets.length > 0) events.schedule(this.wake, Math.max(this.packets.at(0).due, clock.edge(0)));
    this.bridge.retryIfRoom();
  }

  visit(access: FunctionalAccess): boolean {
    return this.packets
      .toArray()
      .reverse()
      .some((packet) => access.visitPacket(packet));
  }

  heldPackets(): HeldPacket[] {
    const place = `the ${this.name}`;
    return this.packets
      .toArray()
      .map((packet) => ({ packet, place, ...(this.wake.scheduled ? { due: packet.due } : { waitsOn: this.exit }) }));
  }

  view(): View {
    return listView(this.name, this.packets.length, (index) => packetView(String(index), this.packets.at(index)));
  }
}

export class Bridge extends Component<typeof bridgeSpec> {
  static readonly spec = bridgeSpec;

  private readonly cpuSide: ResponsePort = this.responsePort("cpu_side_port", {
    request: (packet) => this.receiveRequest(packet),
    tryRequest: (packet) => this.admits(packet),
    atomic: (packet) => this.clock.cycles(this.params.delay) * this.clock.period + this.memSide.sendAtomic(packet),
    functional: (access) => {
      if (!this.responses.visit(access) && !this.requests.visit(access)) this.memSide.sendFunctional(access);
    },
    retry: () => this.responses.trySend(),
    ranges: () => this.params.ranges,
  });
  private readonly memSide: RequestPort = this.requestPort("mem_side_port", {
    response: (packet) => {
      this.responses.push(packet);
      return true;
    },
    retry: () => this.requests.trySend(),
  });
  private readonly requests = new Lane(this, "request queue", this.memSide, (packet) =>
    this.memSide.sendRequest(packet),
  );
  private readonly responses = new Lane(this, "response queue", this.cpuSide, (packet) => this.deliver(packet));
  private awaitedResponses = 0;
  private owesRetry = false;

  retryIfRoom(): void {
    if (!this.owesRetry || this.requests.packets.length >= this.params.req_size) return;
    this.owesRetry = false;
    this.cpuSide.sendRetry();
  }

  override heldPackets(): HeldPacket[] {
    return [...this.requests.heldPackets(), ...this.responses.heldPackets()];
  }

  override inspect(): View[] {
    return [this.requests.view(), this.responses.view(), valueView("responses awaited", this.awaitedResponses)];
  }

  private admits(packet: Packet): boolean {
    const lacksResponseRoom = packet.is(Trait.NeedsResponse) && this.awaitedResponses >= this.params.resp_size;
    this.owesRetry ||= lacksResponseRoom || this.requests.packets.length >= this.params.req_size;
    return !this.owesRetry;
  }

  private receiveRequest(packet: Packet): boolean {
    if (packet.has(Mark.Claimed)) {
      // A cache has answered it, and there are no copies to invalidate beyond a bridge.
      this.sim.packets.release(packet);
      return true;
    }
    if (!this.admits(packet)) return false;
    if (packet.is(Trait.NeedsResponse)) this.awaitedResponses++;
    packet.marks |= Mark.Detached;
    this.requests.push(packet);
    return true;
  }

  private deliver(packet: Packet): boolean {
    if (!this.cpuSide.sendResponse(packet)) return false;
    this.awaitedResponses--;
    return true;
  }
}
