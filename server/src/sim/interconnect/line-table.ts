import type { Int } from "../kernel/numbers";

const EMPTY = -1;
export const ABSENT = -1;

/** A hash table from a line's key to a few 32-bit words, with open addressing so that it allocates only to grow. */
export class LineTable {
  size = 0;
  /** Entry e's words start at `e * width`. Replaced when the table grows. */
  words = new Int32Array(0);
  private keys = new Float64Array(0);
  private shift: Int = 0;

  constructor(readonly width: number) {
    this.clear();
  }

  clear(): void {
    this.size = 0;
    this.allocate(256);
  }

  find(key: Int): number {
    const keys = this.keys;
    for (let entry = this.home(key); ; entry = (entry + 1) & (keys.length - 1)) {
      if (keys[entry] === key) return entry;
      if (keys[entry] === EMPTY) return ABSENT;
    }
  }

  /** Adds a key that is absent, with zeroed words. Other entries may move. */
  add(key: Int): number {
    if (3 * ++this.size > this.keys.length) this.grow();
    return this.place(key);
  }

  /** Other entries may move. */
  remove(entry: number): void {
    const { keys, words, width } = this;
    const mask = keys.length - 1;
    let hole = entry;
    for (let next = (hole + 1) & mask; keys[next] !== EMPTY; next = (next + 1) & mask) {
      if (((next - this.home(keys[next])) & mask) < ((next - hole) & mask)) continue;
      keys[hole] = keys[next];
      for (let word = 0; word < width; word++) words[hole * width + word] = words[next * width + word];
      hole = next;
    }
    keys[hole] = EMPTY;
    for (let word = 0; word < width; word++) words[hole * width + word] = 0;
    this.size--;
  }

  private home(key: Int): number {
    return Math.imul((key | 0) ^ ((key * 2 ** -32) | 0), 0x9e3779b1) >>> this.shift;
  }

  private place(key: Int): number {
    const keys = this.keys;
    let entry = this.home(key);
    while (keys[entry] !== EMPTY) entry = (entry + 1) & (keys.length - 1);
    keys[entry] = key;
    return entry;
  }

  private allocate(capacity: number): void {
    this.keys = new Float64Array(capacity).fill(EMPTY);
    this.words = new Int32Array(capacity * this.width);
    this.shift = 32 - Math.log2(capacity);
  }

  private grow(): void {
    const { keys, words, width } = this;
    this.allocate(2 * keys.length);
    for (let old = 0; old < keys.length; old++) {
      if (keys[old] === EMPTY) continue;
      const start = this.place(keys[old]) * width;
      for (let word = 0; word < width; word++) this.words[start + word] = words[old * width + word];
    }
  }
}
