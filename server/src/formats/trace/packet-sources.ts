import { notState } from "../../sim/kernel/snapshot";
import { NO_REQUESTS, PackedRequests } from "../../sim/traffic/generator/packed-requests";
import type { PacketSource, TraceFormat, TraceSource } from "../../sim/traffic/trace-host";
import { BLOCK_SIZE } from "./block-fill";

/** Packs a trace a block at a time. */
export class StreamedPackets implements PacketSource {
  readonly format: TraceFormat;
  private readonly part = PackedRequests.withRoomFor(BLOCK_SIZE);

  constructor(private readonly trace: TraceSource) {
    this.format = trace.format;
  }

  fractionAt(): number {
    return this.trace.fraction;
  }

  nextPart(): PackedRequests {
    this.part.pack(this.trace.nextBlock());
    return this.part;
  }

  rewind(): void {
    this.trace.rewind();
  }

  close(): void {
    this.trace.close();
  }
}

/** Gives a whole trace as one part, which other sources may share. */
export class StoredPackets implements PacketSource {
  private isSpent = false;

  constructor(
    readonly format: TraceFormat,
    private readonly whole: PackedRequests,
  ) {}

  fractionAt(taken: number): number {
    return taken === 0 ? Number(this.isSpent) : taken / this.whole.count;
  }

  nextPart(): PackedRequests {
    const part = this.isSpent ? NO_REQUESTS : this.whole;
    this.isSpent = true;
    return part;
  }

  rewind(): void {
    this.isSpent = false;
  }

  close(): void {}
}

/** All of a trace, unless it has more than `most` requests. */
export function packWhole(trace: TraceSource, most: number): PackedRequests | undefined {
  const part = PackedRequests.withRoomFor(BLOCK_SIZE);
  const words: Int32Array[] = [];
  const places: Float64Array[] = [];
  let count = 0;
  do {
    words.push(part.words.slice(0, part.pack(trace.nextBlock())));
    places.push(part.places.slice(0, part.count));
    count += part.count;
  } while (part.count > 0 && count <= most);
  trace.close();
  trace.rewind();
  if (count > most) return undefined;
  return notState(new PackedRequests(joined(words, Int32Array), joined(places, Float64Array), count));
}

function joined<T extends Int32Array | Float64Array>(parts: T[], Type: new (length: number) => T): T {
  const whole = new Type(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
