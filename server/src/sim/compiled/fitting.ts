import { Bytes } from "../wasm/bytes";
import { Op } from "../wasm/opcodes";
import { exactly } from "./code/knowledge";
import { encodeModule } from "./code/module-encoder";
import { Specialiser } from "./code/specialiser";
import type { Workshop } from "./code/specialiser";
import type { Version } from "./code/versions";
import { Header } from "./manifest";

export const RUN_ROUTINE = 0;

/** V8 optimises about a kilobyte in a millisecond, during which the run cannot answer. */
const MOST_BYTES_AT_ONCE = 500_000;

/** One making of code for a system. It goes a function at a time, so that a run stays able to answer meanwhile. */
export class Fitting {
  private readonly specialiser: Specialiser;
  private readonly run: Version;

  constructor(
    private readonly workshop: Workshop,
    queue: number,
  ) {
    const specialiser = (this.specialiser = new Specialiser(workshop));
    const usage = specialiser.usageOf({ context: workshop.groups.firstContext, routine: RUN_ROUTINE });
    specialiser.need((this.run = workshop.versions.of(usage, [exactly(queue)])), 1);
  }

  /** Returns false once there is nothing left to write. */
  writeNext(): boolean {
    return this.specialiser.writeNext();
  }

  /** Puts the code to use, and returns the place of its `run` in the table. `mayWait` for V8 to optimise it. */
  install(table: WebAssembly.Table, mayWait: boolean): number {
    const { heap, groups, manifest, versions } = this.workshop;
    const { needed, entries } = this.specialiser;
    const { signatures, fixedEntries: firstEntry, resumeSignature } = manifest;
    const unused = { name: "", signature: resumeSignature, code: new Bytes().append([0, Op.Unreachable, Op.End]) };
    const functions = versions.all.map((version) => (needed.has(version) ? version.writing!.encoded! : unused));
    const isEager = mayWait && functions.reduce((sum, { code }) => sum + code.length, 0) <= MOST_BYTES_AT_ONCE;
    const module = new WebAssembly.Module(
      encodeModule({ signatures, functions, firstEntry, pages: heap.pages, isEager }),
    );
    table.grow(firstEntry + functions.length - table.length);
    new WebAssembly.Instance(module, { host: { memory: heap.memory, table } });
    for (const group of groups.all) {
      const entry = entries.has(group) ? firstEntry + entries.get(group)!.number : group.routine;
      for (const record of group.records) heap.setWord(record + Header.ClosureCode, entry);
      // Those made while this code was being written would mark it a straggler.
      if (group.calls > 0) groups.takeCalls(group);
    }
    for (const { exits } of versions.all) heap.setWord(exits, 0);
    return firstEntry + this.run.number;
  }
}
