import type { Category, Fact, Figure, Severity } from "../sim/declare/spec";
import type { AddrRange } from "../sim/ports/address-range";
import type { Link, Origin, ResolvedGroup } from "../sim/system/resolved";

/** A description as it stands in the editor, or the system that a run used. Both are paths. */
export type SystemSource = { file: string } | { run: string };

export interface TopologyType {
  category: Category;
  figures: readonly Figure[];
  /** False for a class of gem5's that we do not model. */
  isModelled: boolean;
}

export interface TopologyNode {
  path: string;
  type: string;
  /** Its preset or type, with the few values that tell it from others of its kind. */
  caption: string;
  clock: number;
  /** Its place in the order from the sources of requests down to memory. */
  rank: number;
  /** The component that it is a part of. Parts are not drawn; their figures show on their owner. */
  owner?: string;
  /** Whether it has a place in the drawing. */
  hasPorts: boolean;
  origin?: Origin;
  /** The last line on which one of its parameters is set, within its own block. */
  lastLine?: number;
  /** The worst that the checks say of it. */
  severity?: Severity;
  network?: NetworkShape;
  /** For a cache: what it keeps of the lines above it, and how it stays coherent. */
  rules?: string;
}

/** The inside of a multistage network: rows of switches, and the channels that join them. */
export interface NetworkShape {
  terminals: number;
  stages: number;
  radix: number;
  /** By channel number, with the places in its row and the next that it joins. Rows 1 to `stages` are switches. */
  channels: { row: number; from: number; to: number }[];
  /** What is attached to each terminal. */
  terminalNames: string[];
}

export interface MappedRange {
  node: string;
  range: AddrRange;
}

/** What the views need of a resolved system. The system itself comes first among the nodes. */
export interface Topology {
  types: Record<string, TopologyType>;
  nodes: TopologyNode[];
  links: Link[];
  groups: ResolvedGroup[];
  addressMap: MappedRange[];
  errorCount: number;
}

export interface ParamDetail {
  name: string;
  value: string;
  doc: string;
  /** Whether the input sets it. */
  isSet: boolean;
  origin?: Origin;
}

export interface NodeDetails {
  brief: string;
  /** The user's own comment. */
  doc?: string;
  origin?: Origin;
  facts: Fact[];
  params: ParamDetail[];
  problems: { severity: Severity; message: string }[];
}

export interface TopologyRequests {
  /** Null if there is no system to draw. */
  "uncore/topology": (params: SystemSource) => Topology | null;
  "uncore/nodeDetails": (params: { source: SystemSource; path: string }) => NodeDetails | null;
}

export interface TopologyNotifications {
  descriptionChanged: { file: string };
}
