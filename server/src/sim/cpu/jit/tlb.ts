import { PAGE_BYTES } from "../../memory/physical-memory";
import { Offset, TLB_ENTRIES, TLB_ENTRY_BYTES } from "./workspace";
import type { CoreWorkspace } from "./workspace";

/** A process's page table, as the fast path sees it. */
export interface PageTable {
  /** The physical address of a virtual one, given in halves, or a negative number if it is not mapped yet. */
  translate(low: number, high: number): number;
  /** Changes whenever a mapping is removed. */
  readonly epoch: number;
}

/** The parts of an entry. A tag is the page's virtual address, if the page may be used in that way. */
export const enum Entry {
  ReadTag = 0,
  WriteTag = 8,
  /** Added to the low half of a virtual address, this gives an arena offset. */
  Shift = 16,
}

/** An address's top bits are folded into its index, so that the program, mmap and the stack use different entries. */
export const INDEX_FOLD = 34;
export const NOT_DIRECT = -1;
/** No page's address has this bit. */
const NO_PAGE = 2048;

/** A direct-mapped table from virtual pages to arena frames, large enough that it seldom misses twice on a page. */
export class Tlb {
  private readonly filled = new Set<number>();

  constructor(private readonly workspace: CoreWorkspace) {
    this.clear(Offset.Tlb);
  }

  flush(): void {
    for (const entry of this.filled) this.clear(entry);
    this.filled.clear();
  }

  /** The arena offset of an address, or `NOT_DIRECT` if it is not mapped or writes to it are watched. */
  offsetOf(pages: PageTable, low: number, high: number, tag: Entry): number {
    const { workspace } = this;
    const index = ((low ^ (high >>> (INDEX_FOLD - 32))) >>> 12) & (TLB_ENTRIES - 1);
    const entry = Offset.Tlb + index * TLB_ENTRY_BYTES;
    const page = low & -PAGE_BYTES;
    const hit = workspace.get(entry + tag) === page && workspace.get(entry + tag + 4) === high;
    if (!hit && !this.fill(entry, pages.translate(page, high), page, high, tag)) return NOT_DIRECT;
    return (low + workspace.get(entry + Entry.Shift)) >>> 0;
  }

  private fill(entry: number, physical: number, page: number, high: number, tag: Entry): boolean {
    if (physical < 0) return false;
    const { workspace } = this;
    const frame =
      tag === Entry.WriteTag ? workspace.memory.lendFrame(physical) : workspace.memory.lastingFrame(physical);
    if (frame === 0) return false;
    this.filled.add(entry);
    workspace.set(entry + Entry.ReadTag, page);
    workspace.set(entry + Entry.ReadTag + 4, high);
    workspace.set(entry + Entry.WriteTag, tag === Entry.WriteTag ? page : NO_PAGE);
    workspace.set(entry + Entry.WriteTag + 4, high);
    workspace.set(entry + Entry.Shift, frame - page);
    return true;
  }

  /** Entries start as zeros, which would match page 0; but that page can only use the first entry. */
  private clear(entry: number): void {
    this.workspace.set(entry + Entry.ReadTag, NO_PAGE);
    this.workspace.set(entry + Entry.WriteTag, NO_PAGE);
  }
}
