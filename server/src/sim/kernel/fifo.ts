import type { Int32 } from "./numbers";

/** A first-in, first-out ring that grows on demand and allocates nothing once it is big enough. */
export class Fifo<T> {
  length = 0;
  private slots: (T | undefined)[] = [undefined, undefined, undefined, undefined];
  private first = 0;

  /** The item `index` places from the front, which must exist. */
  at(index: Int32): T {
    return this.slots[(this.first + index) & (this.slots.length - 1)] as T;
  }

  push(item: T): void {
    if (this.length === this.slots.length) this.grow();
    this.slots[(this.first + this.length++) & (this.slots.length - 1)] = item;
  }

  pushFront(item: T): void {
    if (this.length === this.slots.length) this.grow();
    this.first = (this.first - 1) & (this.slots.length - 1);
    this.slots[this.first] = item;
    this.length++;
  }

  /** Removes the front item, which must exist. */
  shift(): T {
    const item = this.slots[this.first] as T;
    this.first = (this.first + 1) & (this.slots.length - 1);
    this.length--;
    return item;
  }

  /** Removes the back item, which must exist. */
  pop(): T {
    return this.at(--this.length);
  }

  removeAt(index: number): void {
    const mask = this.slots.length - 1;
    for (let place = index; place > 0; place--) this.slots[(this.first + place) & mask] = this.at(place - 1);
    this.shift();
  }

  clear(): void {
    this.length = 0;
  }

  toArray(): T[] {
    return Array.from({ length: this.length }, (_, index) => this.at(index));
  }

  private grow(): void {
    const slots: (T | undefined)[] = this.toArray();
    while (slots.length < 2 * this.length) slots.push(undefined);
    this.slots = slots;
    this.first = 0;
  }
}
