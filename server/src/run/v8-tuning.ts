// V8's flags hold for the whole process. Threads that start after one has changed take longer to do so.
import { availableParallelism } from "node:os";
import { setFlagsFromString } from "node:v8";

/** Electron may have frozen V8's flags, and changing one then ends the process. */
const MAY_SET_FLAGS = process.versions.electron === undefined;
const V8_VERSION = Number.parseInt(process.versions.v8);
/** Bytes of bytecode that a function runs between two looks at how hot it is. */
const PATIENT_BUDGET = 2_000_000;

const changed = new Set<string>();

/** `usual` is V8's own setting, and `lastVersion` the last that has the flag or needs it. */
function change(usual: string, wanted: string, lastVersion: number): void {
  if (changed.has(usual) || !MAY_SET_FLAGS || V8_VERSION > lastVersion) return;
  changed.add(usual);
  setFlagsFromString(`--${wanted}`);
  // The launcher stores compiled code on exit, which V8 takes back only under the flags that it was stored with.
  process.prependOnceListener("exit", () => setFlagsFromString(`--${usual}`));
}

/** Makes V8 heed the branch hints in compiled code, which keep rare paths out of the way. Newer versions always do. */
export function heedBranchHints(): void {
  change("no-experimental-wasm-branch-hinting", "experimental-wasm-branch-hinting", 12);
}

/**
 * Keeps V8's compilers from crowding out the simulation. Most JavaScript that looks hot only sets a run up or fits its
 * code, and is finished before it would be optimised.
 */
export function optimiseSparingly(): void {
  change("interrupt-budget=67584", `interrupt-budget=${PATIENT_BUDGET}`, 11);
  const spareCores = Math.max(1, availableParallelism() - 1);
  change("wasm-num-compilation-tasks=128", `wasm-num-compilation-tasks=${spareCores}`, 12);
}
