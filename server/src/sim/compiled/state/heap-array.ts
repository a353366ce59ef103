import type { Heap } from "./heap";
import { Header, sizeOfSlot } from "../manifest";
import type { Slot } from "../manifest";

export interface SlotAccess {
  readonly heap: Heap;
  read(address: number, slot: Slot): unknown;
  /** `name` is for the message if the value does not fit. */
  write(address: number, slot: Slot, value: unknown, name: string): void;
}

const indexOf = (key: string | symbol): number => (typeof key === "string" && /^\d/.test(key) ? Number(key) : -1);

/** An array whose items lie in the heap. It is also the handler of the proxy through which JavaScript uses it. */
export class HeapArray implements ProxyHandler<unknown[]> {
  readonly address: number;
  /** What JavaScript sees: the array that it was copied from, or the proxy once either side may change it. */
  outside: readonly unknown[];
  private readonly itemSize: number;

  constructor(
    private readonly slots: SlotAccess,
    private readonly element: Slot,
    readonly original: readonly unknown[],
  ) {
    this.outside = original;
    this.itemSize = sizeOfSlot(element);
    this.address = slots.heap.allocate(Header.ArraySize);
    slots.heap.name(this.address, this);
    this.resize(original.length);
  }

  get isLive(): boolean {
    return this.outside !== this.original;
  }

  private get length(): number {
    return this.slots.heap.word(this.address + Header.ArrayLength);
  }

  copyItems(): void {
    const { original, itemSize } = this;
    const { heap } = this.slots;
    const first = this.placeOf(0);
    for (let index = 0; index < original.length;) {
      const item = original[index];
      const place = first + index++ * itemSize;
      this.slots.write(place, this.element, item, "an array's item");
      if (itemSize !== 4 || original[index] !== item) continue;
      // Tables of decoded instructions are long, and start as one value throughout.
      while (original[index] === item && index < original.length) index++;
      heap.words.fill(heap.word(place), place >> 2, (first >> 2) + index);
    }
  }

  goLive(): void {
    if (!this.isLive) this.outside = new Proxy([], this);
  }

  /** Makes sure of room for so many items. */
  reserve(count = this.length + 1): void {
    const { heap } = this.slots;
    const capacity = heap.word(this.address + Header.ArrayCapacity);
    if (count <= capacity) return;
    const larger = Math.max(count, 2 * capacity, 4);
    const items = heap.allocate(larger * this.itemSize);
    heap.bytes.copyWithin(items, this.placeOf(0), this.placeOf(this.length));
    heap.setWord(this.address + Header.ArrayItems, items);
    heap.setWord(this.address + Header.ArrayCapacity, larger);
  }

  get(target: unknown[], key: string | symbol): unknown {
    if (key === "length") return this.length;
    // Snapshots copy whole arrays, which is slow with two traps for each item.
    if (key === "slice") return (start?: number, end?: number) => this.items().slice(start, end);
    const index = indexOf(key);
    if (index < 0) return Reflect.get(target, key);
    return index < this.length ? this.slots.read(this.placeOf(index), this.element) : undefined;
  }

  set(_target: unknown[], key: string | symbol, value: unknown): boolean {
    const index = indexOf(key);
    if (key === "length") this.resize(value as number);
    else if (index >= this.length) this.resize(index + 1);
    if (index >= 0) this.slots.write(this.placeOf(index), this.element, value, "an array's item");
    return index >= 0 || key === "length";
  }

  has(target: unknown[], key: string | symbol): boolean {
    const index = indexOf(key);
    return index < 0 ? key in target : index < this.length;
  }

  /** Array methods delete only what they then cut off. */
  deleteProperty(): boolean {
    return true;
  }

  ownKeys(): string[] {
    return [...Array.from({ length: this.length }, (_, index) => String(index)), "length"];
  }

  getOwnPropertyDescriptor(target: unknown[], key: string | symbol): PropertyDescriptor | undefined {
    const isItem = indexOf(key) >= 0 && this.has(target, key);
    if (!isItem && key !== "length") return undefined;
    return { value: this.get(target, key), writable: true, enumerable: isItem, configurable: isItem };
  }

  private items(): unknown[] {
    const { slots, element, itemSize, length } = this;
    const first = this.placeOf(0);
    const items = [];
    for (let index = 0; index < length; index++) items.push(slots.read(first + index * itemSize, element));
    return items;
  }

  private placeOf(index: number): number {
    return this.slots.heap.word(this.address + Header.ArrayItems) + index * this.itemSize;
  }

  private resize(length: number): void {
    const { heap } = this.slots;
    this.reserve(length);
    heap.bytes.fill(0, this.placeOf(this.length), this.placeOf(length));
    heap.setWord(this.address + Header.ArrayLength, length);
  }
}
