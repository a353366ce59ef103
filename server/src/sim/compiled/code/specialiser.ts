import type { ClosureGroup, ClosureGroups } from "../closure-groups";
import type { Manifest } from "../manifest";
import type { Heap } from "../state/heap";
import type { Cells } from "./cells";
import { Copier } from "./copier";
import type { Counts } from "./counts";
import { FunctionEncoder } from "./function-encoder";
import { Profile } from "./profile";
import type { Usage } from "./profile";
import type { Routine } from "./routine";
import { Is, NO_VALUES } from "./values";
import type { Version, Versions, Writing } from "./versions";

/** What all the fittings of one system work with. */
export interface Workshop {
  readonly heap: Heap;
  readonly manifest: Manifest;
  readonly groups: ClosureGroups;
  readonly counts: Counts;
  readonly cells: Cells;
  readonly versions: Versions;
  routineAt(routine: number): Routine;
}

/**
 * Writes the functions of a module for one system. Whatever a `readonly` field holds becomes a constant, so parameters,
 * absent parts and the addresses of components cost nothing. The counts of the general code say what to inline and what
 * to leave out. Nothing in it rests on a guess that it does not test.
 */
export class Specialiser {
  /** The groups that have run often enough to get code of their own. */
  readonly busyGroups: ClosureGroup[];
  /** The versions that the module needs, each with its share of all the calls of its routine. */
  readonly needed = new Map<Version, number>();
  /** What a group's closures lead to when they are called through the table. */
  readonly entries = new Map<ClosureGroup, Version>();
  private readonly unwritten: Version[] = [];
  private readonly copied = new Set<ClosureGroup>();
  private readonly profiles = new Map<number, Profile>();

  constructor(readonly workshop: Workshop) {
    const { counts, groups } = workshop;
    const isFirst = counts.calls === 0;
    counts.takeIn();
    for (const group of groups.all) {
      const calls = counts.scale * groups.takeCalls(group);
      group.calls += calls;
      group.isStraggler ||= !isFirst && calls > counts.hot;
    }
    this.busyGroups = groups.all.filter(({ calls }) => calls > counts.cold);
  }

  usageOf({ context, routine }: { context: number; routine: number }): Usage {
    const { counts, routineAt } = this.workshop;
    if (!this.profiles.has(context)) this.profiles.set(context, new Profile(context, counts, routineAt));
    return this.profiles.get(context)!.of(routine);
  }

  need(version: Version, share: number, group?: ClosureGroup): void {
    if (!this.needed.has(version)) this.unwritten.push(version);
    this.needed.set(version, (this.needed.get(version) ?? 0) + share);
    if (group !== undefined) this.entries.set(group, version);
  }

  versionOfGroup(group: ClosureGroup): Writing["callees"][number] {
    const usage = this.usageOf(group);
    const version = this.workshop.versions.of(usage, [{ values: group.records, isSure: true }], Infinity);
    return { version, share: usage.shareOf(group.calls), group };
  }

  /** Deals with one version, which may ask for more. Returns false if none is left. */
  writeNext(): boolean {
    if (this.unwritten.length === 0) {
      // Closures that are copied into their callers get a version too only when they have turned out to have others.
      const group = this.busyGroups.find((one) => !this.entries.has(one) && (!this.copied.has(one) || one.isStraggler));
      if (group === undefined) return false;
      const { version, share } = this.versionOfGroup(group);
      this.need(version, share, group);
      return true;
    }
    const version = this.unwritten.shift()!;
    if (!this.isUpToDate(version)) this.write(version);
    for (const { version: callee, share, group } of version.writing!.callees) this.need(callee, share, group);
    for (const group of version.writing!.copied) this.copied.add(group);
    return true;
  }

  private isUpToDate({ writing, exits }: Version): boolean {
    const { heap, counts } = this.workshop;
    const taken = counts.scale * (heap.word(exits) >>> 0);
    if (writing === undefined || taken > counts.cold) return false;
    return writing.choices.every(({ isPossible, groups }) => this.busyGroups.filter(isPossible).length === groups);
  }

  private write(version: Version): void {
    const { manifest, cells } = this.workshop;
    const usage = this.usageOf(version);
    const { name, signature } = usage.routine;
    const writing: Writing = (version.writing = { encoded: undefined, callees: [], copied: [], choices: [] });
    const copier = new Copier(this, version);
    const { graph } = copier;
    const parameters = manifest.signatures[signature].params.map((type) =>
      graph.add(Is.Parameter, type, null, NO_VALUES),
    );
    const args = parameters.map((parameter, at) => graph.settle(parameter, version.known[at]));
    copier.inline(usage, args, Math.min(1, this.needed.get(version)!), null);
    const { code, hints } = new FunctionEncoder(graph.regions, parameters, cells);
    writing.encoded = { name: `${name} for this system`, signature, code, hints };
  }
}
