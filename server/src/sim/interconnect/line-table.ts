import { ITEMS_AT_ONCE, lowestPlace, placesOf } from "../kernel/intrinsics";
import { TWO_32 } from "../kernel/numbers";
import type { Int, Int32 } from "../kernel/numbers";

export const ABSENT = -1;
const EMPTY = 0;
const KEY_WORDS = 2;
const FEWEST_GROUPS = 16;

const hashOf = (low: Int32, high: Int32): Int32 => Math.imul(low ^ high, 0x9e3779b1);
/** Never `EMPTY`. The high bits choose the group, and the low ones are as regular as addresses are. */
const markOf = (hash: Int32): Int32 => ((hash >> 8) & 0xffff) | 1;

/**
 * A hash table from a line's key to a few 32-bit words, which allocates only to grow. Its places are in groups, and each
 * has a short mark of its key, so that a search looks at a whole group at once.
 */
export class LineTable {
  size = 0;
  /** An entry is the index of its first word here. The two halves of its key come just before. Replaced by growing. */
  words = new Int32Array(0);
  private marks = new Uint16Array(0);
  /** For each group, how many of the keys in the table found it full, and went on. */
  private passed = new Int32Array(0);
  private shift: Int32 = 0;
  private readonly stride: Int32;

  constructor(width: number) {
    this.stride = KEY_WORDS + width;
    this.clear();
  }

  clear(): void {
    this.size = 0;
    this.allocate(FEWEST_GROUPS);
  }

  find(key: Int): Int32 {
    return this.entryOf(key | 0, (key / TWO_32) | 0);
  }

  /** Adds a key that is absent, with zeroed words. Other entries may move. */
  add(key: Int): Int32 {
    const { length } = this.marks;
    if (++this.size > length - (length >> 2)) this.grow();
    return this.insert(key | 0, (key / TWO_32) | 0);
  }

  remove(entry: Int32): void {
    const { words, passed, stride } = this;
    const place = (entry / stride) | 0;
    const last = (place / ITEMS_AT_ONCE) | 0;
    const home = hashOf(words[entry - 2], words[entry - 1]) >>> this.shift;
    for (let group: Int32 = home; group !== last; group = this.after(group)) passed[group]--;
    for (let word = 0; word < stride - KEY_WORDS; word++) words[entry + word] = 0;
    this.marks[place] = EMPTY;
    this.size--;
  }

  private entryOf(low: Int32, high: Int32): Int32 {
    const { words, marks, passed, stride } = this;
    const hash = hashOf(low, high);
    const home: Int32 = hash >>> this.shift;
    let group = home;
    do {
      for (let places = placesOf(marks, group * ITEMS_AT_ONCE, markOf(hash)); places !== 0; places &= places - 1) {
        const start = Math.imul(group * ITEMS_AT_ONCE + lowestPlace(places), stride);
        if (words[start] === low && words[start + 1] === high) return start + KEY_WORDS;
      }
    } while (passed[group] > 0 && (group = this.after(group)) !== home);
    return ABSENT;
  }

  private insert(low: Int32, high: Int32): Int32 {
    const { words, marks, stride } = this;
    const hash = hashOf(low, high);
    for (let group: Int32 = hash >>> this.shift; ; group = this.after(group)) {
      const empty = placesOf(marks, group * ITEMS_AT_ONCE, EMPTY);
      if (empty !== 0) {
        const place: Int32 = group * ITEMS_AT_ONCE + lowestPlace(empty);
        marks[place] = markOf(hash);
        const start = Math.imul(place, stride);
        words[start] = low;
        words[start + 1] = high;
        return start + KEY_WORDS;
      }
      this.passed[group]++;
    }
  }

  private after(group: Int32): Int32 {
    return (group + 1) & (this.passed.length - 1);
  }

  /** @interpreted */
  private allocate(groups: number): void {
    this.marks = new Uint16Array(groups * ITEMS_AT_ONCE);
    this.words = new Int32Array(groups * ITEMS_AT_ONCE * this.stride);
    this.passed = new Int32Array(groups);
    this.shift = 32 - Math.log2(groups);
  }

  private grow(): void {
    const { marks, words, stride } = this;
    this.allocate(2 * this.passed.length);
    for (let place = 0; place < marks.length; place++) {
      if (marks[place] === EMPTY) continue;
      const old = place * stride + KEY_WORDS;
      const entry = this.insert(words[old - 2], words[old - 1]);
      for (let word = 0; word < stride - KEY_WORDS; word++) this.words[entry + word] = words[old + word];
    }
  }
}
