import { END_OF_TRACE } from "./record-block";
import type { TraceSource } from "./trace-host";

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
    return this.source.format.placeUnit === "line" ? `${this.file}:${place}` : `record ${place} of ${this.file}`;
  }

  private fetch(): void {
    this.block = this.source.nextBlock();
    this.index = 0;
  }
}
