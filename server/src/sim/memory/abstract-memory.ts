import { param } from "../declare/params";
import { defineComponent } from "../declare/spec";
import { stat } from "../declare/stats";
import { formatSize, GiB } from "../declare/units";
import { Component } from "../kernel/component";
import { RangeMatcher, stripeOf } from "../ports/address-range";
import { performSwap } from "../ports/atomic-ops";
import { Cmd, Trait } from "../ports/commands";
import type { FunctionalAccess } from "../ports/functional";
import { Mark, RequestFlag } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { MemoryReservations } from "./reservations";

const bandwidth = (doc: string, bytes: string): ReturnType<typeof stat.formula> =>
  stat.formula("Byte/Second", doc, `${bytes} / simSeconds`, { precision: 0 });

export const abstractMemorySpec = defineComponent("AbstractMemory", {
  category: "memory",
  abstract: true,
  brief: "Anything that stores the bytes of a range of addresses.",
  doc: `Storage is sparse: a range costs host memory only for the pages that hold something.
    The statistics count whole requests at their own size, by the requestor that caused them.`,
  params: {
    range: param.range(
      "The addresses that it stores. In an array of channels, the addresses of all of them together.",
      { default: { start: 0, end: 16 * GiB }, main: true },
    ),
    in_addr_map: param.flag("Whether programs and generators count this range as the system's memory.", {
      default: true,
    }),
    null: param.flag("Keep no data: writes are forgotten and reads give zeros.", { default: false }),
    writeable: param.flag("Whether writes change it. False makes a ROM.", { default: true }),
  },
  stats: {
    bytesRead: stat.perRequestor("Byte", "Bytes read, instructions included."),
    bytesInstRead: stat.perRequestor("Byte", "Bytes read by instruction fetches."),
    bytesWritten: stat.perRequestor("Byte", "Bytes written. Lines evicted by caches count under `writebacks`."),
    numReads: stat.perRequestor("Count", "Read requests served."),
    numWrites: stat.perRequestor("Count", "Write requests served."),
    numOther: stat.perRequestor("Count", "Swaps and atomic operations served."),
    bwRead: bandwidth("Read bandwidth.", "bytesRead"),
    bwInstRead: bandwidth("Instruction read bandwidth.", "bytesInstRead"),
    bwWrite: bandwidth("Write bandwidth.", "bytesWritten"),
    bwTotal: bandwidth("Read and write bandwidth together.", "(bytesRead + bytesWritten)"),
  },
  rules: [
    {
      code: "memory-range",
      severity: "error",
      doc: "A memory's range must hold at least one byte.",
      check({ params: { range }, report }) {
        if (range.end <= range.start) report("range is empty: its end must lie above its start", { param: "range" });
      },
    },
    {
      code: "memory-stripe",
      severity: "error",
      doc: "A request goes to the channel of its first byte, so a cache line must lie within one channel.",
      check({ node, params: { range }, graph, report }) {
        if (stripeOf(range) >= graph.lineSize) return;
        const line = formatSize(graph.lineSize);
        report(`channels interleave every ${formatSize(stripeOf(range))}, which is less than a ${line} cache line`, {
          param: "range",
          fixes: [{ node: graph.owner(node)?.path, param: "channel_stripe", value: line }],
        });
      },
    },
  ],
});

/** What a request does to memory, apart from the time that it takes. */
export abstract class AbstractMemory<
  Spec extends typeof abstractMemorySpec = typeof abstractMemorySpec,
> extends Component<Spec> {
  private readonly storage: Component<typeof abstractMemorySpec> = this;
  readonly range = new RangeMatcher(this.storage.params.range);
  readonly reservations = new MemoryReservations();
  private readonly keepsData = this.sim.tracksData && !this.storage.params.null;
  private readonly isWriteable = this.storage.params.writeable;
  private readonly served = this.storage.stats;

  /** Carries out a request and, if it needs a response, turns it into one. A claimed request is left as it is. */
  access(packet: Packet): void {
    if (packet.has(Mark.Claimed) || packet.is(Trait.Clean)) return;
    if (packet.cmd === Cmd.SwapReq) this.swap(packet);
    else if (packet.is(Trait.Read)) this.read(packet);
    else if (packet.is(Trait.Write)) this.write(packet);
    if (packet.is(Trait.NeedsResponse)) packet.makeResponse();
  }

  /** A read takes from here the bytes that it has not yet found. */
  accessFunctionally(access: FunctionalAccess): void {
    const { address, data } = access;
    const keepsData = !this.storage.params.null;
    if (access.isWrite) {
      if (keepsData) this.sim.memory.write(address, data, data.length);
      return;
    }
    const bytes = new Uint8Array(data.length);
    if (keepsData) this.sim.memory.read(address, bytes, bytes.length);
    access.visit(address, bytes.length, bytes, 0);
  }

  /** Counts `count` requests like this one, touching no data. A core that bypasses the ports reports in bulk. */
  credit(packet: Packet, count: number): void {
    const { served } = this;
    const { requestor } = packet;
    const bytes = count * packet.size;
    if (packet.cmd === Cmd.SwapReq) {
      served.numOther.values[requestor] += count;
    } else if (packet.is(Trait.Read)) {
      served.numReads.values[requestor] += count;
      served.bytesRead.values[requestor] += bytes;
      if (packet.flags & RequestFlag.InstructionFetch) served.bytesInstRead.values[requestor] += bytes;
    } else if (packet.is(Trait.Write)) {
      served.numWrites.values[requestor] += count;
      served.bytesWritten.values[requestor] += bytes;
    }
  }

  private read(packet: Packet): void {
    const { size } = packet;
    if (packet.cmd === Cmd.LoadLockedReq) this.reservations.reserve(packet.context, packet.address);
    if (this.keepsData) this.sim.memory.readFor(packet.address, packet.data, packet.words, size);
    else this.sim.packets.clearData(packet);
    this.credit(packet, 1);
  }

  private write(packet: Packet): void {
    const { size } = packet;
    if (packet.is(Trait.Conditional) && !this.conditionHolds(packet)) {
      packet.marks |= Mark.ConditionFailed;
      return;
    }
    if (!this.isWriteable) return;
    if (this.reservations.count > 0) this.reservations.cancel(packet.address, size);
    if (this.keepsData) this.sim.memory.writeFor(packet.address, packet.data, packet.words, size);
    this.credit(packet, 1);
  }

  private conditionHolds({ cmd, context, address }: Packet): boolean {
    return cmd === Cmd.StoreCondReq && this.isWriteable && this.reservations.holds(context, address);
  }

  private swap(packet: Packet): void {
    const { address, size } = packet;
    this.reservations.cancel(address, size);
    this.credit(packet, 1);
    if (!this.keepsData) return this.sim.packets.clearData(packet);
    const bytes = new Uint8Array(size);
    this.sim.memory.read(address, bytes, size);
    performSwap(packet, bytes, 0);
    if (this.isWriteable) this.sim.memory.write(address, bytes, size);
  }
}

/** Whether a timing request takes up a memory's time. One that does not is answered, or dropped, at once. */
export function movesData(packet: Packet): boolean {
  return packet.is(Trait.Read | Trait.Write) && !packet.has(Mark.Claimed);
}
