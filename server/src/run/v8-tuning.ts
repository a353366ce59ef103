import { setFlagsFromString } from "node:v8";

let isTuned = false;

/** Makes V8 heed the branch hints in compiled code, which keep rare paths out of the way. Newer versions always do. */
export function tuneEngine(): void {
  // Electron may have frozen V8's flags, and changing one then ends the process.
  if (isTuned || process.versions.electron !== undefined || Number.parseInt(process.versions.v8) > 12) return;
  isTuned = true;
  setFlagsFromString("--experimental-wasm-branch-hinting");
  // The launcher stores compiled code on exit, which V8 takes back only under the flags that it was stored with.
  process.prependOnceListener("exit", () => setFlagsFromString("--no-experimental-wasm-branch-hinting"));
}
