import { formatSize } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import type { Radix } from "../../sim/traffic/trace-host";
import type { BlockFill } from "./block-fill";
import { WINDOW_SIZE } from "./byte-window";
import type { ByteWindow } from "./byte-window";
import { MOST_ACCESSES_IN_A_RECORD } from "./decoder";
import type { Decoder, DecoderProgress } from "./decoder";
import type { FastLane } from "./fast/lane";
import { CARRIAGE_RETURN, LINE_FEED, LineScanner } from "./line-scanner";
import type { LineContext, TextFormat } from "./text-formats";

const MOST_WARNINGS = 5;

export interface TextSettings {
  format: TextFormat;
  radix: Radix;
  radixIsChosen: boolean;
  /** The line that names the columns, or 0. */
  headerLine: number;
}

export function scannerFor(
  bytes: Uint8Array,
  file: string,
  { format, radix, radixIsChosen }: TextSettings,
): LineScanner {
  return new LineScanner(bytes, file, radix, radixIsChosen, `reading ${format.title}: ${format.shape}`);
}

export class LineDecoder implements Decoder, LineContext {
  private readonly scanner: LineScanner;
  /** The end of the whole lines in the window. */
  private limit = 0;
  private warnings = 0;

  constructor(
    private readonly window: ByteWindow,
    readonly progress: DecoderProgress,
    private readonly lane: FastLane,
    private readonly settings: TextSettings,
    private readonly report: (message: string) => void,
  ) {
    this.scanner = scannerFor(window.bytes, window.file, settings);
  }

  warn(message: string): void {
    if (this.warnings++ < MOST_WARNINGS) this.report(message);
  }

  decode(block: BlockFill): void {
    const { window, progress, lane } = this;
    const full = block.capacity - MOST_ACCESSES_IN_A_RECORD;
    while (block.count <= full && (window.start < this.limit || this.loadLines())) {
      const isPastHeader = progress.place >= this.settings.headerLine;
      if (!(isPastHeader && lane.offer(this.limit, block, full))) this.readLine(block);
      if (window.start >= this.limit) {
        this.limit = 0;
        window.start = Math.min(window.start, window.end);
      }
    }
  }

  private readLine(block: BlockFill): void {
    const { scanner, window, progress, limit } = this;
    scanner.at = window.start;
    scanner.line = progress.place++;
    if (scanner.beginLine() && scanner.line !== this.settings.headerLine) {
      const before = block.count;
      this.settings.format.parse(scanner, block, this);
      if (block.count > before) progress.records++;
      scanner.endLine(limit);
    } else {
      scanner.nextLine(limit);
    }
    window.start = scanner.at;
  }

  private loadLines(): boolean {
    const window = this.window;
    window.refill();
    const { bytes, end } = window;
    if (end === 0) return false;
    if (end < WINDOW_SIZE) {
      const isEnded = bytes[end - 1] === LINE_FEED;
      bytes[end] = LINE_FEED;
      this.limit = isEnded ? end : end + 1;
      return true;
    }
    // A carriage return in the last place may be half of a line end.
    this.limit = 1 + bytes.lastIndexOf(LINE_FEED, end - 1);
    if (this.limit === 0) this.limit = 1 + bytes.lastIndexOf(CARRIAGE_RETURN, end - 2);
    if (this.limit > 0) return true;
    const place = { file: window.file, line: this.progress.place + 1 };
    throw new InputError(`this line is longer than ${formatSize(WINDOW_SIZE)}, which no record is`, place);
  }
}
