import { TWO_32 } from "./record-block";

const EMPTY = -1;

/** Numbers pages in the order in which they are first seen. A `Map` would box every key past 2^31. */
export class PageIndex {
  count = 0;
  /** Each slot holds an index into `pages`, or `EMPTY`. */
  private slots = new Int32Array(256).fill(EMPTY);
  private pages = new Float64Array(128);

  /** The page's index, which is the old `count` if the page is new. */
  indexOf(page: number): number {
    const slot = this.slotOf(page);
    if (this.slots[slot] !== EMPTY) return this.slots[slot];
    const index = this.count++;
    this.slots[slot] = index;
    this.pages[index] = page;
    if (this.count === this.pages.length) this.grow();
    return index;
  }

  /** Forgets the other pages, and numbers those kept again in their old order. */
  keepOnly(wanted: (page: number, index: number) => boolean): void {
    const { count, pages } = this;
    this.count = 0;
    this.slots.fill(EMPTY);
    for (let index = 0; index < count; index++) if (wanted(pages[index], index)) this.indexOf(pages[index]);
  }

  private slotOf(page: number): number {
    const mask = this.slots.length - 1;
    const mixed = Math.imul((page | 0) ^ Math.imul((page / TWO_32) | 0, 0x85ebca6b), 0x9e3779b1);
    let slot = (mixed ^ (mixed >>> 15)) & mask;
    while (this.slots[slot] !== EMPTY && this.pages[this.slots[slot]] !== page) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    this.pages = doubled(this.pages);
    this.slots = new Int32Array(2 * this.pages.length).fill(EMPTY);
    for (let index = 0; index < this.count; index++) this.slots[this.slotOf(this.pages[index])] = index;
  }
}

/** The number of the page that holds a 64-bit address: exact for any page size from 2KiB to 4GiB. */
export function pageOf(high: number, low: number, pageSize: number): number {
  return high * (TWO_32 / pageSize) + Math.floor(low / pageSize);
}

export function doubled(values: Float64Array): Float64Array<ArrayBuffer> {
  const larger = new Float64Array(2 * values.length);
  larger.set(values);
  return larger;
}
