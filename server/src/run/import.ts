import { basename, dirname, resolve } from "node:path";
import { convertConfig } from "../formats/gem5/convert";
import { Defaults } from "../formats/gem5/describe/defaults";
import { differences } from "../formats/gem5/describe/differences";
import { DescriptionWriter } from "../formats/gem5/describe/text";
import { mergeGaps } from "../formats/gem5/gaps";
import { configIn, parseConfig } from "../formats/gem5/parse";
import { readTextFile } from "../formats/text";
import { resolveDescription } from "../language";
import { builtIns } from "../sim/built-ins";
import { completeSystem } from "../sim/system/complete";
import type { Problem } from "../sim/system/resolved";
import { diskFiles } from "../formats/disk-files";

/** How the comment at the top of an imported description begins. */
export const IMPORT_HEADING = "Imported from gem5's";

export interface Imported {
  text: string;
  /** Warnings: what was substituted, then what must be mended before the description runs. */
  problems: Problem[];
}

/**
 * Turns a gem5 config, or the one in a folder, into the text of a description that is to be saved as `target`.
 * Throws an `InputError` if the config is malformed, or is for Ruby or a full system.
 */
export function importConfig(source: string, target: string): Imported {
  const [file, to] = [configIn(resolve(source)), resolve(target)];
  const { system, gaps } = convertConfig(parseConfig(file, readTextFile(file)), builtIns);
  const graph = completeSystem(system, builtIns);
  const substitutions = mergeGaps(gaps).map(({ path, subject, origin, what, instead }) => ({
    path,
    origin,
    text: `${subject}: Uncore does not model ${what}; ${instead}.`,
  }));
  const heading = `${IMPORT_HEADING} ${basename(dirname(file))}/${basename(file)}. Values that are defaults are left out.`;
  const defaults = new Defaults(graph);
  // Stated even where it could be inferred, so that moving the file means mending this and never `cmd`.
  for (const process of graph.ofType("Process")) defaults.pin(process, "executable");
  // Defaults can follow from the wiring, so the only sure test of what may be left out is to read the text back.
  for (;;) {
    const text = new DescriptionWriter(graph, defaults, dirname(to), substitutions).write(heading);
    const reread = resolveDescription(to, text, { ...diskFiles, exists: undefined }).graph;
    const missed = reread === undefined ? [] : differences(graph, reread);
    if (missed.filter(([node, param]) => defaults.pin(node, param)).length > 0) continue;
    const faults = resolveDescription(to, text, diskFiles).problems.filter(({ severity }) => severity === "error");
    const losses = faults.length > 0 ? [] : missed;
    const problems = [
      ...substitutions.map(({ origin, text }) => ({ code: "substituted", origin, message: text.slice(0, -1) })),
      ...faults.map((fault) => ({ ...fault, message: `mend this before running: ${fault.message}` })),
      ...losses.map(([{ path, origin }, param]) => ({
        code: "substituted",
        origin,
        message: `${path}: ${param} could not be kept`,
      })),
    ];
    return { text, problems: problems.map((problem) => ({ ...problem, severity: "warning" })) };
  }
}
