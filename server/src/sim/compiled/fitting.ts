import { exactly } from "./code/knowledge";
import { Specialiser } from "./code/specialiser";
import type { CompiledSimulator } from "./engine";
import { Header } from "./manifest";
import { groupByRole } from "./roles";
import type { PlacedClosure } from "./state/adoption";
import type { Heap } from "./state/heap";

export const RUN_ROUTINE = 0;

/** One making of code for a system. It goes a function at a time, so that a run stays able to answer meanwhile. */
export class Fitting {
  private readonly specialiser: Specialiser;
  private readonly entry: number;

  constructor(
    private readonly heap: Heap,
    private readonly program: CompiledSimulator,
    private readonly closures: readonly PlacedClosure[],
    queue: number,
  ) {
    this.specialiser = new Specialiser(heap, program.manifest, program.routineAt);
    this.entry = this.specialiser.addEntry(RUN_ROUTINE, exactly(queue));
    for (const group of groupByRole(closures)) {
      const records = group.map(({ address }) => address);
      this.specialiser.addClosures(group[0].routine, records);
    }
  }

  /** Returns false once there is nothing left to write. */
  writeNext(): boolean {
    return this.specialiser.writeNext();
  }

  /** Puts the code to use, and returns the place of its `run` in the table. */
  install(table: WebAssembly.Table, imports: WebAssembly.Imports): number {
    const { heap, specialiser } = this;
    table.grow(Math.max(0, specialiser.tableSize - table.length));
    new WebAssembly.Instance(new WebAssembly.Module(specialiser.module.encode()), imports);
    // Halving keeps the counts from overflowing, and forgets nothing that has run.
    const halve = (counter: number): void => heap.setWord(counter, (heap.word(counter) + 1) >>> 1);
    const { calls, end } = this.program.manifest.counters;
    for (let counter = calls; counter < end; counter += 4) halve(counter);
    for (const { address, routine } of this.closures) {
      heap.setWord(address + Header.ClosureCode, specialiser.groupOf(address)?.entry ?? routine);
      halve(address + Header.ClosureCalls);
    }
    return this.entry;
  }
}
