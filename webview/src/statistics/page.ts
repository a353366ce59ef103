import type { OpenRun } from "../results/open-run";

/** One of the pages of the Statistics view. */
export interface Page {
  element: HTMLElement;

  /** Draws what follows from the full statistics, which are read from a live run only now and then. */
  drawRecords(run: OpenRun): void;
}
