import type { AddrRange } from "../../ports/address-range";
import { doubled, PageIndex } from "../page-index";

/** Keeps the host's memory for one address space to about 200MB. */
export const MOST_PAGES = 2 ** 23 - 1;
export const NO_FRAME = -1;

/** Hands out physical memory from the bottom up. One pool serves all of a system's players, so they never overlap. */
export class FramePool {
  private free = 0;

  take(size: number, spans: readonly AddrRange[]): number {
    for (const { start, end } of spans) {
      const frame = Math.ceil(Math.max(start, this.free) / size) * size;
      if (frame + size > Math.min(end, 2 ** 53)) continue;
      this.free = frame + size;
      return frame;
    }
    return NO_FRAME;
  }
}

/** Gives each page of 64-bit virtual addresses a frame when it is first touched. */
export class TraceAddressSpace {
  private readonly index = new PageIndex();
  private frames = new Float64Array(128);

  constructor(
    private readonly pageSize: number,
    private readonly pool: FramePool,
    private readonly spans: readonly AddrRange[],
  ) {}

  get pageCount(): number {
    return this.index.count;
  }

  /** The physical address, or `NO_FRAME` once memory is full. */
  translate(high: number, low: number): number {
    const known = this.index.count;
    const page = this.index.indexOf(high | 0, (low / this.pageSize) | 0);
    if (page === known) {
      if (page === this.frames.length) this.frames = doubled(this.frames);
      this.frames[page] = page < MOST_PAGES ? this.pool.take(this.pageSize, this.spans) : NO_FRAME;
    }
    const frame = this.frames[page];
    return frame === NO_FRAME ? NO_FRAME : frame + ((low & (this.pageSize - 1)) >>> 0);
  }
}
