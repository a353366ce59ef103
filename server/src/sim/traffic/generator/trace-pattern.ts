import type { Tick } from "../../kernel/events";
import type { Int32 } from "../../kernel/numbers";
import { describePlace } from "../trace-cursor";
import type { PacketSource } from "../trace-host";
import { NO_REQUESTS, Unpacker } from "./packed-requests";
import { Pattern } from "./patterns";
import type { Draft } from "./patterns";

const WORDS_IN_HOST_LINE = 16;
const WORDS_FETCHED = 16 * WORDS_IN_HOST_LINE;

/** Replays a packet trace. */
export class TracePattern extends Pattern {
  /** Added to each address. */
  offset = 0;
  private start: Tick = NaN;
  /** Its time is Infinity at the end of the trace. */
  private readonly unpacker = new Unpacker();
  private part = NO_REQUESTS;
  /** Of this part: the requests that have been unpacked, and their words. */
  private taken: Int32 = 0;
  private wordsTaken: Int32 = 0;
  private wordsFetched: Int32 = 0;
  /** Only keeps the loads of `fetchAhead` from being left out. */
  private fetchedBits: Int32 = 0;
  private lastPlaceBeforePart = 0;

  constructor(
    private readonly file: string,
    private readonly source: PacketSource,
    private readonly elastic: boolean,
  ) {
    super();
  }

  override get fraction(): number {
    return this.source.fractionAt(this.part.count === 0 ? 0 : this.taken + 1);
  }

  override enter(now: Tick): void {
    this.start = now;
    this.source.rewind();
    this.nextPart();
    this.advance();
  }

  override leave(): void {
    this.source.close();
  }

  override nextDue(_now: Tick, delay: Tick): Tick {
    if (this.elastic && delay !== 0) this.start += delay;
    return this.start + this.unpacker.time;
  }

  override make(draft: Draft): void {
    this.wordsTaken = this.unpacker.read(this.part.words, this.wordsTaken, this.offset, draft);
    this.taken++;
    this.advance();
  }

  /** @interpreted */
  override origin(): string {
    const place = this.taken > 0 ? this.part.places[this.taken - 1] : this.lastPlaceBeforePart;
    return describePlace(this.file, this.source.format, place);
  }

  private advance(): void {
    if (this.taken === this.part.count) {
      this.nextPart();
      if (this.part.count === 0) {
        this.unpacker.time = Infinity;
        return;
      }
    }
    if (this.wordsTaken >= this.wordsFetched) this.fetchAhead();
    this.unpacker.readTime(this.part.words, this.wordsTaken);
  }

  /** The host overlaps loads that come together. One at a time, each line of the trace would cost it a whole trip to memory. */
  private fetchAhead(): void {
    const { words } = this.part;
    const end: Int32 = Math.min(words.length, this.wordsFetched + WORDS_FETCHED);
    for (let at = this.wordsFetched; at < end; at += WORDS_IN_HOST_LINE) this.fetchedBits ^= words[at];
    this.wordsFetched = end;
  }

  /** @interpreted */
  private nextPart(): void {
    this.lastPlaceBeforePart = this.part.places[this.taken - 1] ?? 0;
    this.part = this.source.nextPart();
    this.taken = this.wordsTaken = this.wordsFetched = 0;
  }
}
