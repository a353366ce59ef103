import { SAVE } from "../../sim/kernel/snapshot";
import type { SavedState } from "../../sim/kernel/snapshot";
import { RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceSource } from "../../sim/traffic/trace-host";
import { BLOCK_SIZE, BlockFill } from "./block-fill";
import type { Content } from "./byte-streams";
import { ByteWindow } from "./byte-window";
import { DecoderProgress } from "./decoder";
import type { Decoder, Reading } from "./decoder";
import { FastLane } from "./fast/lane";

/** Reads a trace of any length through one window and one block. The block is its holder's state. */
export class StreamedTrace implements TraceSource {
  readonly format: TraceFormat;
  readonly progress = new DecoderProgress();
  private readonly window: ByteWindow;
  private readonly block = new RecordBlock(BLOCK_SIZE);
  private decoder: Decoder | null = null;

  constructor(
    content: Pick<Content, "file" | "isPlain" | "open">,
    private readonly reading: Reading,
    private readonly warn: (message: string) => void,
  ) {
    this.format = reading.format;
    this.window = new ByteWindow(content);
  }

  get fraction(): number {
    return this.window.fraction;
  }

  nextBlock(block = this.block): RecordBlock {
    const { reading, window, progress } = this;
    // A small block is a glance at the start, which would not repay compiling a scanner.
    const program = block.capacity === BLOCK_SIZE ? reading.program : undefined;
    this.decoder ??= reading.decoder(window, progress, new FastLane(program, window, progress), this.warn);
    const fill = new BlockFill(block);
    try {
      this.decoder.decode(fill);
    } catch (error) {
      this.close();
      throw error;
    }
    block.count = fill.count;
    return block;
  }

  rewind(): void {
    this.seek(0, new DecoderProgress());
  }

  close(): void {
    this.window.close();
  }

  [SAVE](): SavedState {
    const [offset, progress] = [this.window.offset, { ...this.progress }];
    this.window.expectReturn();
    return { bytes: 0, restore: () => this.seek(offset, progress) };
  }

  private seek(offset: number, progress: DecoderProgress): void {
    this.window.seek(offset);
    Object.assign(this.progress, progress);
    this.decoder = null;
  }
}
