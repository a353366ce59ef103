import type { ClosureGroup, ClosureGroups } from "../closure-groups";
import type { Manifest } from "../manifest";
import type { Heap } from "../state/heap";
import type { Cells } from "./cells";
import { Copier } from "./copier";
import type { Counts } from "./counts";
import { FunctionEncoder } from "./function-encoder";
import type { Known } from "./knowledge";
import { ModuleEncoder } from "./module-encoder";
import { Profile } from "./profile";
import type { Usage } from "./profile";
import type { Routine } from "./routine";
import { Is, NO_VALUES } from "./values";
import type { Value } from "./values";

/** Beyond so many versions of a routine in one context, its callers share one that knows nothing. */
const MOST_VERSIONS = 8;

/** What all the fittings of one system work with. */
export interface Workshop {
  readonly heap: Heap;
  readonly manifest: Manifest;
  readonly groups: ClosureGroups;
  readonly counts: Counts;
  readonly cells: Cells;
  /** Groups that the general code has had to run in spite of fitting. */
  readonly stragglers: Set<ClosureGroup>;
  routineAt(routine: number): Routine;
}

/** A group of closures that has run often enough to get code of its own. */
export interface BusyGroup {
  readonly group: ClosureGroup;
  readonly usage: Usage;
  readonly known: Known;
  /** Whether some caller has a copy of that code, and the version that others call. */
  isCopied: boolean;
  version: number | undefined;
}

interface Version {
  readonly usage: Usage;
  readonly known: (Known | undefined)[];
  share: number;
}

/**
 * Makes a module for one system. Whatever a `readonly` field holds becomes a constant, so parameters, absent parts and
 * the addresses of components cost nothing. The counts of the general code say what to inline and what to leave out.
 * Nothing in it rests on a guess that it does not test.
 */
export class Specialiser {
  readonly heap: Heap;
  readonly manifest: Manifest;
  readonly cells: Cells;
  readonly busyGroups: BusyGroup[] = [];
  readonly module: ModuleEncoder;
  private readonly profiles = new Map<number, Profile>();
  private readonly versions: Version[] = [];
  private readonly versionNumbers = new Map<Usage, Map<string, number>>();

  constructor(readonly workshop: Workshop) {
    const { heap, manifest, cells, counts, groups, stragglers } = workshop;
    this.heap = heap;
    this.manifest = manifest;
    this.cells = cells;
    this.module = new ModuleEncoder(manifest.signatures, manifest.fixedEntries);
    for (const group of groups.all)
      if (counts.hasRunAgain(group.context, workshop.routineAt(group.routine))) stragglers.add(group);
    counts.takeIn();
    for (const group of groups.all) {
      const usage = this.profileOf(group.context).of(group.routine);
      const known = { values: group.records, isSure: true };
      if (!usage.isCold(0)) this.busyGroups.push({ group, usage, known, isCopied: false, version: undefined });
    }
  }

  profileOf(context: number): Profile {
    const { counts, routineAt } = this.workshop;
    if (!this.profiles.has(context)) this.profiles.set(context, new Profile(context, counts, routineAt));
    return this.profiles.get(context)!;
  }

  /** Writes one version, which may ask for more. Returns false if all are written. */
  writeNext(): boolean {
    if (this.module.count === this.versions.length) {
      const unserved = this.busyGroups.find((busy) => this.lacksVersion(busy));
      if (unserved === undefined) return false;
      this.versionOfGroup(unserved);
    }
    if (this.module.count < this.versions.length) this.write(this.versions[this.module.count]);
    return true;
  }

  versionOfGroup(busy: BusyGroup): number {
    return (busy.version ??= this.versionOf(busy.usage, [busy.known], 1));
  }

  /** The number of a routine's version for these arguments, in `share` of all its calls. */
  versionFor(usage: Usage, args: readonly Value[], share: number): number {
    const { references } = usage.routine;
    const isFull = (this.versionNumbers.get(usage)?.size ?? 0) >= MOST_VERSIONS;
    const known = args.map(({ known }, at) => (known?.isSure && references.includes(at) ? known : undefined));
    return this.versionOf(usage, isFull && !this.versionNumbers.get(usage)!.has(keyOf(known)) ? [] : known, share);
  }

  versionOf(usage: Usage, known: (Known | undefined)[], share: number): number {
    const numbers = this.versionNumbers.get(usage) ?? new Map<string, number>();
    this.versionNumbers.set(usage, numbers);
    const key = keyOf(known);
    if (!numbers.has(key)) numbers.set(key, this.versions.push({ usage, known, share: 0 }) - 1);
    const number = numbers.get(key)!;
    this.versions[number].share += share;
    return number;
  }

  /** Closures that are copied into their callers get a version too only when they have turned out to have other callers. */
  private lacksVersion({ version, isCopied, group }: BusyGroup): boolean {
    return version === undefined && (!isCopied || this.workshop.stragglers.has(group));
  }

  private write({ usage, known, share }: Version): void {
    const { name, signature } = usage.routine;
    const copier = new Copier(this);
    const { graph } = copier;
    const { params } = this.manifest.signatures[signature];
    const parameters = params.map((type) => graph.add(Is.Parameter, type, null, NO_VALUES));
    const args = parameters.map((parameter, at) => graph.settle(parameter, known[at]));
    copier.inline(usage, args, Math.min(1, share), null);
    const { code, hints } = new FunctionEncoder(graph.regions, parameters, this.cells);
    this.module.add(`${name} for this system`, signature, code, hints);
  }
}

function keyOf(known: readonly (Known | undefined)[]): string {
  return known.flatMap((argument, at) => (argument ? `${at}=${argument.values.toSorted()}` : [])).join(" ");
}
