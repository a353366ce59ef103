import { param, requestorParams } from "../declare/params";
import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";
import { stat } from "../declare/stats";
import { formatAddress, formatTime, KiB } from "../declare/units";
import { Component } from "../kernel/component";
import type { ComponentContext, HeldPacket } from "../kernel/component";
import { SimEvent } from "../kernel/events";
import { valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { Cmd, Trait } from "../ports/commands";
import { FunctionalAccess } from "../ports/functional";
import { RequestFlag } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { firstUnserved } from "../system/checks/addresses";
import { memoryRanges } from "../traffic/served";

const memTestSpec = defineComponent("MemTest", {
  category: "workload",
  brief: "Tests coherence with random one-byte accesses whose values it checks.",
  doc: `Tester number n uses only byte n of each line, so it knows what every read must return while all the testers fight
    over the same lines. A wrong value ends the run. Since all testers share the system's seed they visit the same lines
    in nearly the same order, which makes races far likelier than chance would.`,
  synonyms: ["random tester", "coherence test"],
  readsData: true,
  params: {
    ...requestorParams,
    interval: param.cycles("Time between accesses.", { default: 1, min: 1 }),
    size: param.size("Bytes in each of the three regions.", { default: 64 * KiB, max: 2 ** 30, main: true }),
    base_addr_1: param.address("Start of the first cacheable region.", { default: 0x100000 }),
    base_addr_2: param.address("Start of the second cacheable region.", { default: 0x400000 }),
    uncacheable_base_addr: param.address("Start of the uncacheable region.", { default: 0x800000 }),
    percent_reads: param.percent("Share of accesses that read.", { default: 65 }),
    percent_functional: param.percent("Share of cacheable accesses that are functional.", { default: 50 }),
    percent_uncacheable: param.percent("Share of accesses that are uncacheable.", { default: 10 }),
    percent_atomic: param.percent("Share of cacheable writes that are swaps.", { default: 0 }),
    max_loads: param.count("The run ends when one tester has done this many reads; 0 for no limit.", {
      default: 0,
      min: 0,
      main: true,
    }),
  },
  ports: { port: port.request("Its accesses.") },
  stats: {
    numReads: stat.counter("Count", "Reads completed, functional ones included."),
    numWrites: stat.counter("Count", "Writes and swaps completed, functional ones included."),
  },
  figures: [{ label: "reads checked", format: "count", formula: "numReads" }],
  rules: [
    {
      code: "tester-unserved",
      severity: "warning",
      doc: "Memory must serve all the regions that a MemTest uses.",
      check({ node, params, graph, report }) {
        const bases = [
          "base_addr_1",
          "base_addr_2",
          ...(params.percent_uncacheable > 0 ? (["uncacheable_base_addr"] as const) : []),
        ] as const;
        const served = memoryRanges(graph, node);
        for (const param of bases) {
          const hole = firstUnserved([{ start: params[param], end: params[param] + params.size }], served);
          if (hole !== undefined)
            return report(`its region at ${param} reaches ${formatAddress(hole)}, which no memory serves`, { param });
        }
      },
    },
    {
      code: "too-many-testers",
      severity: "error",
      doc: "Each MemTest needs a byte of the line to itself.",
      check({ node, graph, report }) {
        if (graph.ofType("MemTest")[graph.lineSize] === node)
          report(`a ${graph.lineSize}B line has room for only ${graph.lineSize} testers`);
      },
    },
    {
      code: "tester-never-stops",
      severity: "warning",
      doc: "Without `max_loads` or the system's `max_time`, a MemTest runs until it is stopped.",
      check({ graph, report }) {
        if (
          graph.root.params.max_time !== null ||
          graph.ofType("MemTest").some((other) => other.params.max_loads !== 0)
        )
          return;
        report("max_loads is 0 and the system has no max_time, so the run never ends", {
          fixes: [{ param: "max_loads", value: "100000" }],
        });
      },
    },
  ],
  differsFromGem5: [
    "`percent_atomic` works: a swap's old value is checked too.",
    "The system's watchdog replaces `progress_check`.",
  ],
  example: `system {
  tester[4]: MemTest { max_loads = 5000 }
  l1[4]: Cache { size = 4KiB, assoc = 2 }
  bus: SystemXBar
  mem: SimpleMemory
  tester[*] -> l1[*] -> bus -> mem
}`,
  seeAlso: ["Cache", "CoherentXBar"],
});

export class MemTest extends Component<typeof memTestSpec> {
  static readonly spec = memTestSpec;

  private readonly requestor = this.addRequestor();
  private readonly random = this.newRandom();
  private readonly byteInLine = this.sim.graph.ofType("MemTest").indexOf(this.node);
  private readonly mostOutstanding = Math.max(1, Math.floor(this.params.size / this.sim.lineSize));
  private readonly outstanding = new Set<number>();
  private readonly expected = new Map<number, number>();
  private readonly tick = new SimEvent(() => this.step());
  private refused: Packet | null = null;
  private awaitsCompletion = false;
  private reads = 0;
  private readonly port = this.requestPort("port", {
    response: (packet) => {
      this.requestor.completed++;
      this.completePacket(packet);
      return true;
    },
    retry: () => this.send(this.refused!),
  });

  constructor(context: ComponentContext) {
    super(context);
    if (this.params.max_loads > 0) this.sim.beginWorkload();
  }

  get progress(): number | null {
    return this.params.max_loads > 0 ? this.reads / this.params.max_loads : null;
  }

  override startup(): void {
    this.events.schedule(this.tick, this.clock.edge(0));
  }

  override isDrained(): boolean {
    return this.outstanding.size === 0;
  }

  override resume(): void {
    if (!this.tick.scheduled) this.scheduleStep();
  }

  override heldPackets(): HeldPacket[] {
    return this.refused === null ? [] : [{ packet: this.refused, place: "its retry register", waitsOn: this.port }];
  }

  override inspect(): View[] {
    return [
      valueView("byte of each line", this.byteInLine),
      valueView("outstanding", [...this.outstanding].map(formatAddress).join(", ") || "none"),
    ];
  }

  private step(): void {
    const { random, params, sim } = this;
    if (sim.isDraining) return;
    const isRead = random.draw(0, 100) < params.percent_reads;
    const value = random.draw(0, 254);
    const isUncacheable = random.draw(0, 100) < params.percent_uncacheable;
    const isSwap = random.draw(0, 100) < params.percent_atomic && !isRead && !isUncacheable;
    const cacheableBase = random.draw(0, 1) === 1 ? params.base_addr_1 : params.base_addr_2;
    this.awaitsCompletion = this.outstanding.size >= this.mostOutstanding;
    if (this.awaitsCompletion) return;
    const address = this.drawAddress(isUncacheable ? params.uncacheable_base_addr : cacheableBase);
    if (random.draw(0, 100) < params.percent_functional && !isUncacheable) {
      const data = Uint8Array.of(value);
      this.port.sendFunctional(new FunctionalAccess(!isRead, address, data));
      this.complete(address, isRead ? data[0] : null, isRead ? null : value);
      return this.scheduleStep();
    }
    const packet = sim.packets.request(
      isRead ? Cmd.ReadReq : isSwap ? Cmd.SwapReq : Cmd.WriteReq,
      address,
      1,
      this.requestor.id,
    );
    packet.data[0] = packet.tag = value;
    if (isUncacheable) packet.flags = RequestFlag.Uncacheable;
    this.outstanding.add(address);
    if (sim.memoryMode === "timing") {
      this.requestor.issued++;
      return this.send(packet);
    }
    this.port.sendAtomic(packet);
    this.completePacket(packet);
    this.scheduleStep();
  }

  private drawAddress(base: number): number {
    for (;;) {
      const offset = this.random.draw(0, this.params.size - 1);
      const address = base + offset - (offset & (this.sim.lineSize - 1)) + this.byteInLine;
      if (!this.outstanding.has(address)) return address;
    }
  }

  private send(packet: Packet): void {
    this.refused = this.port.sendRequest(packet) ? null : packet;
    if (this.refused === null) this.scheduleStep();
  }

  private scheduleStep(): void {
    this.awaitsCompletion = false;
    this.events.schedule(this.tick, this.clock.edge(this.params.interval));
  }

  private completePacket(packet: Packet): void {
    this.outstanding.delete(packet.address);
    this.complete(
      packet.address,
      packet.is(Trait.Read) ? packet.data[0] : null,
      packet.is(Trait.Write) ? packet.tag : null,
    );
    this.sim.packets.release(packet);
    if (this.awaitsCompletion) this.scheduleStep();
  }

  private complete(address: number, read: number | null, written: number | null): void {
    const expected = this.expected.get(address) ?? 0;
    if (read !== null && read !== expected) {
      this.fail(
        "data-mismatch",
        `at ${formatTime(this.events.now)} it read ${read} from ${formatAddress(address)}, where it last wrote ${expected}`,
      );
    }
    if (written !== null) {
      this.expected.set(address, written);
      this.stats.numWrites.value++;
      return;
    }
    this.stats.numReads.value++;
    if (++this.reads === this.params.max_loads) this.sim.exit(`${this.path} had checked its max_loads reads`);
  }
}
