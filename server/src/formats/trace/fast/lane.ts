import type { BlockFill } from "../block-fill";
import type { ByteWindow } from "../byte-window";
import type { DecoderProgress } from "../decoder";
import type { ScanProgram } from "./program";
import { compiledScanner } from "./scanner";

/** A trace of fewer bytes is read in the time that compiling a scanner takes. */
const SHORT_TRACE = 128 * 1024;
/** Fewer records than this do not repay a call, so the next one waits. */
const SHORT_RUN = 8;
const LONGEST_PAUSE = 256;

/**
 * Gives runs of regular records to a scanner in WebAssembly. A decoder offers it the input before each record that it
 * reads itself, so odd forms and all messages remain the decoder's.
 */
export class FastLane {
  /** Offers to pass over: now, and after the next short run. */
  private pause = 0;
  private nextPause = 0;

  constructor(
    private readonly program: ScanProgram | undefined,
    private readonly window: ByteWindow,
    private readonly progress: DecoderProgress,
  ) {}

  /** Returns whether it took anything. */
  offer(limit: number, block: BlockFill, mostCount: number): boolean {
    if (this.pause === 0) return this.run(limit, block, mostCount);
    this.pause--;
    return false;
  }

  private run(limit: number, block: BlockFill, mostCount: number): boolean {
    const { program, window, progress } = this;
    const isLong = window.offset + (window.end - window.start) >= SHORT_TRACE;
    const scanner = program && isLong ? compiledScanner(program) : null;
    const before = progress.place;
    scanner?.read(window, limit, block, mostCount, progress);
    const taken = progress.place - before;
    this.pause = taken < SHORT_RUN ? this.nextPause : 0;
    this.nextPause = taken < SHORT_RUN ? Math.min(2 * this.nextPause + 1, LONGEST_PAUSE) : 0;
    return taken > 0;
  }
}
