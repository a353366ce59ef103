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
  namedCount: Int32 = 0;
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
    this.table = new LineTable(
      2 * this.half,
      capacityAbove({ node: this.node, graph: this.sim.graph }) / this.sim.lineSize,
    );
  }

  keyOf(packet: Packet): number {
    return packet.address - (packet.address & this.offsetMask) + Number(packet.isSecure);
  }

  /** Names the other ports that a request concerns, and notes the request. */
  lookUpRequest(packet: Packet, source: Int32, sourceSnoops: boolean): void {
    const isTracked = sourceSnoops && packet.is(Trait.FromCache) && !packet.isUncacheable;
    const notes = isTracked && !packet.has(Mark.Claimed);
    const key = this.keyOf(packet);
    const place = this.table.find(key);
    if (place === ABSENT) {
      this.namedCount = 0;
      if (isTracked) this.stats.totRequests.value++;
      this.requestChangedEntry =
        notes && packet.is(Trait.NeedsResponse) && this.setBit(this.table.add(key), this.half, source);
      return;
    }
    this.stats.totRequests.value++;
    (this.name(place, source) === 1 ? this.stats.hitSingleRequests : this.stats.hitMultiRequests).value++;
    if (notes && packet.is(Trait.NeedsResponse)) {
      this.requestChangedEntry = this.setBit(place, this.half, source);
    } else if (notes && !packet.has(Mark.StillCached)) {
      this.requestChangedEntry = this.clearBit(place, 0, source);
      this.dropIfEmpty(key, place);
    } else {
      this.requestChangedEntry = false;
    }
  }

  /** The latest request was refused below. */
  undoRequest(packet: Packet, source: Int32): void {
    if (!this.requestChangedEntry) return;
    const key = this.keyOf(packet);
    if (!packet.is(Trait.NeedsResponse)) return this.addHolder(key, source);
    const place = this.table.find(key);
    this.clearBit(place, this.half, source);
    this.dropIfEmpty(key, place);
  }

  /** Names the ports that a snoop from below concerns. */
  lookUpSnoop(packet: Packet): void {
    const key = this.keyOf(packet);
    const place = this.table.find(key);
    this.namedCount = 0;
    if (place === ABSENT) return;
    this.stats.totSnoops.value++;
    (this.name(place, -1) === 1 ? this.stats.hitSingleSnoops : this.stats.hitMultiSnoops).value++;
    if (packet.is(Trait.Invalidates) && this.isEmpty(place, this.half, this.half)) this.table.remove(key, place);
  }

  noteResponse(packet: Packet, destination: Int32): void {
    if (packet.isUncacheable) return;
    const place = this.table.find(this.keyOf(packet));
    if (place !== ABSENT && this.clearBit(place, this.half, destination)) this.setBit(place, 0, destination);
  }

  /** A cache has answered a snoop. Unless it kept a copy, nobody who held the line still does. */
  noteSnoopResponse(packet: Packet): void {
    if (packet.has(Mark.Shared) || packet.isUncacheable) return;
    const key = this.keyOf(packet);
    const place = this.table.find(key);
    if (place === ABSENT) return;
    for (let word = 0; word < this.half; word++) this.table.words[this.table.startOf(place) + word] = 0;
    this.dropIfEmpty(key, place);
  }

  addHolder(key: number, port: Int32): void {
    const place = this.table.find(key);
    this.setBit(place === ABSENT ? this.table.add(key) : place, 0, port);
  }

  clear(): void {
    this.table.clear();
  }

  override copiesOf(address: number): AddressCopy[] {
    const place = this.table.find(address - (address & this.offsetMask));
    if (place === ABSENT) return [];
    const listed = (set: number): string =>
      this.cpuSides
        .filter((_, port) => (this.table.words[this.wordOf(place, set, port)] >> port) & 1)
        .map((port) => port.peer!.owner.path)
        .join(", ") || "none";
    return [{ place: "filter entry", state: `holders: ${listed(0)}; requesters: ${listed(this.half)}` }];
  }

  override inspect(): View[] {
    return [valueView("lines tracked", this.table.size)];
  }

  /** Lists an entry's ports but one, and returns how many it has in all. */
  private name(place: Int32, except: Int32): number {
    const { half, named } = this;
    const words = this.table.words;
    const start = this.table.startOf(place);
    let passedOver = 0;
    let count: Int32 = 0;
    for (let word = 0; word < half; word++) {
      const all = words[start + half + word] | words[start + word];
      const excepted = all & (Number(except >> 5 === word) << except);
      passedOver += Number(excepted !== 0);
      for (let bits = all ^ excepted; bits !== 0; bits &= bits - 1) named[count++] = (word << 5) | lowestPlace(bits);
    }
    this.namedCount = count;
    return count + passedOver;
  }

  private wordOf(place: Int32, set: Int32, port: Int32): Int32 {
    return this.table.startOf(place) + set + (this.half === 1 ? 0 : port >> 5);
  }

  /** Returns whether it was clear. */
  private setBit(place: Int32, set: Int32, port: Int32): boolean {
    const words = this.table.words;
    const index = this.wordOf(place, set, port);
    const before = words[index];
    return (words[index] = before | (1 << port)) !== before;
  }

  /** Returns whether it was set. */
  private clearBit(place: Int32, set: Int32, port: Int32): boolean {
    const words = this.table.words;
    const index = this.wordOf(place, set, port);
    const before = words[index];
    return (words[index] = before & ~(1 << port)) !== before;
  }

  private isEmpty(place: Int32, from: Int32, count: Int32): boolean {
    let bits = 0;
    for (let word = 0; word < count; word++) bits |= this.table.words[this.table.startOf(place) + from + word];
    return bits === 0;
  }

  private dropIfEmpty(key: number, place: Int32): void {
    if (this.isEmpty(place, 0, 2 * this.half)) this.table.remove(key, place);
  }
}
