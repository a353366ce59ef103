import type { Int } from "../../kernel/numbers";
import { SAVE } from "../../kernel/snapshot";
import type { SavedState, SelfSaving } from "../../kernel/snapshot";
import { PAGE_BYTES } from "../../memory/physical-memory";
import type { PageRun } from "./page-pool";

export const UNMAPPED = -1;
/** The page above the stack. A virtual page's number has 52 bits, so a double holds it exactly. */
export const STACK_END_PAGE = 2 ** 51;
const FIRST_MMAP_PAGE = 2 ** 50;
const RECENT_SLOTS = 4096;

export const pageOf = (address: bigint): number => Number(BigInt.asUintN(64, address) >> 12n);
export const addressOfPage = (page: number): bigint => BigInt(page) << 12n;
export const pageOfHalves = (low: number, high: number): number => (high >>> 0) * 2 ** 20 + (low >>> 12);

/** Where physical pages come from and go back to. */
export interface PageSource {
  takePage(): number;
}

/** All that an address space is, as plain data. */
export interface AddressSpaceState {
  /** Virtual page to physical page. */
  table: Map<number, number>;
  /** Heap and mmap pages, which are mapped at their first touch. In rising order. */
  regions: PageRun[];
  lowestStackPage: number;
  nextMmapPage: number;
}

/** A process's virtual memory. There is no protection, and translation takes no simulated time. */
export class AddressSpace implements SelfSaving {
  /** Rises whenever a translation or decoded code that someone has kept may be stale. */
  epoch = 0;
  layout: AddressSpaceState = {
    table: new Map(),
    regions: [],
    lowestStackPage: STACK_END_PAGE,
    nextMmapPage: FIRST_MMAP_PAGE,
  };
  // A direct-mapped cache of the table: the address's high half, its low half's page bits, and the physical page.
  private readonly recentHigh = new Int32Array(RECENT_SLOTS);
  private readonly recentLow = new Int32Array(RECENT_SLOTS).fill(-1);
  private readonly recentBase = new Float64Array(RECENT_SLOTS);

  constructor(
    private readonly source: PageSource,
    private readonly stackPages: number,
  ) {}

  /** The physical address for a virtual one given as two 32-bit halves, or UNMAPPED. Changes nothing. */
  translate(low: Int, high: Int): Int {
    const slot = (low >>> 12) & (RECENT_SLOTS - 1);
    if (this.recentLow[slot] !== low >>> 12 || this.recentHigh[slot] !== (high | 0)) {
      if (!this.remember(low, high, slot)) return UNMAPPED;
    }
    return this.recentBase[slot] + (low & (PAGE_BYTES - 1));
  }

  /** Serves the fault of a first touch. Returns false if the address is not the program's. */
  touch(low: Int, high: Int): boolean {
    return this.touchPage(pageOfHalves(low, high));
  }

  touchPage(page: number): boolean {
    const { layout } = this;
    if (!this.owns(page)) return false;
    if (this.isReserved(page, page + 1)) this.map(page);
    else if (page >= STACK_END_PAGE - this.stackPages)
      while (layout.lowestStackPage > page) this.map(--layout.lowestStackPage);
    return true;
  }

  /** Whether the program may use a page, touched or not. */
  owns(page: number): boolean {
    const isFutureStack = page < this.layout.lowestStackPage && page >= STACK_END_PAGE - this.stackPages;
    return this.layout.table.has(page) || isFutureStack || this.isReserved(page, page + 1);
  }

  /** Whether a page lies just beyond the stack's limit, where a runaway recursion lands. */
  isPastStack(page: number): boolean {
    return page < STACK_END_PAGE - this.stackPages && page > STACK_END_PAGE - 2 ** 28;
  }

  /** Gives a page a physical one, unless it has one. */
  map(page: number): void {
    if (!this.layout.table.has(page)) this.layout.table.set(page, this.source.takePage());
  }

  /** Whether any of these pages is in use or promised. */
  isInUse(first: number, end: number): boolean {
    return this.isReserved(first, end) || this.mappedIn(first, end).length > 0;
  }

  /** Lets these pages be mapped at their first touch. */
  reserve(first: number, end: number): void {
    if (first >= end) return;
    const { layout } = this;
    const touching = layout.regions.filter((region) => region.first <= end && region.end >= first);
    const merged = {
      first: Math.min(first, touching[0]?.first ?? first),
      end: Math.max(end, touching.at(-1)?.end ?? 0),
    };
    layout.regions = [...layout.regions.filter((region) => !touching.includes(region)), merged];
    layout.regions.sort((a, b) => a.first - b.first);
  }

  /** Reserves free pages above all that `mmap` has handed out, and returns the first. */
  reserveAnywhere(count: number): number {
    const first = this.firstFree(this.layout.nextMmapPage, count);
    this.layout.nextMmapPage = first + count;
    this.reserve(first, first + count);
    return first;
  }

  /** The first page, from `lowest` on, of `count` that are not reserved. */
  firstFree(lowest: number, count: number): number {
    let first = lowest;
    for (const region of this.layout.regions)
      if (region.first < first + count && region.end > first) first = region.end;
    return first;
  }

  /** Takes these pages away, and returns the physical pages that they had, in the order of the virtual ones. */
  unmap(first: number, end: number): number[] {
    const { layout } = this;
    layout.regions = layout.regions
      .flatMap((region) => [
        { first: region.first, end: Math.min(region.end, first) },
        { first: Math.max(region.first, end), end: region.end },
      ])
      .filter((region) => region.first < region.end);
    const pages = this.mappedIn(first, end);
    const freed = pages.map((page) => layout.table.get(page)!);
    for (const page of pages) layout.table.delete(page);
    if (pages.length > 0) this.forgetTranslations();
    return freed;
  }

  /** Moves the contents of `count` pages to reserved pages that have none. */
  move(from: number, to: number, count: number): void {
    const { table } = this.layout;
    for (const page of this.mappedIn(from, from + count)) {
      table.set(page - from + to, table.get(page)!);
      table.delete(page);
    }
    this.forgetTranslations();
  }

  /** The pages of a span that have physical ones, in rising order. */
  mappedIn(first: number, end: number): number[] {
    const { table } = this.layout;
    if (end - first > table.size)
      return [...table.keys()].filter((page) => page >= first && page < end).sort((a, b) => a - b);
    return Array.from({ length: end - first }, (_, index) => first + index).filter((page) => table.has(page));
  }

  forgetTranslations(): void {
    this.recentLow.fill(-1);
    this.epoch++;
  }

  adopt(layout: AddressSpaceState): void {
    this.layout = structuredClone(layout);
    this.forgetTranslations();
  }

  /** Saved by hand, since the epoch must go on rising when all else goes back. */
  [SAVE](): SavedState {
    const layout = structuredClone(this.layout);
    return { bytes: 48 * layout.table.size, restore: () => this.adopt(layout) };
  }

  private isReserved(first: number, end: number): boolean {
    return this.layout.regions.some((region) => region.first < end && region.end > first);
  }

  private remember(low: number, high: number, slot: number): boolean {
    const physical = this.layout.table.get(pageOfHalves(low, high));
    if (physical === undefined) return false;
    this.recentLow[slot] = low >>> 12;
    this.recentHigh[slot] = high;
    this.recentBase[slot] = physical * PAGE_BYTES;
    return true;
  }
}
