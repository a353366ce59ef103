import { formatSize } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import type { RecordBlock } from "../../sim/traffic/record-block";
import type { Radix } from "../../sim/traffic/trace-host";
import { WINDOW_SIZE } from "./byte-window";
import type { ByteWindow } from "./byte-window";
import { MOST_ACCESSES_IN_A_RECORD } from "./decoder";
import type { Decoder, Progress } from "./decoder";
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
    readonly progress: Progress,
    private readonly settings: TextSettings,
    private readonly report: (message: string) => void,
  ) {
    this.scanner = scannerFor(window.bytes, window.file, settings);
    this.scanner.line = progress.place;
  }

  warn(message: string): void {
    if (this.warnings++ < MOST_WARNINGS) this.report(message);
  }

  decode(block: RecordBlock): void {
    const { scanner, window, progress } = this;
    const { format, headerLine } = this.settings;
    const full = block.capacity - MOST_ACCESSES_IN_A_RECORD;
    let records = 0;
    while (block.count <= full && (window.start < this.limit || this.loadLines())) {
      const limit = this.limit;
      scanner.at = window.start;
      while (block.count <= full && scanner.at < limit) {
        if (scanner.beginLine() && scanner.line !== headerLine) {
          const before = block.count;
          format.parse(scanner, block, this);
          if (block.count > before) records++;
          scanner.endLine(limit);
        } else {
          scanner.nextLine(limit);
        }
      }
      if (scanner.at >= limit) this.limit = 0;
      window.start = Math.min(scanner.at, window.end);
    }
    progress.records += records;
    progress.place = scanner.line;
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
    const place = { file: window.file, line: this.scanner.line + 1 };
    throw new InputError(`this line is longer than ${formatSize(WINDOW_SIZE)}, which no record is`, place);
  }
}
