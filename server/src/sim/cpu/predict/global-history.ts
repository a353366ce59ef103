import type { ComponentSpec } from "../../declare/spec";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import type { Branch } from "./branch";
import { ConditionalPredictor } from "./conditional-predictor";
import { formatHistory } from "./tables";

const HISTORY_BEFORE = 0;
/** The first note that a subclass may use. */
export const FIRST_FREE_NOTE = 1;

/** A predictor that keeps the directions of the last 32 branches, the newest in bit 0. */
export abstract class GlobalHistoryPredictor<
  Spec extends ComponentSpec = ComponentSpec,
> extends ConditionalPredictor<Spec> {
  override readonly noteCount: number = FIRST_FREE_NOTE;
  // 32 bits would not stay a small integer in a plain field.
  private readonly register = new Int32Array(1);

  protected get history(): number {
    return this.register[0];
  }

  override advance(branch: Branch): void {
    branch.notes[HISTORY_BEFORE] = this.register[0];
    this.register[0] = (this.register[0] << 1) | (branch.taken ? 1 : 0);
  }

  override rewind(branch: Branch): void {
    this.register[0] = branch.notes[HISTORY_BEFORE];
  }

  override inspect(): View[] {
    return [valueView("global history", formatHistory(this.history, 32))];
  }

  /** The history just before a branch entered it. */
  protected historyBefore(branch: Branch): number {
    return branch.notes[HISTORY_BEFORE];
  }
}
