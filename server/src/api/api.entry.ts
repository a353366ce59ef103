// The package's exports. Every name here must keep working in later releases.
export * from "../plugins/authoring";
export { load, readResults, run } from "./scripting";
export type { LoadOptions, Problem, Results, RunOptions, System } from "./scripting";
