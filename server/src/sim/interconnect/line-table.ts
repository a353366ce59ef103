import { ITEMS_AT_ONCE, lowestPlace, placesOf } from "../kernel/intrinsics";
import { TWO_32 } from "../kernel/numbers";
import type { Int, Int32 } from "../kernel/numbers";

export const ABSENT = -1;
const EMPTY = 0;
const KEY_WORDS = 2;
const FEWEST_GROUPS = 16;
const MOST_GROUPS_AT_FIRST = 2048;

const hashOf = (low: Int32, high: Int32): Int32 => Math.imul(low ^ high, 0x9e3779b1);
const roomIn = (places: Int32): Int32 => places - (places >> 2);
const highOf = (key: Int): Int32 => (key / TWO_32) | 0;
/** Never `EMPTY`. The high bits choose the group, and the low ones are as regular as addresses are. */
const markOf = (hash: Int32): Int32 => ((hash >> 8) & 0xffff) | 1;

/**
 * A hash table from a line's key to a few 32-bit words, which allocates only to grow. Its places are in groups, and each
 * has a short mark of its key, so that a search looks at a whole group at once.
 */
export class LineTable {
  size = 0;
  /** For each place, the two halves of its key and then its words. Replaced by growing. */
  words = new Int32Array(0);
  private marks = new Uint16Array(0);
  /** For each group, how many of the keys in the table found it full, and went on. */
  private passed = new Int32Array(0);
  private readonly stride: Int32;

  /** It starts with room for `expected` keys, up to a point, since fitted code has to be made again when it grows. */
  constructor(width: number, expected = 0) {
    this.stride = KEY_WORDS + width;
    let groups = FEWEST_GROUPS;
    while (groups < MOST_GROUPS_AT_FIRST && roomIn(groups * ITEMS_AT_ONCE) < expected) groups *= 2;
    this.allocate(groups);
  }

  clear(): void {
    if (this.size === 0) return;
    this.size = 0;
    this.marks.fill(EMPTY);
    this.passed.fill(0);
  }

  /** The index in `words` of a place's first. */
  startOf(place: Int32): Int32 {
    return Math.imul(place, this.stride) + KEY_WORDS;
  }

  /** The key's place, or `ABSENT`. */
  find(key: Int): Int32 {
    const { words, marks, passed } = this;
    const high = highOf(key);
    const hash = hashOf(key, high);
    const home = this.homeOf(hash);
    let group = home;
    do {
      for (let places = placesOf(marks, group * ITEMS_AT_ONCE, markOf(hash)); places !== 0; places &= places - 1) {
        const place: Int32 = group * ITEMS_AT_ONCE + lowestPlace(places);
        if (words[this.startOf(place) - 1] === high && words[this.startOf(place) - 2] === (key | 0)) return place;
      }
    } while (passed[group] > 0 && (group = this.after(group)) !== home);
    return ABSENT;
  }

  /** Adds a key that is absent, with zeroed words. Others may move. */
  add(key: Int): Int32 {
    if (++this.size > roomIn(this.marks.length)) this.grow();
    return this.insert(key, highOf(key));
  }

  remove(key: Int, place: Int32): void {
    const { passed } = this;
    const last = (place / ITEMS_AT_ONCE) | 0;
    for (let group = this.homeOf(hashOf(key, highOf(key))); group !== last; group = this.after(group)) passed[group]--;
    this.marks[place] = EMPTY;
    this.size--;
  }

  private insert(low: Int32, high: Int32): Int32 {
    const { words, marks } = this;
    const hash = hashOf(low, high);
    for (let group = this.homeOf(hash); ; group = this.after(group)) {
      const empty = placesOf(marks, group * ITEMS_AT_ONCE, EMPTY);
      if (empty !== 0) {
        const place: Int32 = group * ITEMS_AT_ONCE + lowestPlace(empty);
        const start = this.startOf(place);
        marks[place] = markOf(hash);
        words[start - 1] = high;
        words[start - 2] = low;
        for (let word = 0; word < this.stride - KEY_WORDS; word++) words[start + word] = 0;
        return place;
      }
      this.passed[group]++;
    }
  }

  private homeOf(hash: Int32): Int32 {
    return hash >>> (Math.clz32(this.passed.length) + 1);
  }

  private after(group: Int32): Int32 {
    return (group + 1) & (this.passed.length - 1);
  }

  /** @interpreted */
  private allocate(groups: number): void {
    this.marks = new Uint16Array(groups * ITEMS_AT_ONCE);
    this.words = new Int32Array(groups * ITEMS_AT_ONCE * this.stride);
    this.passed = new Int32Array(groups);
  }

  private grow(): void {
    const { marks, words, stride } = this;
    this.allocate(2 * this.passed.length);
    for (let place = 0; place < marks.length; place++) {
      if (marks[place] === EMPTY) continue;
      const old = this.startOf(place);
      const start = this.startOf(this.insert(words[old - 2], words[old - 1]));
      for (let word = 0; word < stride - KEY_WORDS; word++) this.words[start + word] = words[old + word];
    }
  }
}
