import { resolve } from "node:path";
import { convertConfig } from "../formats/gem5/convert";
import { namePresets } from "../formats/gem5/describe/defaults";
import { mergeGaps } from "../formats/gem5/gaps";
import { configIn, isGem5Config, parseConfig } from "../formats/gem5/parse";
import { readTextFile } from "../formats/text";
import { checkTrafficInputs } from "../formats/trace/check-inputs";
import { resolveDescription } from "../language";
import type { Files, Override, SweepAxis } from "../language";
import { filesWithPlugins } from "../plugins/load";
import { builtIns } from "../sim/built-ins";
import type { Catalog } from "../sim/declare/catalog";
import { checkSystem } from "../sim/system/check";
import { completeSystem } from "../sim/system/complete";
import type { SystemGraph } from "../sim/system/graph";
import type { Problem } from "../sim/system/resolved";
import { overrideConfig } from "./config-overrides";
import { hasErrors, problemOf } from "./problems";

/** As given with `--set`. Paths in the value count from the current folder. */
export type OverridePair = [name: string, value: string];

export interface LoadOptions {
  /** The disk, unless given. An editor gives its unsaved text. */
  files?: Files;
  /** A description need not have a system block. */
  allowsLibrary?: boolean;
  /** The types that a description may use without importing them. */
  catalog?: Catalog;
}

export interface LoadedSystem {
  /** Complete and checked. Absent if the input is too broken to give one; fit to run only if no problem is an error. */
  graph?: SystemGraph;
  problems: Problem[];
  /** The lines of a description's sweep block. */
  sweep?: SweepAxis[];
}

/** Loads a description, a gem5 config or the config in a folder. Bad input gives problems, and is never thrown. */
export function loadSystem(
  path: string,
  overrides: readonly (OverridePair | Override)[] = [],
  options: LoadOptions = {},
): LoadedSystem {
  const { files = filesWithPlugins, allowsLibrary = false, catalog } = options;
  const file = configIn(resolve(path));
  const given = overrides.map((item) =>
    Array.isArray(item) ? { name: item[0], value: item[1], folder: process.cwd() } : item,
  );
  try {
    // A config may be far larger than a description is allowed to be.
    const text = isGem5Config(file, "") ? readTextFile(file) : files.read(file);
    const { graph, problems, sweep } = isGem5Config(file, text)
      ? resolveConfig(file, text, given)
      : resolveDescription(file, text, files, { overrides: given, needsSystem: !allowsLibrary, catalog });
    const isSound = graph !== undefined && !hasErrors(problems);
    return { graph, sweep, problems: isSound ? [...problems, ...checkTrafficInputs(graph)] : problems };
  } catch (error) {
    return { problems: [problemOf(error)] };
  }
}

function resolveConfig(file: string, text: string, overrides: Override[]): LoadedSystem {
  const { system, gaps } = convertConfig(parseConfig(file, text), builtIns);
  const problems = mergeGaps(gaps).map(({ subject, what, origin, path: node }): Problem => {
    const message = `${subject}: Uncore does not model ${what}. \`uncore import\` can write the nearest system`;
    return { code: "not-modelled", severity: "error", message, origin, node };
  });
  if (problems.length > 0) return { problems };
  for (const override of overrides) overrideConfig(system, override, builtIns);
  const graph = completeSystem(system, builtIns);
  const checked = checkSystem(graph);
  namePresets(graph);
  return { graph, problems: checked };
}
