const EMPTY = -1;

/**
 * Numbers the pages of a 64-bit space in the order in which they are first seen. A page is named by two signed words:
 * the high half of its address, and its number within that 4GiB. A `Map` would have to box every key.
 */
export class PageIndex {
  count = 0;
  /** Each slot holds a page's index, or `EMPTY`. */
  private slots = new Int32Array(256).fill(EMPTY);
  /** The two words of each page. */
  private names = new Int32Array(256);

  /** The page's index, which is the old `count` if the page is new. */
  indexOf(high: number, page: number): number {
    const { slots, names } = this;
    const mask = slots.length - 1;
    let slot = hashPage(high, page) & mask;
    for (let index = slots[slot]; index !== EMPTY; index = slots[(slot = (slot + 1) & mask)]) {
      if (names[2 * index + 1] === page && names[2 * index] === high) return index;
    }
    return this.add(slot, high, page);
  }

  /** Forgets the other pages, and numbers those kept again in their old order. */
  keepOnly(wanted: (high: number, page: number, index: number) => boolean): void {
    const { count, names } = this;
    this.count = 0;
    this.slots.fill(EMPTY);
    for (let index = 0; index < count; index++) {
      if (wanted(names[2 * index], names[2 * index + 1], index)) this.indexOf(names[2 * index], names[2 * index + 1]);
    }
  }

  private add(slot: number, high: number, page: number): number {
    const index = this.count++;
    this.slots[slot] = index;
    this.names[2 * index] = high;
    this.names[2 * index + 1] = page;
    if (2 * this.count === this.names.length) {
      this.names = doubled(this.names);
      this.slots = new Int32Array(this.names.length);
      this.keepOnly(() => true);
    }
    return index;
  }
}

export function hashPage(high: number, page: number): number {
  const mixed = Math.imul(page ^ Math.imul(high, 0x85ebca6b), 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

export function doubled<Values extends Int32Array | Float64Array>(values: Values): Values {
  const larger = new (values.constructor as new (length: number) => Values)(2 * values.length);
  larger.set(values);
  return larger;
}
