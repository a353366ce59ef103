import { FileStream } from "./byte-streams";
import type { ByteStream, Content } from "./byte-streams";
import { Spool } from "./spool";

/** The longest line or message that a trace may have. */
export const WINDOW_SIZE = 256 * 1024;

/** A sliding view of a file's content. The unread bytes are `bytes[start]` up to `bytes[end]`. */
export class ByteWindow {
  /** Has room past the end for a parser's sentinel. */
  readonly bytes = new Uint8Array(WINDOW_SIZE + 16);
  start = 0;
  end = 0;
  /** The content offset of `bytes[0]`. */
  private base = 0;
  private stream: ByteStream | null = null;
  private streamOffset = 0;
  private spool: Spool | null = null;

  constructor(private readonly content: Pick<Content, "file" | "isPlain" | "open">) {}

  get file(): string {
    return this.content.file;
  }

  get offset(): number {
    return this.base + this.start;
  }

  /** Roughly how far the reader has come, from 0 to 1. */
  get fraction(): number {
    return this.stream === null || this.streamOffset === 0
      ? 0
      : (this.stream.fraction * this.offset) / this.streamOffset;
  }

  /** Moves the unread bytes to the front, and reads until the window is full. Returns whether any were added. */
  refill(): boolean {
    this.bytes.copyWithin(0, this.start, this.end);
    this.base += this.start;
    this.end -= this.start;
    this.start = 0;
    const had = this.end;
    for (let count = 1; count > 0 && this.end < WINDOW_SIZE; this.end += count) {
      count = this.read(this.base + this.end, this.bytes.subarray(this.end, WINDOW_SIZE));
    }
    return this.end > had;
  }

  /** Whether this many unread bytes could be brought into view. */
  has(count: number): boolean {
    return this.end - this.start >= count || (this.refill() && this.end >= count);
  }

  seek(offset: number): void {
    this.base = offset;
    this.start = this.end = 0;
  }

  /** Makes it cheap to come back to the present offset, or any later one. */
  expectReturn(): void {
    if (this.content.isPlain || this.spool !== null) return;
    try {
      this.spool = new Spool(this.offset);
      this.spool.append(this.offset, this.bytes.subarray(this.start, this.end));
    } catch (error) {
      // With nowhere to spool, going back unpacks the file again.
      if ((error as NodeJS.ErrnoException).code === undefined) throw error;
    }
  }

  close(): void {
    this.stream?.close();
    this.spool?.close();
    this.stream = this.spool = null;
  }

  private read(offset: number, target: Uint8Array): number {
    if (this.spool?.holds(offset)) return this.spool.read(offset, target);
    const count = this.streamAt(offset, target).read(target);
    this.streamOffset += count;
    this.spool?.append(offset, target.subarray(0, count));
    return count;
  }

  private streamAt(offset: number, scratch: Uint8Array): ByteStream {
    const { isPlain, file } = this.content;
    if (this.stream === null || (isPlain ? offset !== this.streamOffset : offset < this.streamOffset)) {
      this.stream?.close();
      this.stream = null;
      this.stream = isPlain ? new FileStream(file, offset) : this.content.open();
      this.streamOffset = isPlain ? offset : 0;
    }
    for (let count = 1; count > 0 && this.streamOffset < offset; this.streamOffset += count) {
      count = this.stream.read(scratch.subarray(0, offset - this.streamOffset));
    }
    return this.stream;
  }
}
