import { InputError } from "../../sim/kernel/errors";
import type { TraceFormat } from "../../sim/traffic/trace-host";
import type { BlockFill } from "./block-fill";
import type { ByteWindow } from "./byte-window";
import type { FastLane } from "./fast/lane";
import type { ScanProgram } from "./fast/program";

/** No access is larger: anything more is a damaged record. */
export const LARGEST_ACCESS = 1024 * 1024;
/** The most accesses that one record of any format holds: a CloudSuite fetch, four loads and four stores. */
export const MOST_ACCESSES_IN_A_RECORD = 9;

/** All that a decoder remembers between blocks, besides its window's offset. */
export class DecoderProgress {
  /** Lines or binary records passed. */
  place = 0;
  records = 0;
  /** The latest instruction, for formats that give it once for several accesses. */
  pc = -1;
}

export interface Decoder {
  /** Appends accesses while the block has room for a whole record. Appends none only at the end of the trace. */
  decode(block: BlockFill): void;
}

/** A format with every choice about reading it made. */
export interface Reading {
  readonly format: TraceFormat;
  /** Doubts about the radix, which the checker passes on. */
  readonly notes: readonly string[];
  /** Scans the regular records several times faster than the decoder reads them. */
  readonly program?: ScanProgram;
  /** A decoder that carries on from the window's offset, and keeps `progress` up to date. */
  decoder(window: ByteWindow, progress: DecoderProgress, lane: FastLane, warn: (message: string) => void): Decoder;
}

export class AmbiguousFormat extends InputError {
  constructor(
    file: string,
    readonly candidates: readonly TraceFormat[],
  ) {
    const choices = candidates.map(({ name, title }) => `${title} (format = ${name})`).join(" or ");
    super(`this could be ${choices}; set format to say which`, { file });
  }
}
