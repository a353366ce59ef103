import type { MessagePort } from "node:worker_threads";
import type { PluginFailure } from "../language/files";
import type { ParamValue } from "../sim/declare/params";
import type { ResolvedSystem } from "../sim/system/resolved";
import type { HookCall, PlainDeclarations, Report } from "./declarations";
import type { Sources } from "./modules";

export interface PluginJob {
  file: string;
  /** Carries `HookRequest`s and their answers. */
  hooks: MessagePort;
  /** Its one element turns to 1 when an answer is on the port. */
  answered: Int32Array;
}

export interface Described {
  outcome: PlainDeclarations | PluginFailure;
  sources: Sources;
}

export interface HookRequest extends HookCall {
  node: string;
  /** Left out if it is the same as in the last request. */
  system?: ResolvedSystem;
}

export type Derived = [node: string, param: string, value: ParamValue];

export type HookAnswer = { value: unknown; reports: Report[]; derived: Derived[] } | { error: string };
