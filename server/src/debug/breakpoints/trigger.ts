import type { Cause } from "../messages";
import type { Interest, Point } from "../watch";

/** The points that a breakpoint is about, before its condition is asked. */
export interface Trigger extends Interest {
  /** Every point must be shown to it, since it may keep track of a value. */
  fires(point: Point): Cause | undefined;
  /** The run has been moved: takes the present values as the ones to compare with. */
  rebase?(): void;
}
