// What the compiler's tests compile in place of the simulator. Each method leaves its results in `out`.
import {
  asIndex,
  copyBytes,
  greatest,
  least,
  lowestPlace,
  placeOfLeast,
  placesOf,
  wideRemainder,
} from "../../server/src/sim/kernel/intrinsics";
import type { Int, Int32 } from "../../server/src/sim/kernel/numbers";

const PRIMES: readonly number[] = [2, 3, 5, 7];

export abstract class Shape {
  abstract area(scale: number): number;

  sides(): number {
    return 4;
  }
}

class Square extends Shape {
  area(scale: number): number {
    return scale * scale;
  }
}

class Strip extends Shape {
  area(scale: number): number {
    return scale / 8;
  }
}

class Link {
  next: Link | null = null;

  constructor(readonly weight: number) {}
}

export class EventQueue {
  /** Set from outside. */
  x = NaN;
  y = NaN;
  item: Int = 0;
  readonly out: number[] = [];
  readonly seen = new Map<number, number>();
  readonly shapes: Shape[] = [new Square(), new Strip()];
  readonly bytes = Uint8Array.from({ length: 32 }, (_, index) => 7 * index);
  readonly halves = new Int16Array(this.bytes.buffer);
  readonly copy = new Uint8Array(32);
  readonly marks = Uint16Array.from({ length: 32 }, (_, index) => 0x4001 * (index % 5));
  readonly line = Uint8Array.from({ length: 70 }, (_, index) => 200 - index);
  readonly lineCopy = new Uint8Array(70);
  readonly scores = new Float64Array(40);
  /** @settled */
  ways: Int32 = 8;
  /** Set from outside. */
  masksLoosely = false;
  /** Set from outside. */
  edge: Uint8Array | null = null;
  readonly neighbour: number[] = [];
  onValue: (value: number) => boolean = (value) => value > this.y;
  count = 0;
  private chain: Link | null = null;
  private readonly pair: readonly Link[] = [new Link(0.5), new Link(3)];

  run(_limit: number): void {
    if (this.edge !== null) return this.copyAtEdge(this.edge);
    this.out.length = 0;
    this.bits(this.x, this.y);
    this.wholes(this.x | 0, this.y | 0);
    this.lowBits(this.x);
    this.lowBits((this.x | 0) + (this.y >>> 0));
    this.doubles(this.x, this.y);
    this.control((this.x >>> 0) & 7);
    this.objects();
    this.arrays(this.y & 15);
    this.copies(this.x & 3, this.y & 7);
    this.places(this.x | 0, this.y & 15);
  }

  private lowBits(value: Int32): void {
    this.put(value >> 3);
    this.put(value ^ 1);
  }

  private put(value: number): void {
    this.out.push(value);
  }

  private bits(x: number, y: number): void {
    this.put(x | 0);
    this.put(x >>> 0);
    this.put((x & y) ^ ~y);
    this.put(x << y);
    this.put(x >> y);
    this.put(x >>> y);
    this.put((x + y) | 0);
    this.put(((x & 255) | 0x80000000) < -5 ? 1 : 2);
    this.put(((x & 255) ^ 0x9e3779b1) === 1 ? 1 : 2);
    this.put(Math.imul(x, y) + Math.clz32(x));
  }

  private wholes(a: number, b: number): void {
    this.put(a + b);
    this.put((a - b) >>> 0);
    this.put(((a >>> 0) * (b >>> 0)) | 0);
    this.put(a * b);
    this.put((a / b) | 0);
    this.put(((a * 4096 + b) / (b >> 12)) | 0);
    this.put((a * 4194304) ^ (-3 * b));
    this.put((a >>> 1) % ((b & 255) + 1));
    this.put(Math.min(a, b, 5) + Math.max(a, -b | 0) + Math.abs(a));
    this.put(a || b);
    this.put(a >>> 0 < b >>> 0 ? 1 : 0);
    this.put(a < b ? a : 7);
    this.put(this.ways === 8 ? b : a);
    this.put(asIndex(a - 0.5 + 0.5));
    this.put(wideRemainder(a, b, (a & 255) + 1));
    this.put(wideRemainder(b, a, 2 ** 53 - (a >>> 0)));
    this.put(this.count++ + ++this.count);
  }

  private doubles(x: number, y: number): void {
    this.put(-x);
    this.put(x / 4 + y / 3);
    this.put(Math.floor(x) * Math.ceil(y));
    this.put(Math.min(x, y));
    this.put(Math.max(x, -0));
    this.put(least(x, y));
    this.put(greatest(x, y));
    this.put(Math.fround(x) + Math.sqrt(y));
    this.put(x % y);
    this.put(Number(x >= y) + 2 * Number(!(x < y)) + 4 * Number(!x) + 8 * Number(Number.isFinite(y)));
  }

  private control(choice: number, step = choice + 1): void {
    let sum = 0;
    for (let index = 0; index < 20; index += step) {
      if (index === 3) continue;
      if (index > 12 && (choice === 1 || choice === 2)) break;
      sum += index;
    }
    for (const prime of PRIMES) sum += prime * choice;
    for (let index = 0; index < this.pair.length; index++) sum += this.pair[index].weight * index;
    switch (choice) {
      case 0:
      case 1:
        sum++;
        break;
      case 5:
        return this.put(-sum);
      default:
        sum *= 2;
    }
    do sum -= 9;
    while (sum > 0);
    this.put(sum);
  }

  private objects(): void {
    for (const shape of this.shapes) this.put(shape.area(this.x) + shape.sides());
    this.put(this.onValue(this.x) ? 1 : 0);
    const second = this.chain?.next ?? null;
    this.put(second === null ? -1 : second.weight);
    this.chain ??= new Link(1.5);
    this.chain.next = this.count % 3 === 0 ? null : this.pair[this.count & 1];
    this.seen.set(this.x, (this.seen.get(this.x) ?? 0) + 1);
    this.put(this.seen.size);
  }

  private copies(at: number, extra: number): void {
    const { line, lineCopy } = this;
    for (let size = 0; size <= 64; size += size < 10 ? 1 : 27) {
      lineCopy.fill(extra);
      copyBytes(lineCopy, at, line, extra & 3, size);
      copyBytes(lineCopy, 69, line, at, 1);
      for (const byte of lineCopy) this.put(byte);
    }
    copyBytes(lineCopy, extra, line, at, 32);
    for (const byte of lineCopy) this.put(byte);
  }

  private copyAtEdge(edge: Uint8Array): void {
    if (this.neighbour.length === 0) this.neighbour.push(0);
    copyBytes(edge, 7, this.line, 0, 1);
    this.neighbour[0] = this.x;
    copyBytes(edge, 7, this.line, 1, 1);
  }

  private places(seed: number, pairs: number): void {
    const { scores, marks } = this;
    for (let index = 0; index < scores.length; index++) scores[index] = (Math.imul(seed, index * index) >> 29) / 2;
    scores[(seed >> 3) & 31] = scores[pairs] = pairs > 9 ? NaN : 1;
    this.put(placeOfLeast(scores, seed & 7, 2 * (pairs + 1)));
    this.put(placeOfLeast(scores, pairs, this.ways));
    this.put(marks[seed & 31]);
    if (this.masksLoosely) this.put(marks[seed & 32]);
  }

  private arrays(size: number): void {
    const { bytes, halves, copy } = this;
    this.put((bytes[size] = this.x));
    bytes[size + 24]++;
    halves[size] -= 40000;
    copy.fill(size);
    copyBytes(copy, 3, bytes, size, size + 1);
    for (const byte of copy) this.put(byte);
    this.put(halves[size] + bytes[this.item]);
    this.marks[2 * size] = this.x;
    const places = placesOf(this.marks, size, this.marks[31 - size]);
    this.put(places === 0 ? -1 : places + 0x10000 * lowestPlace(places));
  }
}
