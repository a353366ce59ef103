import { groupBy } from "../results/order";
import type { Origin } from "../../sim/system/resolved";

/** Something in a config that we cannot model. It stops a run; an import says it and takes the nearest thing. */
export interface Gap {
  /** The object that has it. */
  path: string;
  origin: Origin;
  /** Completes "Uncore does not model ...". */
  what: string;
  /** What an import does about it, as a clause. */
  instead: string;
}

/** One gap for each kind, with the objects that have it named in short. */
export function mergeGaps(gaps: readonly Gap[]): (Gap & { subject: string })[] {
  return groupBy(gaps, ({ what }) => what).map(([first, ...rest]) => ({
    ...first,
    subject: rest.length === 0 ? first.path : `${first.path} and ${rest.length} more`,
  }));
}
