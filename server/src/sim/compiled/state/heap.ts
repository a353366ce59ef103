import { TWO_32 } from "../../kernel/numbers";
import { PAGE_BYTES } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { NumberKind } from "../manifest";

/** Addresses stay positive as signed words. */
const MOST_PAGES = 2 ** 31 / PAGE_BYTES;
const HOST_LINE_BYTES = 64;
/** A short copy reads and writes back a whole word, which may end past the last array. */
export const OVERREACH = 8;

/** A value that compiled code cannot hold. */
export class Misfit extends Error {}

/** The memory of compiled code. Little in it is ever freed, since built-in components reuse all that they make. */
export class Heap {
  /** Shared, so that growing it detaches no view. */
  readonly memory = new WebAssembly.Memory({ initial: 16, maximum: MOST_PAGES, shared: true });
  bytes = new Uint8Array(this.memory.buffer);
  words = new Int32Array(this.memory.buffer);
  doubles = new Float64Array(this.memory.buffer);
  /** In events. */
  age = 0;
  private readonly handles: unknown[] = [null];
  private readonly spareHandles: number[] = [];
  private readonly spareBySize = new Map<number, number[]>();
  private readonly changes = new Map<number, number>();

  constructor(public used: number) {}

  get pages(): number {
    return this.bytes.length / PAGE_BYTES;
  }

  /** Zeroed space. If given, the byte at `alignedOffset` starts a line of the host's cache. */
  allocate(size: number, alignedOffset?: number): number {
    const spare = alignedOffset === undefined ? this.spareBySize.get(size)?.pop() : undefined;
    if (spare !== undefined) return spare;
    if (alignedOffset !== undefined) this.startLine(alignedOffset);
    const address = this.used;
    this.used += Math.ceil(size / 8) * 8;
    if (this.used + OVERREACH > this.bytes.length) this.grow();
    return address;
  }

  /** Skips space, so that this byte of what comes next starts a line of the host's cache. */
  startLine(offset = 0): void {
    this.used += -(this.used + offset) & (HOST_LINE_BYTES - 1);
  }

  /** Makes an address stand for a JavaScript value. */
  name(address: number, value: unknown): void {
    const handle = this.spareHandles.pop() ?? this.handles.length;
    this.handles[handle] = value;
    this.setWord(address + Header.Handle, handle);
  }

  free(address: number, size: number): void {
    const handle = this.word(address + Header.Handle);
    this.handles[handle] = null;
    this.spareHandles.push(handle);
    this.bytes.fill(0, address, address + size);
    if (!this.spareBySize.has(size)) this.spareBySize.set(size, []);
    this.spareBySize.get(size)!.push(address);
  }

  /** Which of these records, given with their sizes, a word outside them may point at. Any number that could be an address counts. */
  mentioned(sizes: ReadonlyMap<number, number>): Set<number> {
    const { words, used } = this;
    const isSought = new Uint8Array(Math.ceil(used / 8));
    for (const address of sizes.keys()) isSought[address >> 3] = 1;
    const found = new Set<number>();
    for (let place = 0; place < used; place += 4) {
      const word = words[place >> 2];
      if (word <= 0 || word >= used || isSought[word >> 3] === 0 || !sizes.has(word)) continue;
      if (place < word || place >= word + sizes.get(word)!) found.add(word);
    }
    return found;
  }

  /** JavaScript has put another object or array into the word at an address. */
  noteChange(address: number): void {
    this.changes.set(address, this.age);
  }

  /** Whether it has not done so since the first quarter of the heap's life. */
  isSteady(address: number): boolean {
    return (this.changes.get(address) ?? 0) <= this.age / 4;
  }

  valueAt(address: number): unknown {
    return this.handles[this.words[(address + Header.Handle) >> 2]];
  }

  word(address: number): number {
    return this.words[address >> 2];
  }

  setWord(address: number, value: number): void {
    this.words[address >> 2] = value;
  }

  readNumber(address: number, kind: NumberKind): number {
    if (kind === "f64") return this.doubles[address >> 3];
    const low = this.words[address >> 2];
    if (kind === "i32") return low;
    const high = this.words[(address >> 2) + 1];
    return high === low >> 31 ? low : high * TWO_32 + (low >>> 0);
  }

  /** Returns false if the value is not of that kind. */
  writeNumber(address: number, kind: NumberKind, value: number): boolean {
    if (kind === "f64") {
      this.doubles[address >> 3] = value;
      return true;
    }
    this.words[address >> 2] = value;
    if (kind === "i32") return (value | 0) === value;
    this.words[(address >> 2) + 1] = Math.floor(value / TWO_32);
    return Number.isSafeInteger(value) || Number.isNaN(value);
  }

  private grow(): void {
    const { pages } = this;
    const needed = Math.ceil((this.used + OVERREACH) / PAGE_BYTES);
    if (needed > MOST_PAGES)
      throw new Misfit("compiled code has room for 2GiB of state. UNCORE_COMPILED=0 runs without it");
    this.memory.grow(Math.min(MOST_PAGES, Math.max(needed, 2 * pages)) - pages);
    this.bytes = new Uint8Array(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
    this.doubles = new Float64Array(this.memory.buffer);
  }
}
