import type { Tick } from "../kernel/events";
import type { Output } from "../kernel/host";
import type { SelfSaving } from "../kernel/snapshot";
import type { Cmd } from "../ports/commands";
import type { PackedRequests } from "./generator/packed-requests";
import type { TrafficPlan } from "./generator/plan";
import type { RecordBlock } from "./record-block";

export const TRACE_FORMATS = [
  "gem5",
  "gem5_text",
  "champsim",
  "cloudsuite",
  "ramulator_memory",
  "ramulator_cpu",
  "ramulator_loadstore",
  "dramsim3",
  "dinero",
  "lackey",
  "rw",
  "rw_sized",
  "rw_timed",
] as const;

export type TraceFormatName = (typeof TRACE_FORMATS)[number];
export type Radix = "hex" | "decimal";

/** What is left unset is recognised from the content. */
export interface TraceOptions {
  format?: TraceFormatName | null;
  /** Of addresses written without `0x`. */
  radix?: Radix | null;
}

/** What a format's records hold. */
export interface TraceFormat {
  readonly name: TraceFormatName;
  readonly title: string;
  /** What a record's place counts. */
  readonly placeUnit: "line" | "record";
  readonly timeUnit?: "tick" | "cycle";
  readonly hasPcs?: boolean;
  /** Gaps are counts of instructions. */
  readonly countsInstructions?: boolean;
  /** Recorded below the caches, so that a record with no size stands for a whole transaction. */
  readonly isMemoryTraffic?: boolean;
}

/** A trace being read. Its state is its position. */
export interface TraceSource extends SelfSaving {
  readonly format: TraceFormat;
  /** Roughly how much has been read, from 0 to 1. */
  readonly fraction: number;
  /** The next records, valid until the next call. An empty block is the end. */
  nextBlock(): RecordBlock;
  rewind(): void;
  /** Gives up open files. Reading on opens them again. */
  close(): void;
}

/** A packet trace that a generator replays. */
export interface PacketSource extends Pick<TraceSource, "format" | "rewind" | "close"> {
  /** Roughly how much has been read, from 0 to 1, with so many requests taken from the latest part. */
  fractionAt(taken: number): number;
  /** The next requests, valid until the next call. An empty part is the end. */
  nextPart(): PackedRequests;
}

export interface RecordedPacket {
  tick: Tick;
  cmd: Cmd;
  address: number;
  size: number;
  flags: number;
  requestor: number;
  pc: number;
}

/** Writes a gem5 packet trace. What it has not yet written is in its fields, where a snapshot finds it. */
export interface PacketRecorder {
  record(packet: RecordedPacket): void;
  flush(): void;
}

/** What generators, trace players and monitors need from the host. Bad files throw an `InputError`. */
export interface TraceHost {
  readStateFile(path: string): TrafficPlan;
  open(path: string, options: TraceOptions, warn: (message: string) => void): TraceSource;
  openPackets(path: string, warn: (message: string) => void): PacketSource;
  createRecorder(output: Output, recordedBy: string, requestorNames: readonly string[]): PacketRecorder;
}
