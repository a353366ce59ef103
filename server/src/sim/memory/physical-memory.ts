import { copyBytes } from "../kernel/intrinsics";
import { SimulationError } from "../kernel/errors";
import { SAVE } from "../kernel/snapshot";
import type { SavedState, SelfSaving } from "../kernel/snapshot";

export const PAGE_BYTES = 4096;
const WASM_PAGE_BYTES = 65536;
const ARENA_LIMIT = 2 ** 32;

/** Keeps something derived from memory, such as decoded instructions, and so must hear when that memory changes. */
export interface PageWatcher {
  /** The bytes lie within one page. */
  written(address: number, size: number): void;
}

/**
 * The bytes of all memories, by physical address. Only pages that hold something take room.
 * They lie in one WebAssembly memory, which is the back door through which translated code reaches them.
 * @interpreted Its bytes cannot move.
 */
export class PhysicalMemory implements SelfSaving {
  private madeArena: WebAssembly.Memory | null = null;
  /** The whole arena. Replaced when it grows. */
  bytes: Uint8Array = new Uint8Array(PAGE_BYTES);
  view: DataView = new DataView(this.bytes.buffer);
  private words = new Int32Array(this.bytes.buffer);
  /** Rises whenever frames kept for writing must be asked for again, as at each snapshot and restore. */
  epoch = 0;
  private readonly frames = new Map<number, number>();
  private used = PAGE_BYTES;
  /** Each frame's content at the latest snapshot, unless it was written since. */
  private saved = new Map<number, Uint8Array>();
  private readonly watchers = new Map<number, PageWatcher[]>();
  /** The pages that `lendFrame` has given out. */
  private readonly lent = new Set<number>();

  /** Made at first need, since it takes gigabytes of the host's address space and many runs hold no data. */
  get arena(): WebAssembly.Memory {
    return (this.madeArena ??= makeArena());
  }

  /** The arena offset of the page that holds an address, or 0 if it has none. Offset 0 is a page of zeros. */
  frameForReading(address: number): number {
    return this.frames.get(Math.floor(address / PAGE_BYTES)) ?? 0;
  }

  /** For a write, made at once, of `size` bytes within one page. */
  frameForWriting(address: number, size = PAGE_BYTES - (address & (PAGE_BYTES - 1))): number {
    const frame = this.lastingFrame(address);
    if (this.saved.size > 0) this.saved.delete(frame);
    const watchers = this.watchers.size > 0 ? this.watchers.get(Math.floor(address / PAGE_BYTES)) : undefined;
    if (watchers !== undefined) for (const watcher of watchers) watcher.written(address, size);
    return frame;
  }

  /** A frame to keep for reading: unlike the page of zeros, it shows later writes. */
  lastingFrame(address: number): number {
    const page = Math.floor(address / PAGE_BYTES);
    let frame = this.frames.get(page);
    if (frame === undefined) this.frames.set(page, (frame = this.reserve(PAGE_BYTES)));
    return frame;
  }

  /** A frame to keep for writing until `epoch` changes, or 0 if someone watches the page. */
  lendFrame(address: number): number {
    const page = Math.floor(address / PAGE_BYTES);
    if (this.watchers.has(page)) return 0;
    this.lent.add(page);
    return this.frameForWriting(address);
  }

  watch(address: number, watcher: PageWatcher): void {
    const page = Math.floor(address / PAGE_BYTES);
    this.watchers.set(page, [...(this.watchers.get(page) ?? []), watcher]);
    if (this.lent.delete(page)) this.epoch++;
  }

  unwatch(address: number, watcher: PageWatcher): void {
    const page = Math.floor(address / PAGE_BYTES);
    const others = this.watchers.get(page)?.filter((other) => other !== watcher) ?? [];
    if (others.length > 0) this.watchers.set(page, others);
    else this.watchers.delete(page);
  }

  /** Zeroed arena space that is never handed out again. Snapshots cover pages only, not space taken for other uses. */
  reserve(size: number): number {
    const offset = this.used;
    this.used += Math.ceil(size / PAGE_BYTES) * PAGE_BYTES;
    if (this.used > ARENA_LIMIT)
      throw new SimulationError("limit", "simulated memory holds more than the limit of 4GiB of data");
    if (this.used > this.bytes.length) {
      const wanted = Math.min(ARENA_LIMIT, Math.max(this.used, 2 * this.bytes.length));
      const more = Math.ceil(wanted / WASM_PAGE_BYTES) - this.arena.buffer.byteLength / WASM_PAGE_BYTES;
      fromHost(() => this.arena.grow(more));
      this.bytes = new Uint8Array(this.arena.buffer);
      this.view = new DataView(this.arena.buffer);
      this.words = new Int32Array(this.arena.buffer);
    }
    return offset;
  }

  read(address: number, target: Uint8Array, size: number): void {
    for (let done = 0; done < size;) {
      const within = (address + done) & (PAGE_BYTES - 1);
      const end = Math.min(size, done + PAGE_BYTES - within);
      const shift = this.frameForReading(address + done) + within - done;
      copy(target, done, this.bytes, done + shift, end - done);
      done = end;
    }
  }

  /** Zeros written to a page that holds nothing take no room. */
  write(address: number, source: Uint8Array, size: number): void {
    for (let done = 0; done < size;) {
      const at = address + done;
      const within = at & (PAGE_BYTES - 1);
      const end = Math.min(size, done + PAGE_BYTES - within);
      if (this.frameForReading(at) !== 0 || !isZero(source, done, end)) {
        const shift = this.frameForWriting(at, end - done) + within - done;
        copy(this.bytes, done + shift, source, done, end - done);
      }
      done = end;
    }
  }

  /** As `read`, into a packet's bytes and words. A line goes by words, which is quicker than making a view of it. */
  readFor(address: number, data: Uint8Array, target: Int32Array, size: number): void {
    if (!isInWords(address, size)) return this.read(address, data, size);
    const { words } = this;
    const first = (this.frameForReading(address) + (address & (PAGE_BYTES - 1))) >>> 2;
    for (let word = 0; word < size >> 2; word++) target[word] = words[first + word];
  }

  /** Likewise for `write`. */
  writeFor(address: number, data: Uint8Array, source: Int32Array, size: number): void {
    if (!isInWords(address, size) || this.frameForReading(address) === 0) return this.write(address, data, size);
    const first = (this.frameForWriting(address, size) + (address & (PAGE_BYTES - 1))) >>> 2;
    const { words } = this;
    for (let word = 0; word < size >> 2; word++) words[first + word] = source[word];
  }

  /** The address and live bytes of every page that has a frame. */
  *pages(): Generator<[address: number, bytes: Uint8Array]> {
    for (const [page, frame] of this.frames) yield [page * PAGE_BYTES, this.bytes.subarray(frame, frame + PAGE_BYTES)];
  }

  [SAVE](): SavedState {
    let bytes = 32 * this.frames.size;
    for (const frame of this.frames.values()) {
      if (this.saved.has(frame)) continue;
      this.saved.set(frame, this.bytes.slice(frame, frame + PAGE_BYTES));
      bytes += PAGE_BYTES;
    }
    this.epoch++;
    const contents = new Map(this.saved);
    return { bytes, restore: () => this.restore(contents) };
  }

  /** Pages made since the snapshot keep their frames and become zeros again. */
  private restore(contents: ReadonlyMap<number, Uint8Array>): void {
    for (const frame of this.frames.values()) {
      const content = contents.get(frame);
      if (content === undefined) this.bytes.fill(0, frame, frame + PAGE_BYTES);
      else if (content !== this.saved.get(frame)) this.bytes.set(content, frame);
    }
    this.saved = new Map(contents);
    this.epoch++;
  }
}

/** A shared memory grows without detaching its buffer; one detached buffer slows every typed array in V8. */
function makeArena(): WebAssembly.Memory {
  return fromHost(() => new WebAssembly.Memory({ initial: 1, maximum: ARENA_LIMIT / WASM_PAGE_BYTES, shared: true }));
}

function fromHost<T>(allocate: () => T): T {
  try {
    return allocate();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new SimulationError(
      "limit",
      "this machine refused room for the simulated memory's data, which reserves 10GiB of address space " +
        "however little it uses; raise any limit on virtual memory, such as `ulimit -v`",
    );
  }
}

/** Making a view costs as much as copying a few dozen bytes. */
function copy(target: Uint8Array, at: number, source: Uint8Array, from: number, size: number): void {
  if (size < 32) copyBytes(target, at, source, from, size);
  else target.set(source.subarray(from, from + size), at);
}

/** Whether a span is whole words within one page. */
function isInWords(address: number, size: number): boolean {
  const within = address & (PAGE_BYTES - 1);
  return ((within | size) & 3) === 0 && within + size <= PAGE_BYTES;
}

function isZero(bytes: Uint8Array, from: number, to: number): boolean {
  for (let index = from; index < to; index++) if (bytes[index] !== 0) return false;
  return true;
}
