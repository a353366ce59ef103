// V8's flags hold for the whole process. Threads that start after one has changed take longer to do so.
// Change none that a compiler in the background reads twice, such as wasm-loop-unrolling: that can end the process.
import { setFlagsFromString } from "node:v8";

/** Electron may have frozen V8's flags, and changing one then ends the process. */
const MAY_SET_FLAGS = process.versions.electron === undefined;
const V8_VERSION = Number.parseInt(process.versions.v8);
/** Bytes of bytecode that a function runs between two looks at how hot it is. */
const USUAL_BUDGET = 67_584;
const PATIENT_BUDGET = 2_000_000;
/** Likewise bytes of WebAssembly, before it is optimised. */
const USUAL_TIERING = 1_800_000;
const PATIENT_TIERING = 12_000_000;

const changed = new Set<string>();
let isSparing = false;

/** `lastVersion` is the last that has the flag or needs it. */
function set(flag: string, lastVersion: number): boolean {
  const maySet = MAY_SET_FLAGS && V8_VERSION <= lastVersion;
  if (maySet) setFlagsFromString(`--${flag}`);
  return maySet;
}

/** `usual` is V8's own setting. */
function change(usual: string, wanted: string, lastVersion: number): void {
  if (!set(wanted, lastVersion) || changed.has(usual)) return;
  changed.add(usual);
  // The launcher stores compiled code on exit, which V8 takes back only under the flags that it was stored with.
  process.prependOnceListener("exit", () => set(usual, lastVersion));
}

/** Makes V8 heed the hints in compiled code: to keep rare paths out of the way, and to optimise it at once. */
export function heedHints(): void {
  change("no-experimental-wasm-branch-hinting", "experimental-wasm-branch-hinting", 12);
  change("no-experimental-wasm-compilation-hints", "experimental-wasm-compilation-hints", 12);
}

/** Instantiates WebAssembly that will mostly be replaced before optimising it could pay, and would only crowd out other work. */
export function instantiatePatiently<T>(instantiate: () => T): T {
  const setTiering = (bytes: number): void =>
    change(`wasm-tiering-budget=${USUAL_TIERING}`, `wasm-tiering-budget=${bytes}`, 12);
  setTiering(PATIENT_TIERING);
  try {
    return instantiate();
  } finally {
    setTiering(USUAL_TIERING);
  }
}

/** Keeps V8's compilers from crowding out the simulation. Most JavaScript that looks hot only sets a run up. */
export function optimiseSparingly(): void {
  isSparing = true;
  setBudget(PATIENT_BUDGET);
}

/** For a burst of work in code that has not run yet. With inlining, V8 would still be optimising it when the work is over. */
export function optimiseHastily(isWanted: boolean): void {
  if (!isSparing) return;
  setBudget(isWanted ? USUAL_BUDGET : PATIENT_BUDGET);
  change("turbo-inlining", isWanted ? "no-turbo-inlining" : "turbo-inlining", 11);
}

function setBudget(bytes: number): void {
  change(`interrupt-budget=${USUAL_BUDGET}`, `interrupt-budget=${bytes}`, 11);
}
