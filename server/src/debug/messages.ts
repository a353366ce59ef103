// What the debugger's thread and its owner say to each other. Lines and columns count from 1.
import type { MessagePort } from "node:worker_threads";
import type { Picture } from "../protocol/debug";
import type { OverridePair } from "../run/load";
import type { FilePlace } from "../sim/kernel/errors";

export interface DebugJob {
  file: string;
  overrides: OverridePair[];
  /** Takes the files that simulated programs write. */
  scratchFolder: string;
}

export interface WorkerData extends DebugJob {
  /** Carries `Call`s. */
  port: MessagePort;
  /** Counts the calls sent, so that a stopped simulation can sleep until the next. */
  bell: Int32Array;
}

export type BreakpointTarget =
  | { kind: "source"; file: string; line: number; column?: number }
  | { kind: "function"; name: string }
  | { kind: "instruction"; address: number }
  /** `target` is the `id` of a `DataTarget`. */
  | { kind: "data"; target: string };

export type BreakpointSpec = BreakpointTarget & {
  id: number;
  condition?: string;
  hitCondition?: string;
  logMessage?: string;
};

export interface BreakpointStatus {
  id: number;
  /** Why it cannot work. */
  problem?: string;
}

/** What the run can be told to stop for. All but `blocked` and `end` are kinds of failure. */
export type StopFilter = "deadlock" | "unserved-address" | "data-mismatch" | "failure" | "blocked" | "end";

/** Thread 1 is the memory system, and each core is one more. */
export const SYSTEM_THREAD = 1;

export type StepKind = "over" | "into" | "out" | "back";

export type Motion =
  | { kind: "continue" | "reverse" }
  | { kind: StepKind; thread: number; byInstruction?: boolean }
  | { kind: "to-time"; tick: number };

export type StopReason =
  | "entry"
  | "step"
  | "pause"
  | "goto"
  | "exception"
  | "breakpoint"
  | "function breakpoint"
  | "instruction breakpoint"
  | "data breakpoint";

export interface Cause {
  reason: StopReason;
  text?: string;
  filter?: StopFilter;
  breakpoints?: number[];
  /** Where to show the stop, if not at the component concerned. */
  origin?: FilePlace;
}

export interface Frame {
  id: number;
  name: string;
  origin?: FilePlace;
  pc?: number;
  /** A snoop or a refusal, which took the request no further. */
  isAside?: boolean;
}

export interface Variable {
  name: string;
  value: string;
  /** 0 if it has no children. Valid until the run moves. */
  reference: number;
  /** How many numbered children it has. */
  items?: number;
  address?: number;
  expression?: string;
}

export interface Page {
  filter?: "indexed" | "named";
  start?: number;
  count?: number;
}

export interface DataTarget {
  /** Null if nothing can be watched there; `description` then says why. */
  id: string | null;
  description: string;
}

export interface InstructionLine {
  address: number;
  /** Absent where there is no code. */
  text?: string;
  bytes?: string;
  symbol?: string;
}

export interface Calls {
  /** Comes first. */
  load(): void;
  start(stopOnEntry: boolean): void;
  /** Replaces one group of breakpoints. */
  setBreakpoints(group: string, specs: BreakpointSpec[]): BreakpointStatus[];
  setFilters(filters: StopFilter[]): void;
  move(motion: Motion): void;
  pause(): void;
  threads(): { id: number; name: string }[];
  stack(thread: number): Frame[];
  scopes(frame: number): Variable[];
  variables(reference: number, page: Page): Variable[];
  evaluate(text: string, frame?: number): Variable;
  tickOf(text: string): number;
  completions(prefix: string): string[];
  dataTarget(name: string, reference?: number, bytes?: number, frame?: number): DataTarget;
  /** As many of the bytes as can be read. */
  readMemory(address: number, count: number): Uint8Array;
  disassemble(address: number, skip: number, count: number): InstructionLine[];
}

export interface Call {
  id: number;
  method: keyof Calls;
  args: unknown[];
}

export type OutputCategory = "console" | "stdout" | "stderr";

export type EngineEvent =
  | { kind: "stopped"; cause: Cause; thread: number; picture: Picture }
  | { kind: "output"; category: OutputCategory; text: string }
  | { kind: "ended"; hasFailed: boolean };

export type FromEngine = EngineEvent | { kind: "reply"; id: number; result?: unknown; error?: string };

/** The engine's side of the conversation. */
export interface Mailbox {
  /** The next call. Without `waits`, undefined if there is none. */
  receive(waits: boolean): Call | undefined;
  send(message: FromEngine): void;
}
