import { exactly } from "./code/knowledge";
import { Specialiser } from "./code/specialiser";
import type { Workshop } from "./code/specialiser";
import { Header } from "./manifest";

export const RUN_ROUTINE = 0;

/** One making of code for a system. It goes a function at a time, so that a run stays able to answer meanwhile. */
export class Fitting {
  private readonly specialiser: Specialiser;
  private readonly run: number;

  constructor(
    private readonly workshop: Workshop,
    queue: number,
  ) {
    const specialiser = (this.specialiser = new Specialiser(workshop));
    const usage = specialiser.profileOf(workshop.groups.firstContext).of(RUN_ROUTINE);
    this.run = specialiser.versionOf(usage, [exactly(queue)], 1);
  }

  /** Returns false once there is nothing left to write. */
  writeNext(): boolean {
    return this.specialiser.writeNext();
  }

  encode(): Uint8Array<ArrayBuffer> {
    return this.specialiser.module.encode(this.workshop.heap.pages);
  }

  /** Puts the code to use, and returns the place of its `run` in the table. */
  install(module: WebAssembly.Module, table: WebAssembly.Table): number {
    const { specialiser } = this;
    const { heap, groups, manifest } = this.workshop;
    table.grow(Math.max(0, manifest.fixedEntries + specialiser.module.count - table.length));
    new WebAssembly.Instance(module, { host: { memory: heap.memory, table } });
    const versions = new Map(specialiser.busyGroups.map(({ group, version }) => [group, version]));
    for (const group of groups.all) {
      const version = versions.get(group);
      const entry = version === undefined ? group.routine : manifest.fixedEntries + version;
      for (const record of group.records) heap.setWord(record + Header.ClosureCode, entry);
    }
    return manifest.fixedEntries + this.run;
  }
}
