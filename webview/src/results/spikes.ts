import type { Readings } from "../../../server/src/formats/results/figures";
import type { Family } from "./families";

export interface Spikes {
  cause: string;
  /** Indices of the intervals. */
  at: number[];
}

/** A long interval holds many refreshes, so only one that is struck this many times the usual counts as a spike. */
const TIMES_THE_USUAL = 2;

/** The intervals in which a figure's declared cause of spikes stands out. */
export function spikesIn(family: Family, label: string, intervals: Readings[], whole: Readings): Spikes | undefined {
  const figure = family.spiking.find((each) => each.label === label);
  if (figure === undefined) return undefined;
  const least = TIMES_THE_USUAL * figure.struckShare(whole);
  const at = intervals.flatMap((readings, index) => (figure.struckShare(readings) > least ? [index] : []));
  return at.length > 0 ? { cause: figure.declared.spikes!.cause, at } : undefined;
}
