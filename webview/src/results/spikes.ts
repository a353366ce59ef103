import type { Readings } from "../../../server/src/formats/results/figures";
import type { Family } from "./families";

export interface Spikes {
  cause: string;
  /** Indices of the intervals. */
  at: number[];
}

/** A long interval holds many refreshes, so only one that is struck this many times the usual counts as a spike. */
const TIMES_THE_USUAL = 2;
/** And the figure must show it. */
const LEAST_RISE = 1.1;

/** The intervals in which a figure's declared cause of spikes stands out. */
export function spikesIn(family: Family, label: string, intervals: Readings[], whole: Readings): Spikes | undefined {
  const figure = family.spiking.find((each) => each.label === label);
  if (figure === undefined) return undefined;
  const [leastShare, leastValue] = [TIMES_THE_USUAL * figure.struckShare(whole), LEAST_RISE * figure.value(whole)];
  const at = intervals.flatMap((readings, index) =>
    figure.struckShare(readings) > leastShare && figure.value(readings) > leastValue ? [index] : [],
  );
  return at.length > 0 ? { cause: figure.declared.spikes!.cause, at } : undefined;
}
