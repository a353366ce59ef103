import type { Manifest } from "../manifest";
import type { Heap } from "../state/heap";
import { Likelihood } from "./body";
import { childrenOf } from "./tree";
import type { Call, Node, Routine } from "./tree";

/** A branch that goes one way this much more often has its other way moved out of line. */
const LOPSIDED = 30;
/** Sizes are in nodes that have run. */
const TINY = 22;
/** What is worth copying for a call that is only just hot, and for the hottest. */
const SMALL = 44;
const MEDIUM = 500;
const LARGE = 2500;
/** A call is hot if it is made once in so many calls of any routine. */
const HOT = 100_000;

/** What the general code has counted, and what follows from that for inlining. */
export class CallProfile {
  private readonly sizes = new Map<number, number>();
  private readonly hot: number;
  private readonly closures: Set<number>;

  constructor(
    private readonly heap: Heap,
    { counters, closures }: Manifest,
    private readonly routineAt: (routine: number) => Routine,
  ) {
    this.hot = Math.max(1, this.count(counters.calls) / HOT);
    this.closures = new Set(closures.map(({ routine }) => routine));
  }

  count(counter: number): number {
    return this.heap.word(counter) >>> 0;
  }

  /** Whether a conditional jump is nearly always taken, or nearly never. */
  likelihoodOf(counter: number): Likelihood {
    const passed = this.count(counter + 4);
    const taken = this.count(counter) - passed;
    if (taken > LOPSIDED * passed) return Likelihood.Usual;
    return passed > LOPSIDED * taken ? Likelihood.Rare : Likelihood.Unknown;
  }

  isHot(calls: number): boolean {
    return calls >= this.hot;
  }

  isTiny(routine: number): boolean {
    return this.sizeOf(routine) <= TINY;
  }

  /** V8 inlines nothing in WebAssembly, and a call spills every register. */
  isWorthInlining({ routine, counter }: Pick<Call, "routine" | "counter">, calls = this.count(counter)): boolean {
    if (calls < this.hot) return this.callsOf(routine) > 0 && this.isTiny(routine);
    // The more often a call is made, the more room its saving is worth. So is one that leaves no copy behind.
    // A closure always keeps a copy of its own.
    const isMain = !this.closures.has(routine) && this.count(counter) > 0.7 * this.callsOf(routine);
    return this.sizeOf(routine) <= (isMain ? LARGE : Math.min(MEDIUM, SMALL * Math.sqrt(calls / this.hot)));
  }

  callsOf(routine: number): number {
    return this.count(this.routineAt(routine).counter);
  }

  private sizeOf(routine: number): number {
    if (!this.sizes.has(routine)) {
      // A call that leads back here finds it too large.
      this.sizes.set(routine, Infinity);
      this.sizes.set(routine, this.measure(this.routineAt(routine).body));
    }
    return this.sizes.get(routine)!;
  }

  private measure(node: Node): number {
    const isFree =
      node.is === "get" || node.is === "set" || node.is === "const" || node.is === "sequence" || node.is === "block";
    let size = isFree ? 0 : 1;
    if (node.is === "call" && this.count(node.counter) > 0)
      size = this.isWorthInlining(node) ? this.sizeOf(node.routine) : 4;
    for (const child of childrenOf(node)) {
      size += this.measure(child);
      if (child.is === "jumpIf" && this.count(child.counter + 4) === 0) break;
    }
    return size;
  }
}
