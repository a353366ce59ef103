// V8's flags hold for the whole process. Threads that start after one has changed take longer to do so.
import { setFlagsFromString } from "node:v8";

/** Electron may have frozen V8's flags, and changing one then ends the process. */
const MAY_SET_FLAGS = process.versions.electron === undefined;
const V8_VERSION = Number.parseInt(process.versions.v8);
/** Bytes of bytecode that a function runs between two looks at how hot it is. V8's own figure is a thirtieth of this. */
const PATIENT_BUDGET = 2_000_000;

let heedsHints = false;
let isPatient = false;

/** Makes V8 heed the branch hints in compiled code, which keep rare paths out of the way. Newer versions always do. */
export function heedBranchHints(): void {
  if (heedsHints || !MAY_SET_FLAGS || V8_VERSION > 12) return;
  heedsHints = true;
  setFlagsFromString("--experimental-wasm-branch-hinting");
  // The launcher stores compiled code on exit, which V8 takes back only under the flags that it was stored with.
  process.prependOnceListener("exit", () => setFlagsFromString("--no-experimental-wasm-branch-hinting"));
}

/**
 * Makes V8 optimise only JavaScript that is very hot. With a point of a sweep on every core, optimising the code that
 * sets each one up takes more from the others than it gives back. Newer versions lack the flag.
 */
export function optimiseSparingly(): void {
  if (isPatient || !MAY_SET_FLAGS || V8_VERSION > 11) return;
  isPatient = true;
  setFlagsFromString(`--interrupt-budget=${PATIENT_BUDGET}`);
}
