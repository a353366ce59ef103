import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Routine } from "../sim/compiled/code/routine";
import { Engine } from "../sim/compiled/engine";
import type { CompiledSimulator } from "../sim/compiled/engine";
import { links } from "../sim/compiled/links";
import { FILES } from "../sim/compiled/manifest";
import { Misfit } from "../sim/compiled/state/heap";
import type { Simulation } from "../sim/kernel/simulation";
import { heedHints, instantiatePatiently } from "./v8-tuning";

const NEWLINE = 10;

let program: CompiledSimulator | undefined;

function loadProgram(): CompiledSimulator {
  const read = (name: string): Buffer<ArrayBuffer> => readFileSync(join(__dirname, name));
  const routines: Routine[] = [];
  // Read now, since a build or an update may replace the files during a long run.
  const lines = read(FILES.routines);
  let lineEnds: number[] | undefined;
  heedHints();
  return {
    general: new WebAssembly.Module(read(FILES.general)),
    manifest: JSON.parse(read(FILES.manifest).toString()),
    routineAt: (routine) => routines[routine] ?? parse(routine),
  };

  function parse(routine: number): Routine {
    lineEnds ??= lineEndsIn(lines);
    return (routines[routine] = JSON.parse(lines.toString("latin1", lineEnds[routine - 1], lineEnds[routine])));
  }
}

function lineEndsIn(text: Buffer): number[] {
  const ends: number[] = [];
  for (let end = text.indexOf(NEWLINE); end >= 0; end = text.indexOf(NEWLINE, end + 1)) ends.push(end);
  return ends;
}

/**
 * Hands a simulation's events to compiled code, between two of them.
 * Returns null, or why it carries on in JavaScript, with the same results.
 */
export function useCompiledCode(sim: Simulation): string | null {
  if (links.length === 0) return "this is not a build";
  if (process.env.UNCORE_COMPILED === "0") return "UNCORE_COMPILED is 0";
  try {
    sim.compiled.engine ??= instantiatePatiently(() => new Engine((program ??= loadProgram()), sim));
    return null;
  } catch (error) {
    // A host without vector instructions refuses the module, and one short of address space the heap.
    const isRefused = error instanceof WebAssembly.CompileError || error instanceof RangeError;
    if (isRefused || error instanceof Misfit) return error.message;
    throw error;
  }
}
