import type { Tick } from "../../kernel/events";
import { TWO_32 } from "../../kernel/numbers";
import type { Int32 } from "../../kernel/numbers";
import { notState } from "../../kernel/snapshot";
import type { RecordBlock } from "../record-block";
import type { Draft } from "./patterns";

// A request starts with a head word and the low half of its address. A short one ends there: its head holds the command,
// the size and the ticks since the request before, whose flags and high half it shares. A long one spells all out.
const COMMAND_BITS = 5;
const SIZE_BITS = 7;
const GAP_SHIFT = COMMAND_BITS + SIZE_BITS;
/** In place of a command. */
const LONG = (1 << COMMAND_BITS) - 1;
const SHORT_WORDS = 2;

const enum Word {
  Head,
  AddressLow,
  AddressHigh,
  Command,
  Size,
  Flags,
  TimeLow,
  TimeHigh,
  Count,
}

/** Part or all of a packet trace, mostly in 8 bytes a request, so that replaying it leaves the host's caches to the simulation. */
export class PackedRequests {
  constructor(
    readonly words: Int32Array,
    /** Each request's line or record in the file. */
    readonly places: Float64Array,
    public count = 0,
  ) {}

  static withRoomFor(requests: number): PackedRequests {
    return new PackedRequests(new Int32Array(Word.Count * requests), new Float64Array(requests));
  }

  /** Takes a block's records in place of its own, and returns how many words they fill. */
  pack({ count, command, addressHigh, addressLow, size, flags, time, place }: RecordBlock): number {
    const { words } = this;
    let at = 0;
    for (let index = 0; index < count; index++) {
      const isLikeLast =
        index > 0 && addressHigh[index] === addressHigh[index - 1] && flags[index] === flags[index - 1];
      const gap = isLikeLast ? time[index] - time[index - 1] : -1;
      words[at + Word.AddressLow] = addressLow[index];
      if (gap >= 0 && gap < 1 << (32 - GAP_SHIFT) && size[index] >>> SIZE_BITS === 0 && command[index] < LONG) {
        words[at + Word.Head] = command[index] | (size[index] << COMMAND_BITS) | (gap << GAP_SHIFT);
        at += SHORT_WORDS;
      } else {
        words[at + Word.Head] = LONG;
        words[at + Word.AddressHigh] = addressHigh[index];
        words[at + Word.Command] = command[index];
        words[at + Word.Size] = size[index];
        words[at + Word.Flags] = flags[index];
        words[at + Word.TimeLow] = time[index];
        words[at + Word.TimeHigh] = time[index] / TWO_32;
        at += Word.Count;
      }
    }
    this.places.set(place.subarray(0, count));
    this.count = count;
    return at;
  }
}

/** Frozen, since all simulations share it. */
export const NO_REQUESTS: PackedRequests = notState(Object.freeze(PackedRequests.withRoomFor(0)));

/** Reads packed requests in order. Each one's time is read ahead of the rest of it. */
export class Unpacker {
  /** Of the next request. */
  time: Tick = NaN;
  /** Exact below 2^53. */
  private addressBase = NaN;
  private flags = 0;

  /** Reads the time of the request that starts at this word. */
  readTime(words: Int32Array, at: Int32): void {
    const head = words[at + Word.Head];
    if ((head & LONG) !== LONG) this.time += head >>> GAP_SHIFT;
    else this.time = (words[at + Word.TimeHigh] >>> 0) * TWO_32 + (words[at + Word.TimeLow] >>> 0);
  }

  /** Reads the rest of it, with `offset` added to its address, and returns where the next one starts. */
  read(words: Int32Array, at: Int32, offset: number, draft: Draft): Int32 {
    const low = words[at + Word.AddressLow] >>> 0;
    const head = words[at + Word.Head];
    let length: Int32 = SHORT_WORDS;
    draft.cmd = head & LONG;
    draft.size = (head >> COMMAND_BITS) & ((1 << SIZE_BITS) - 1);
    if ((head & LONG) === LONG) {
      this.addressBase = (words[at + Word.AddressHigh] >>> 0) * TWO_32;
      this.flags = words[at + Word.Flags];
      draft.cmd = words[at + Word.Command];
      draft.size = words[at + Word.Size];
      length = Word.Count;
    }
    draft.address = this.addressBase + low + offset;
    draft.flags = this.flags;
    return at + length;
  }
}
