import { setFlagsFromString } from "node:v8";

/**
 * V8's inlining budgets suit web pages. An access passes through dozens of small methods, and each call that is left
 * costs its own checks and boxes its doubles, so a simulation runs faster with larger ones.
 * Larger still gains less than the extra compiling costs.
 */
const INLINING: readonly [flag: string, ours: number, standard: number][] = [
  ["max-inlined-bytecode-size", 1500, 460],
  ["max-inlined-bytecode-size-cumulative", 4000, 920],
  ["max-inlined-bytecode-size-absolute", 30000, 4600],
  ["min-inlining-frequency", 0.05, 0.15],
];

let isTuned = false;

/** Sets the whole process up for simulating. */
export function tuneEngine(): void {
  // Electron may have frozen V8's flags, and changing one then ends the process.
  if (isTuned || process.versions.electron !== undefined) return;
  isTuned = true;
  for (const [flag, ours] of INLINING) setFlagsFromString(`--${flag}=${ours}`);
  // The launcher stores compiled code on exit, which V8 takes back only under the flags that it was stored with.
  process.prependOnceListener("exit", () => {
    for (const [flag, , standard] of INLINING) setFlagsFromString(`--${flag}=${standard}`);
  });
}
