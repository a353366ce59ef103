import { SAVE } from "../../kernel/snapshot";
import type { SavedState, SelfSaving } from "../../kernel/snapshot";

/**
 * Makes dealings with the host survive going back in time. Once a snapshot exists each result is kept,
 * and a replay gets the kept results instead of calling again: nothing is printed twice, and input repeats.
 */
export class Journal implements SelfSaving {
  private readonly entries: { action: string; result: unknown }[] = [];
  private position = 0;
  private isRecording = false;

  /** The caller must not change the result. */
  once<Result>(action: string, perform: () => Result): Result {
    if (!this.isRecording) return perform();
    if (this.entries[this.position]?.action !== action) {
      // Either new ground, or a debugger has changed the past, and the old future no longer applies.
      this.entries.length = this.position;
      this.entries.push({ action, result: perform() });
    }
    return this.entries[this.position++].result as Result;
  }

  [SAVE](): SavedState {
    this.isRecording = true;
    const { position } = this;
    return { bytes: 0, restore: () => (this.position = Math.min(position, this.entries.length)) };
  }
}
