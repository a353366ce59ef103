import { param } from "../declare/params";
import { defineComponent } from "../declare/spec";
import type { NodeContext } from "../declare/spec";
import { stat } from "../declare/stats";
import { formatSize, MiB } from "../declare/units";
import { Component } from "../kernel/component";
import type { AddressCopy } from "../kernel/component";
import { lowestPlace } from "../kernel/intrinsics";
import type { Int32 } from "../kernel/numbers";
import { valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { Trait } from "../ports/commands";
import { Mark } from "../ports/packet";
import type { Packet } from "../ports/packet";
import type { ResponsePort } from "../ports/port";
import { interconnectExample } from "./interconnect";
import { ABSENT, LineTable } from "./line-table";

function capacityAbove({ node, graph }: Pick<NodeContext, "node" | "graph">): number {
  const owner = graph.owner(node);
  const caches = owner === undefined ? [] : graph.allAbove(owner).filter((above) => graph.isA(above, "Cache"));
  return caches.reduce((sum, cache) => sum + (Number(cache.params.size) || 0), 0);
}

export const snoopFilterSpec = defineComponent("SnoopFilter", {
  category: "interconnect",
  brief: "Remembers which ports may hold each line, so that only those are snooped.",
  doc: `For each line it keeps the ports that hold it and the ports that have asked for it. It learns of evictions from
    the messages that caches send, and never evicts an entry itself. A sharer that was invalidated may stay listed,
    which costs a needless snoop and nothing else.`,
  synonyms: ["directory"],
  params: {
    lookup_latency: param.cycles("Added to each request and snoop that crosses.", { default: 1, main: true }),
    max_capacity: param.size("Bytes of lines that the design can track. Unset, enough for the caches above.", {
      default: 8 * MiB,
    }),
  },
  stats: {
    totRequests: stat.counter("Count", "Look-ups for requests that come from a cache or find an entry."),
    hitSingleRequests: stat.counter("Count", "Of those, the ones whose entry listed one port, the sender included."),
    hitMultiRequests: stat.counter("Count", "Of those, the ones whose entry listed several."),
    totSnoops: stat.counter("Count", "Snoops from below that found an entry."),
    hitSingleSnoops: stat.counter("Count", "Of those, the ones whose entry listed one port."),
    hitMultiSnoops: stat.counter("Count", "Of those, the ones whose entry listed several."),
  },
  derive(context) {
    context.graph.derive(context.node, "max_capacity", Math.max(8 * MiB, 2 * capacityAbove(context)));
  },
  rules: [
    {
      code: "snoop-filter-small",
      severity: "warning",
      doc: "A snoop filter never evicts, so a real one must be able to track every line in the caches above it.",
      check(context) {
        // A capacity that is left to be derived always suffices.
        if (!("max_capacity" in context.node.set)) return;
        const needed = capacityAbove(context);
        if (context.params.max_capacity >= needed) return;
        context.report(
          `max_capacity is ${formatSize(context.params.max_capacity)}, but the caches above hold ${formatSize(needed)}`,
          {
            param: "max_capacity",
            fixes: [{ param: "max_capacity", value: `${Math.ceil(needed / MiB)}MiB` }],
          },
        );
      },
    },
  ],
  differsFromGem5: ["Outgrowing `max_capacity` does not stop the run."],
  example: interconnectExample("L2XBar { snoop_filter = SnoopFilter { lookup_latency = 2 } }"),
  seeAlso: ["CoherentXBar"],
});

/** An entry has a bit for each CPU-side port in two sets: words of holders, then as many of requesters. */
export class SnoopFilter extends Component<typeof snoopFilterSpec> {
  static readonly spec = snoopFilterSpec;

  /** The ports named by the latest look-up, in order. @settled */
  named = new Int32Array(0);
  namedCount = 0;
  private cpuSides: readonly ResponsePort[] = [];
  /** @settled */
  private half: Int32 = 1;
  /** @settled */
  private table = new LineTable(2);
  private readonly offsetMask = this.sim.lineSize - 1;
  /** Whether the latest request changed its entry, should it be refused below. */
  private requestChangedEntry = false;

  attach(ports: readonly ResponsePort[]): void {
    this.cpuSides = ports;
    this.named = new Int32Array(ports.length);
    this.half = Math.max(1, Math.ceil(ports.length / 32));
    this.table = new LineTable(2 * this.half);
  }

  keyOf(packet: Packet): number {
    return packet.address - (packet.address & this.offsetMask) + Number(packet.isSecure);
  }

  /** Names the other ports that a request concerns, and notes the request. */
  lookUpRequest(packet: Packet, source: number, sourceSnoops: boolean): void {
    const isTracked = sourceSnoops && packet.is(Trait.FromCache) && !packet.isUncacheable;
    const key = this.keyOf(packet);
    let entry = this.table.find(key);
    this.namedCount = 0;
    this.requestChangedEntry = false;
    if (entry === ABSENT && !isTracked) return;
    this.stats.totRequests.value++;
    if (entry !== ABSENT)
      (this.name(entry, source) === 1 ? this.stats.hitSingleRequests : this.stats.hitMultiRequests).value++;
    if (!isTracked || packet.has(Mark.Claimed)) return;
    if (packet.is(Trait.NeedsResponse)) {
      if (entry === ABSENT) entry = this.table.add(key);
      this.requestChangedEntry = this.setBit(entry, this.half, source);
    } else if (entry !== ABSENT && !packet.has(Mark.StillCached)) {
      this.requestChangedEntry = this.clearBit(entry, 0, source);
      this.dropIfEmpty(entry);
    }
  }

  /** The latest request was refused below. */
  undoRequest(packet: Packet, source: number): void {
    if (!this.requestChangedEntry) return;
    if (!packet.is(Trait.NeedsResponse)) return this.addHolder(this.keyOf(packet), source);
    const entry = this.table.find(this.keyOf(packet));
    this.clearBit(entry, this.half, source);
    this.dropIfEmpty(entry);
  }

  /** Names the ports that a snoop from below concerns. */
  lookUpSnoop(packet: Packet): void {
    const entry = this.table.find(this.keyOf(packet));
    this.namedCount = 0;
    if (entry === ABSENT) return;
    this.stats.totSnoops.value++;
    (this.name(entry, -1) === 1 ? this.stats.hitSingleSnoops : this.stats.hitMultiSnoops).value++;
    if (packet.is(Trait.Invalidates) && this.isEmpty(entry, this.half, this.half)) this.table.remove(entry);
  }

  noteResponse(packet: Packet, destination: number): void {
    if (packet.isUncacheable) return;
    const entry = this.table.find(this.keyOf(packet));
    if (entry !== ABSENT && this.clearBit(entry, this.half, destination)) this.setBit(entry, 0, destination);
  }

  /** A cache has answered a snoop. Unless it kept a copy, nobody who held the line still does. */
  noteSnoopResponse(packet: Packet): void {
    if (packet.has(Mark.Shared) || packet.isUncacheable) return;
    const entry = this.table.find(this.keyOf(packet));
    if (entry === ABSENT) return;
    for (let word = 0; word < this.half; word++) this.table.words[entry + word] = 0;
    this.dropIfEmpty(entry);
  }

  addHolder(key: number, port: number): void {
    const entry = this.table.find(key);
    this.setBit(entry === ABSENT ? this.table.add(key) : entry, 0, port);
  }

  clear(): void {
    this.table.clear();
  }

  override copiesOf(address: number): AddressCopy[] {
    const entry = this.table.find(address - (address & this.offsetMask));
    if (entry === ABSENT) return [];
    const listed = (set: number): string =>
      this.cpuSides
        .filter((_, port) => (this.table.words[entry + set + (port >> 5)] >> port) & 1)
        .map((port) => port.peer!.owner.path)
        .join(", ") || "none";
    return [{ place: "filter entry", state: `holders: ${listed(0)}; requesters: ${listed(this.half)}` }];
  }

  override inspect(): View[] {
    return [valueView("lines tracked", this.table.size)];
  }

  /** Lists an entry's ports but one, and returns how many it has in all. */
  private name(entry: Int32, except: number): number {
    const { half, named } = this;
    const words = this.table.words;
    let passedOver = 0;
    let count = 0;
    for (let word = 0; word < half; word++) {
      const all = words[entry + word] | words[entry + half + word];
      const excepted = all & (Number(except >> 5 === word) << except);
      passedOver += Number(excepted !== 0);
      for (let bits = all ^ excepted; bits !== 0; bits &= bits - 1) named[count++] = (word << 5) | lowestPlace(bits);
    }
    this.namedCount = count;
    return count + passedOver;
  }

  /** Returns whether it was clear. */
  private setBit(entry: Int32, set: number, port: number): boolean {
    const words = this.table.words;
    const index = entry + set + (port >> 5);
    const before = words[index];
    return (words[index] = before | (1 << port)) !== before;
  }

  /** Returns whether it was set. */
  private clearBit(entry: Int32, set: number, port: number): boolean {
    const words = this.table.words;
    const index = entry + set + (port >> 5);
    const before = words[index];
    return (words[index] = before & ~(1 << port)) !== before;
  }

  private isEmpty(entry: Int32, from: number, count: number): boolean {
    let bits = 0;
    for (let word = 0; word < count; word++) bits |= this.table.words[entry + from + word];
    return bits === 0;
  }

  private dropIfEmpty(entry: Int32): void {
    if (this.isEmpty(entry, 0, 2 * this.half)) this.table.remove(entry);
  }
}
