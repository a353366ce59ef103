import { resolve } from "node:path";
import { convertConfig } from "../formats/gem5/convert";
import { mergeGaps } from "../formats/gem5/gaps";
import { parseConfig } from "../formats/gem5/parse";
import { readTextFile } from "../formats/text";
import { builtIns } from "../sim/built-ins";
import { checkSystem } from "../sim/system/check";
import { completeSystem } from "../sim/system/complete";
import type { SystemGraph } from "../sim/system/graph";
import type { Problem } from "../sim/system/resolved";
import { problemOf } from "./problems";

export type Override = [name: string, value: string];

export interface LoadedSystem {
  /** Complete and checked. Absent if the input is too broken to give one; fit to run only if no problem is an error. */
  graph?: SystemGraph;
  problems: Problem[];
}

/** Loads a description or one of gem5's configs. Bad input gives problems, and is never thrown. */
export function loadSystem(path: string, _overrides: Override[] = []): LoadedSystem {
  const file = resolve(path);
  try {
    const { system, gaps } = convertConfig(parseConfig(file, readTextFile(file)), builtIns);
    const problems = mergeGaps(gaps).map(({ subject, what, origin, path: node }): Problem => {
      const message = `${subject}: Uncore does not model ${what}. \`uncore import\` can write the nearest system`;
      return { code: "not-modelled", severity: "error", message, origin, node };
    });
    if (problems.length > 0) return { problems };
    const graph = completeSystem(system, builtIns);
    return { graph, problems: checkSystem(graph) };
  } catch (error) {
    return { problems: [problemOf(error)] };
  }
}
