import type { Tick } from "../kernel/events";
import type { Int } from "../kernel/numbers";
import type { Packet } from "../ports/packet";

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
  private spare: WriteEntry | null = null;

  constructor(readonly capacity: number) {}

  get isFull(): boolean {
    return this.used >= this.capacity;
  }

  get nextReady(): Tick {
    return this.first === null ? Infinity : this.first.readyAt;
  }

  /** The eviction of a line, if it is here. */
  findEviction(key: Int): WriteEntry | null {
    let entry = this.first;
    while (entry !== null && (entry.key !== key || entry.packet.isUncacheable)) entry = entry.next;
    return entry;
  }

  /** The first entry for a line, uncacheable or not. */
  findAny(key: Int): WriteEntry | null {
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
    let previous: WriteEntry | null = null;
    let next = this.first;
    while (next !== null && next.readyAt <= readyAt) {
      previous = next;
      next = next.next;
    }
    entry.next = next;
    if (previous === null) this.first = entry;
    else previous.next = entry;
    this.used++;
  }

  remove(entry: WriteEntry): void {
    let previous = this.first!;
    if (previous === entry) {
      this.first = entry.next;
    } else {
      while (previous.next !== entry) previous = previous.next!;
      previous.next = entry.next;
    }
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
