import { sleepWhile } from "../shared-word";

const SLOTS = 4;
const SLOT_SIZE = 256 * 1024;
const PATIENCE_MS = 120_000;

/** Words of the shared header: two counts of slots, the sender's progress, then each slot's length. */
const SENT = 0;
const TAKEN = 1;
const MILLIONTHS = 2;
const LENGTHS = 3;
const HEADER_SIZE = 4 * (LENGTHS + SLOTS);

/** A bounded, blocking pipe of bytes between two threads. A length of 0 is the end; a negative one, a failure's text. */
export class ChunkChannel {
  private readonly header: Int32Array;
  /** How far this side has got within its present slot. */
  private offset = 0;

  constructor(readonly shared = new SharedArrayBuffer(HEADER_SIZE + SLOTS * SLOT_SIZE)) {
    this.header = new Int32Array(shared, 0, LENGTHS + SLOTS);
  }

  get fraction(): number {
    return Atomics.load(this.header, MILLIONTHS) / 1e6;
  }

  set fraction(value: number) {
    Atomics.store(this.header, MILLIONTHS, 1e6 * value);
  }

  send(bytes: Uint8Array): void {
    for (let left = bytes; left.length > 0;) {
      const part = left.subarray(0, SLOT_SIZE - this.offset);
      this.freeSlot().set(part, this.offset);
      this.offset += part.length;
      left = left.subarray(part.length);
      if (this.offset === SLOT_SIZE) this.publish(SLOT_SIZE);
    }
  }

  end(failure?: string): void {
    if (this.offset > 0) this.publish(this.offset);
    const text = new TextEncoder().encode(failure ?? "");
    this.freeSlot().set(text);
    this.publish(-text.length);
  }

  /** Returns the count of bytes put in `target`, or why the sender failed. */
  receive(target: Uint8Array): number | string {
    const taken = Atomics.load(this.header, TAKEN);
    if (!sleepWhile(this.header, SENT, taken, PATIENCE_MS)) return "unpacking made no progress";
    const length = this.header[LENGTHS + (taken % SLOTS)];
    if (length < 0) return new TextDecoder().decode(this.slot(taken).slice(0, -length));
    if (length === 0) return 0;
    const part = this.slot(taken).subarray(this.offset, Math.min(length, this.offset + target.length));
    target.set(part);
    this.offset += part.length;
    if (this.offset === length) this.count(TAKEN);
    return part.length;
  }

  private freeSlot(): Uint8Array {
    const sent = Atomics.load(this.header, SENT);
    sleepWhile(this.header, TAKEN, sent - SLOTS);
    return this.slot(sent);
  }

  private publish(length: number): void {
    this.header[LENGTHS + (Atomics.load(this.header, SENT) % SLOTS)] = length;
    this.count(SENT);
  }

  private count(word: number): void {
    this.offset = 0;
    Atomics.add(this.header, word, 1);
    Atomics.notify(this.header, word);
  }

  private slot(number: number): Uint8Array {
    return new Uint8Array(this.shared, HEADER_SIZE + (number % SLOTS) * SLOT_SIZE, SLOT_SIZE);
  }
}
