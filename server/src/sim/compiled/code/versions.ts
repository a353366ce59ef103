import type { ClosureGroup } from "../closure-groups";
import type { Heap } from "../state/heap";
import type { Known } from "./knowledge";
import type { EncodedFunction } from "./module-encoder";
import type { Usage } from "./profile";

/** Beyond so many versions of a routine in one context, its callers share one that knows nothing. */
const MOST_VERSIONS = 8;

/** A routine as one fitted function, for arguments of which so much is known. */
export interface Version {
  /** It keeps this through all fittings, so that the code of its callers stays valid. */
  readonly number: number;
  readonly context: number;
  readonly routine: number;
  readonly known: readonly (Known | undefined)[];
  /** The address of the count of the exits that are taken from it. */
  readonly exits: number;
  writing: Writing | undefined;
}

/** A version's code, and what that rests on. */
export interface Writing {
  encoded: EncodedFunction | undefined;
  /** The versions that it calls, with its share of all the calls of their routines. */
  readonly callees: { version: Version; share: number; group: ClosureGroup | undefined }[];
  /** The closures of which it has copies. */
  readonly copied: ClosureGroup[];
  /** Each closure call that it leaves to the table if it is none of so many groups. */
  readonly choices: { isPossible(group: ClosureGroup): boolean; groups: number }[];
}

/** All the versions that a system's fittings have asked for. */
export class Versions {
  readonly all: Version[] = [];
  private readonly byRoutine = new Map<number, Map<string, Version>>();

  constructor(private readonly heap: Heap) {}

  of(usage: Usage, known: readonly (Known | undefined)[], most = MOST_VERSIONS): Version {
    const { context } = usage.profile;
    const counters = context + usage.routine.counters;
    const versions = this.byRoutine.get(counters) ?? new Map<string, Version>();
    this.byRoutine.set(counters, versions);
    const key = known.flatMap((argument, at) => (argument ? `${at}=${argument.values.toSorted()}` : [])).join(" ");
    if (!versions.has(key)) {
      if (key !== "" && versions.size >= most) return this.of(usage, []);
      const { all, heap } = this;
      all.push({
        number: all.length,
        context,
        routine: usage.number,
        known,
        exits: heap.allocate(4),
        writing: undefined,
      });
      versions.set(key, all.at(-1)!);
    }
    return versions.get(key)!;
  }
}
