import type { Tick } from "../kernel/events";
import type { Int, Int32 } from "../kernel/numbers";
import type { Packet } from "../ports/packet";

const KEY_GROUPS = 128;
const groupOf = (key: Int): Int32 => ((key >> 6) ^ (key >> 13)) & (KEY_GROUPS - 1);

export class WriteEntry {
  key: Int = NaN;
  readyAt: Tick = NaN;
  order = 0;
  next: WriteEntry | null = null;

  constructor(public packet: Packet) {}
}

/** Evictions and uncacheable writes on their way down, by ready tick and then arrival. Fills may overfill it. */
export class WriteBuffer {
  used = 0;
  first: WriteEntry | null = null;
  private last: WriteEntry | null = null;
  private spare: WriteEntry | null = null;
  /** How many entries have a key of each group. Most searches are for a line that is absent, and end here. */
  private readonly groupSizes = new Int32Array(KEY_GROUPS);

  constructor(readonly capacity: number) {}

  get isFull(): boolean {
    return this.used >= this.capacity;
  }

  get nextReady(): Tick {
    return this.first === null ? Infinity : this.first.readyAt;
  }

  /** The eviction of a line, if it is here. */
  findEviction(key: Int): WriteEntry | null {
    let entry = this.findAny(key);
    while (entry !== null && (entry.key !== key || entry.packet.isUncacheable)) entry = entry.next;
    return entry;
  }

  /** The first entry for a line, uncacheable or not. */
  findAny(key: Int): WriteEntry | null {
    if (this.groupSizes[groupOf(key)] === 0) return null;
    let entry = this.first;
    while (entry !== null && entry.key !== key) entry = entry.next;
    return entry;
  }

  add(packet: Packet, key: Int, readyAt: Tick, order: number): void {
    const entry = this.spare ?? new WriteEntry(packet);
    this.spare = entry.next;
    entry.packet = packet;
    entry.key = key;
    entry.readyAt = readyAt;
    entry.order = order;
    this.groupSizes[groupOf(key)]++;
    let previous = this.last !== null && this.last.readyAt <= readyAt ? this.last : null;
    let next = previous === null ? this.first : null;
    while (next !== null && next.readyAt <= readyAt) {
      previous = next;
      next = next.next;
    }
    entry.next = next;
    if (next === null) this.last = entry;
    if (previous === null) this.first = entry;
    else previous.next = entry;
    this.used++;
  }

  remove(entry: WriteEntry): void {
    let previous: WriteEntry | null = null;
    for (let other = this.first!; other !== entry; other = other.next!) previous = other;
    if (previous === null) this.first = entry.next;
    else previous.next = entry.next;
    if (entry === this.last) this.last = previous;
    this.groupSizes[groupOf(entry.key)]--;
    entry.next = this.spare;
    this.spare = entry;
    this.used--;
  }

  entries(): WriteEntry[] {
    const entries: WriteEntry[] = [];
    for (let entry = this.first; entry !== null; entry = entry.next) entries.push(entry);
    return entries;
  }
}
