import { Header } from "../manifest";
import type { Manifest } from "../manifest";
import type { Heap } from "../state/heap";
import { Body } from "./body";
import { Calls } from "./calls";
import type { Known } from "./knowledge";
import { ModuleEncoder } from "./module-encoder";
import { CallProfile } from "./profile";
import { Pruner } from "./prune";
import { Reducer } from "./reducer";
import type { Routine } from "./tree";

/** Beyond so many versions of a routine, its callers share one that knows nothing. */
const MOST_VERSIONS = 16;

/** Closures of one arrow function that share a version of it. */
export interface ClosureGroup {
  routine: number;
  signature: number;
  /** Their records. */
  known: Known;
  /** Of all the routine's calls, how many are theirs. */
  share: number;
  /** The version's place in the table. */
  entry: number;
}

/**
 * Makes a module for one system. Whatever a `readonly` field holds becomes a constant, so parameters, absent parts and
 * the addresses of components cost nothing. The counts of the general code say what to inline and what to leave out.
 * Nothing in it rests on a guess that it does not test.
 */
export class Specialiser {
  readonly profile: CallProfile;
  readonly calls = new Calls(this);
  readonly allGroups: ClosureGroup[] = [];
  readonly module: ModuleEncoder;
  private readonly versions: { routine: number; known: (Known | undefined)[]; share: number }[] = [];
  private readonly versionNumbers = new Map<string, number>();
  private readonly groups = new Map<number, ClosureGroup>();
  private readonly doubles = new Map<number, number>();
  private readonly versionCounts = new Map<number, number>();

  constructor(
    readonly heap: Heap,
    readonly manifest: Manifest,
    readonly routineAt: (routine: number) => Routine,
  ) {
    this.profile = new CallProfile(heap, manifest, routineAt);
    this.module = new ModuleEncoder(manifest, manifest.routineCount, (value) => this.addressOfDouble(value));
  }

  get tableSize(): number {
    return this.manifest.routineCount + this.versions.length;
  }

  /** The place in the table of a version for calls from outside. The general routines come first there. */
  addEntry(routine: number, first: Known, share = 1): number {
    return this.manifest.routineCount + this.versionOf(routine, [first], share, Infinity);
  }

  /** Gives these closures a version of their own, if they have run. */
  addClosures(routine: number, records: readonly number[]): void {
    const { counter, signature } = this.routineAt(routine);
    const calls = records.reduce((sum, record) => sum + this.profile.count(record + Header.ClosureCalls), 0);
    if (calls === 0) return;
    const known = { values: records, isSure: true };
    const share = calls / this.profile.count(counter);
    const group = { routine, signature, known, share, entry: this.addEntry(routine, known, share) };
    this.allGroups.push(group);
    for (const record of records) this.groups.set(record, group);
  }

  /** Writes one version, which may ask for more. Returns false if all are written. */
  writeNext(): boolean {
    const version = this.versions.at(this.module.count);
    if (version !== undefined) this.write(this.routineAt(version.routine), version.known, version.share);
    return version !== undefined;
  }

  groupOf(record: number): ClosureGroup | undefined {
    return this.groups.get(record);
  }

  /** The number of a routine's version for arguments of which so much is known, in `share` of all its calls. */
  versionOf(routine: number, known: (Known | undefined)[], share: number, most = MOST_VERSIONS): number {
    const facts = known.flatMap((argument, at) => (argument ? `${at}=${argument.values.toSorted()}` : []));
    const key = `${routine}:${facts.join(" ")}`;
    if (!this.versionNumbers.has(key)) {
      const count = this.versionCounts.get(routine) ?? 0;
      if (facts.length > 0 && count >= most) return this.versionOf(routine, [], share);
      this.versionCounts.set(routine, count + 1);
      this.versionNumbers.set(key, this.versions.push({ routine, known, share: 0 }) - 1);
    }
    const number = this.versionNumbers.get(key)!;
    this.versions[number].share += share;
    return number;
  }

  private addressOfDouble(value: number): number {
    if (!this.doubles.has(value)) {
      const address = this.heap.allocate(8);
      this.heap.writeNumber(address, "f64", value);
      this.doubles.set(value, address);
    }
    return this.doubles.get(value)!;
  }

  private write(source: Routine, known: (Known | undefined)[], share: number): void {
    const body = new Body(this.manifest.signatures, source.signature);
    const reducer = new Reducer(this, body);
    const args = body.locals.map((type, local) => ({ type, local, known: known[local] }));
    reducer.inline(source, args, share);
    body.finish();
    new Pruner(body.instructions, reducer.isReassigned).prune();
    this.module.add(`${source.name} for this system`, body);
  }
}
