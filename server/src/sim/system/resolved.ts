import type { ParamValue } from "../declare/params";
import type { Category, Figure, ParamFix, Severity } from "../declare/spec";

/** A span of a user's file. Offsets are in UTF-16 code units; line and column, of the start, count from 1. */
export interface Origin {
  file: string;
  from: number;
  to: number;
  line: number;
  column: number;
}

/** One component, or one part of a component, with every parameter's value. */
export interface ResolvedNode {
  /** Its name in results: `system.core3.l1d`. A part's path continues its owner's. */
  path: string;
  type: string;
  preset?: string;
  /** Clock period in ticks. */
  clock: number;
  params: Record<string, ParamValue>;
  /** The parameters that the input sets, and where. */
  set: Record<string, Origin | null>;
  /** Where its name is written. A part made by default has its owner's. */
  origin?: Origin;
  /** The user's `##` comment. */
  doc?: string;
}

/** A module instance or an array: structure that views fold and the simulator ignores. */
export interface ResolvedGroup {
  kind: "module" | "array";
  /** `system.core3` for an instance of a module, `system.core` for the array. */
  path: string;
  type: string;
  /** Paths of the nodes and groups directly inside, in order. */
  members: string[];
  origin?: Origin;
}

export interface Endpoint {
  node: string;
  port: string;
  /** Only on a vector port. Counts from 0 without gaps. */
  index?: number;
}

/** A wire, from a request port to a response port. */
export interface Link {
  from: Endpoint;
  to: Endpoint;
  origin?: Origin;
}

/** Where descriptions and gem5 configs meet: plain data that can be stored as JSON or sent to a worker. */
export interface ResolvedSystem {
  /** The file that it came from. */
  source: string;
  /** The System comes first; the rest are in order of declaration. */
  nodes: ResolvedNode[];
  links: Link[];
  groups: ResolvedGroup[];
  /** Files that declare the user's own components. */
  plugins: string[];
  /** How the results of the types in `plugins` are shown, for a reader that does not load them. */
  ownTypes?: { name: string; category: Category; figures: readonly Figure[] }[];
}

export interface Problem {
  code: string;
  severity: Severity;
  message: string;
  origin?: Origin;
  /** Path of the node concerned. */
  node?: string;
  fixes?: ParamFix[];
}
