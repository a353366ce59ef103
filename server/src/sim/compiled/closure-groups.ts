import { Header } from "./manifest";
import type { Manifest } from "./manifest";
import type { Roles } from "./roles";
import type { PlacedClosure } from "./state/adoption";
import type { Heap } from "./state/heap";

/** Each takes about 50 KB of address space. Further roles share the first. */
const MOST_CONTEXTS = 1024;

/** Closures of one arrow function in like components. They share their fitted code. */
export interface ClosureGroup {
  /** From 1 on. */
  readonly number: number;
  readonly routine: number;
  readonly family: number;
  readonly records: readonly number[];
  /** The address of the counters of all that the general code does for their components. */
  readonly context: number;
  /** Its calls in the stretch that `Counts` describes. */
  calls: number;
  /** Whether the general code has had to run it in spite of fitting. */
  isStraggler: boolean;
}

/**
 * Forms a group when one of its closures first runs. Counting by role shows that an L1 gets no writebacks, say, though
 * the L2 gets them by the same routines.
 */
export class ClosureGroups {
  readonly all: ClosureGroup[] = [];
  /** That of the loop over events. */
  readonly firstContext: number;
  private readonly contexts = new Map<object | undefined, number>();

  constructor(
    private readonly heap: Heap,
    private readonly manifest: Manifest,
    private readonly closures: readonly PlacedClosure[],
    private readonly roles: Roles,
  ) {
    this.firstContext = heap.allocate(manifest.contextSize);
  }

  of(record: number): ClosureGroup | undefined {
    return this.all[this.heap.word(record + Header.ClosureGroup) - 1];
  }

  /** Returns the context of a closure that had none. */
  admit(record: number): number {
    const { heap, all, closures } = this;
    const closure = closures.find(({ address }) => address === record)!;
    const { routine, family } = closure;
    const alike = closures.filter((other) => other.routine === routine);
    const records = this.roles.peersOf(closure, alike).flatMap(({ address }) => (this.of(address) ? [] : address));
    const context = this.contextOf(this.roles.of(closure).kind);
    all.push({ number: all.length + 1, routine, family, records, context, calls: 0, isStraggler: false });
    for (const address of records) {
      heap.setWord(address + Header.ClosureGroup, all.length);
      heap.setWord(address + Header.ClosureContext, context);
    }
    return context;
  }

  /** How often the general code has called a group's closures since this was last asked. */
  takeCalls({ records }: ClosureGroup): number {
    const { heap } = this;
    const calls = records.reduce((sum, record) => sum + (heap.word(record + Header.ClosureCalls) >>> 0), 0);
    for (const record of records) heap.setWord(record + Header.ClosureCalls, 0);
    return calls;
  }

  private contextOf(role: object | undefined): number {
    const { contexts } = this;
    if (!contexts.has(role) && contexts.size < MOST_CONTEXTS)
      contexts.set(role, this.heap.allocate(this.manifest.contextSize));
    return contexts.get(role) ?? this.firstContext;
  }
}
