import { END_OF_TRACE } from "./record-block";
import type { TraceFormat, TraceSource } from "./trace-host";

/** Walks a trace. The present record is `index` of `block`. */
export class TraceCursor {
  block = END_OF_TRACE;
  index = 0;

  constructor(
    readonly file: string,
    readonly source: TraceSource,
  ) {}

  get atEnd(): boolean {
    return this.index >= this.block.count;
  }

  restart(): void {
    this.source.rewind();
    this.fetch();
  }

  advance(): void {
    if (++this.index === this.block.count) this.fetch();
  }

  /** A record's place, for a message. */
  describe(place: number): string {
    return describePlace(this.file, this.source.format, place);
  }

  private fetch(): void {
    this.block = this.source.nextBlock();
    this.index = 0;
  }
}

export function describePlace(file: string, format: TraceFormat, place: number): string {
  return format.placeUnit === "line" ? `${file}:${place}` : `record ${place} of ${file}`;
}
