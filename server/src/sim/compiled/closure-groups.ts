import { Header } from "./manifest";
import type { Manifest } from "./manifest";
import { groupByRole } from "./roles";
import type { PlacedClosure } from "./state/adoption";
import type { Heap } from "./state/heap";

/** Each takes about 100 KB of address space. Further groups share the last. */
const MOST_CONTEXTS = 1024;

/** Closures of one arrow function in like components. They share their counts and their fitted code. */
export interface ClosureGroup {
  /** From 1 on. */
  readonly number: number;
  readonly routine: number;
  readonly family: number;
  readonly records: readonly number[];
  /** The address of the counters of all that the general code does on their behalf, as far as the next closure. */
  readonly context: number;
}

/**
 * Forms a group when one of its closures first runs. Counting by group shows that an L1 gets no writebacks, say, though
 * the L2 gets them by the same routines.
 */
export class ClosureGroups {
  readonly all: ClosureGroup[] = [];
  /** That of the loop over events. */
  readonly firstContext: number;

  constructor(
    private readonly heap: Heap,
    private readonly manifest: Manifest,
    private readonly closures: readonly PlacedClosure[],
  ) {
    this.firstContext = heap.allocate(manifest.contextSize);
  }

  of(record: number): ClosureGroup | undefined {
    return this.all[this.heap.word(record + Header.ClosureGroup) - 1];
  }

  /** Returns the context of a closure that had none. */
  admit(record: number): number {
    const { heap, all, closures } = this;
    const { routine, family } = closures.find(({ address }) => address === record)!;
    const candidates = closures.filter((closure) => closure.routine === routine && !this.of(closure.address));
    const records = groupByRole(candidates)
      .map((group) => group.map(({ address }) => address))
      .find((group) => group.includes(record))!;
    const context = all.length < MOST_CONTEXTS ? heap.allocate(this.manifest.contextSize) : all.at(-1)!.context;
    all.push({ number: all.length + 1, routine, family, records, context });
    for (const address of records) {
      heap.setWord(address + Header.ClosureGroup, all.length);
      heap.setWord(address + Header.ClosureContext, context);
    }
    return context;
  }
}
