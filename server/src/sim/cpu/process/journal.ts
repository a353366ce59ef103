import { formatSize, GiB } from "../../declare/units";
import { SimulationError } from "../../kernel/errors";
import { SAVE } from "../../kernel/snapshot";
import type { SavedState, SelfSaving } from "../../kernel/snapshot";

/** Nothing can be dropped to make room, since a replay may start from the first snapshot. */
const MOST_BYTES = GiB;
/** About what an entry, or a name in a folder's listing, takes besides the bytes that were read. */
const ITEM_BYTES = 128;

interface Entry {
  action: string;
  result: unknown;
  /** The host memory that it and all before it keep. */
  total: number;
}

function bytesOf(result: unknown): number {
  if (result instanceof Uint8Array) return ITEM_BYTES + result.length;
  return ITEM_BYTES * (Array.isArray(result) ? 1 + result.length : 1);
}

/**
 * Makes dealings with the host survive going back in time. Once a snapshot exists each result is kept,
 * and a replay gets the kept results instead of calling again: nothing is printed twice, and input repeats.
 */
export class Journal implements SelfSaving {
  private readonly entries: Entry[] = [];
  private position = 0;
  private isRecording = false;

  /** The caller must not change the result. */
  once<Result>(action: string, perform: () => Result): Result {
    if (!this.isRecording) return perform();
    if (this.entries[this.position]?.action !== action) {
      // Either new ground, or a debugger has changed the past, and the old future no longer applies.
      this.entries.length = this.position;
      const kept = this.entries.at(-1)?.total ?? 0;
      // Checked first, so that a replay fails at the same call and the host is asked nothing twice.
      if (kept > MOST_BYTES) {
        throw new SimulationError(
          "limit",
          `the debugger keeps what programs read so that it can go back, and its limit is ${formatSize(MOST_BYTES)}. ` +
            "Debug with less input, or from a checkpoint",
        );
      }
      const result = perform();
      this.entries.push({ action, result, total: kept + bytesOf(result) });
    }
    return this.entries[this.position++].result as Result;
  }

  [SAVE](): SavedState {
    this.isRecording = true;
    const { position } = this;
    return { bytes: 0, restore: () => (this.position = Math.min(position, this.entries.length)) };
  }
}
