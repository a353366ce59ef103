import { spaced } from "../../../server/src/protocol/labels";
import {
  formatBandwidth,
  formatCount,
  formatNonFinite,
  formatPercent,
  formatSize,
  formatTime,
} from "../../../server/src/sim/declare/units";

export const time = (ticks: number): string => spaced(formatTime(ticks));

/** A share, which is not rounded down to nothing nor shown to a millionth. */
export function share(ratio: number): string {
  if (!Number.isFinite(ratio)) return "-";
  return ratio > 0 && ratio < 0.001 ? "<0.1%" : formatPercent(ratio);
}

/** A statistic's value in full, spelt as stats.txt spells what is not a number. */
export function exact(value: number): string {
  if (!Number.isFinite(value)) return formatNonFinite(value);
  return Number.isInteger(value) || Math.abs(value) >= 1e5
    ? formatCount(value)
    : value.toLocaleString("en", { maximumSignificantDigits: 6 });
}

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** In three digits: `1.25M`. Billions are G, since B would read as bytes. */
export const compact = (value: number): string =>
  Number.isFinite(value) ? COMPACT.format(value).replace("B", "G") : exact(value);

/** A statistic's value in the unit that a person would use, if its own unit has such a scale. */
export function scaled(value: number, unit: string): string | undefined {
  if (!Number.isFinite(value)) return undefined;
  if (unit === "Tick" || unit === "Tick/Count") return time(value);
  if (unit === "Second") return time(value * 1e12);
  if (unit === "Byte") return spaced(formatSize(value));
  return unit === "Byte/Second" ? spaced(formatBandwidth(value)) : undefined;
}

export const brief = (value: number, unit: string): string => scaled(value, unit) ?? compact(value);

/** A path or a statistic's name, less the system's. */
export const shortName = (name: string): string => name.replace(/^(system|board)\./, "");
