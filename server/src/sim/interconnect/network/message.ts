import type { Int } from "../../kernel/numbers";
import type { Packet } from "../../ports/packet";

/** The columns of a profile, in order. */
export const enum TrafficClass {
  Data,
  Instruction,
  Coherence,
}

/** One packet's crossing. Interfaces are numbered: the CPU-side ports, then the banks. Times are cycles. */
export class Message {
  source = 0;
  destination = 0;
  /** The core whose access it is. */
  core = 0;
  traffic: TrafficClass = TrafficClass.Data;
  age = 0;
  requestedAt = 0;
  grantedAt = 0;
  isGranted = false;
  /** It only takes up channels: a cache answers it, or it evicts a clean line that is still cached. */
  isDiscarded = false;
  /** The next message of the same interface while it waits; the next one granted afterwards. */
  next: Message | null = null;
  /** Among the interfaces' first messages, the next by age. */
  nextHead: Message | null = null;

  // Only in requests to a bank.
  key: Int = NaN;
  nextOfBucket: Message | null = null;
  /** An older request for its line has yet to be granted. */
  isBehind = false;
  follower: Message | null = null;
  /** A cache's answer to it, which waits for its delivery, and the port that the answer came by. */
  answer: Packet | null = null;
  answerSource = 0;

  constructor(public packet: Packet) {}
}

/** The requests on their way to banks, by line. */
export class RequestsByLine {
  /** Newest first in each bucket. */
  private readonly buckets: (Message | null)[] = Array.from({ length: 1024 }, () => null);

  /** The newest request for a line; pass one back in `olderThan` for the next. */
  find(key: number, olderThan: Message | null = null): Message | null {
    let message = olderThan === null ? this.buckets[bucketOf(key)] : olderThan.nextOfBucket;
    while (message !== null && message.key !== key) message = message.nextOfBucket;
    return message;
  }

  /** Adds a request, behind any for its line that is not yet granted. */
  add(message: Message): void {
    const previous = this.find(message.key);
    message.isBehind = previous !== null && !previous.isGranted;
    if (message.isBehind) previous!.follower = message;
    const bucket = bucketOf(message.key);
    message.nextOfBucket = this.buckets[bucket];
    this.buckets[bucket] = message;
  }

  remove(message: Message): void {
    const bucket = bucketOf(message.key);
    let newer = this.buckets[bucket]!;
    if (newer === message) {
      this.buckets[bucket] = message.nextOfBucket;
      return;
    }
    while (newer.nextOfBucket !== message) newer = newer.nextOfBucket!;
    newer.nextOfBucket = message.nextOfBucket;
  }
}

function bucketOf(key: number): number {
  return Math.imul(key | 0, 0x9e3779b1) >>> 22;
}
