import { notState, SAVE } from "../../sim/kernel/snapshot";
import type { SavedState } from "../../sim/kernel/snapshot";
import { END_OF_TRACE, RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceSource } from "../../sim/traffic/trace-host";
import type { Content } from "./byte-streams";
import { ByteWindow } from "./byte-window";
import { Progress } from "./decoder";
import type { Decoder, Reading } from "./decoder";

export const BLOCK_SIZE = 2048;

/** Reads a trace of any length through one window and one block. The block is its holder's state. */
export class StreamedTrace implements TraceSource {
  readonly format: TraceFormat;
  readonly progress = new Progress();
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
    this.decoder ??= this.reading.decoder(this.window, this.progress, this.warn);
    block.count = 0;
    try {
      this.decoder.decode(block);
    } catch (error) {
      this.close();
      throw error;
    }
    return block;
  }

  rewind(): void {
    this.seek(0, new Progress());
  }

  close(): void {
    this.window.close();
  }

  [SAVE](): SavedState {
    const [offset, progress] = [this.window.offset, { ...this.progress }];
    this.window.expectReturn();
    return { bytes: 0, restore: () => this.seek(offset, progress) };
  }

  private seek(offset: number, progress: Progress): void {
    this.window.seek(offset);
    Object.assign(this.progress, progress);
    this.decoder = null;
  }
}

/** Replays a trace that has been decoded whole. */
export class StoredTrace implements TraceSource {
  private next = 0;

  constructor(
    readonly format: TraceFormat,
    private readonly blocks: readonly RecordBlock[],
  ) {}

  get fraction(): number {
    return Math.max(0, this.next - 1) / Math.max(1, this.blocks.length);
  }

  nextBlock(): RecordBlock {
    return this.next < this.blocks.length ? this.blocks[this.next++] : END_OF_TRACE;
  }

  rewind(): void {
    this.next = 0;
  }

  close(): void {}

  [SAVE](): SavedState {
    const next = this.next;
    return { bytes: 0, restore: () => (this.next = next) };
  }
}

/** All of a trace's blocks, unless there are more than `most`. */
export function decodeWhole(trace: StreamedTrace, most: number): RecordBlock[] | undefined {
  const blocks: RecordBlock[] = [];
  for (;;) {
    const block = trace.nextBlock(notState(new RecordBlock(BLOCK_SIZE)));
    if (block.count > 0 && blocks.push(block) <= most) continue;
    trace.close();
    trace.rewind();
    return block.count === 0 ? blocks : undefined;
  }
}
