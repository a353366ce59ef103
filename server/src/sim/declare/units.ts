export const TICKS_PER_SECOND = 1e12;
export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

export const ns = (count: number): number => Math.round(count * 1e3);
export const us = (count: number): number => Math.round(count * 1e6);
export const ms = (count: number): number => Math.round(count * 1e9);

export const nearestPowerOfTwo = (value: number): number => 2 ** Math.max(0, Math.round(Math.log2(value)));

export function isPowerOfTwo(value: number): boolean {
  return value >= 1 && 2 ** Math.round(Math.log2(value)) === value;
}

type Scale = readonly (readonly [unit: string, size: number])[];

const TIME: Scale = [
  ["s", 1e12],
  ["ms", 1e9],
  ["us", 1e6],
  ["ns", 1e3],
  ["ps", 1],
];
const SIZE: Scale = [
  ["TiB", 1024 * GiB],
  ["GiB", GiB],
  ["MiB", MiB],
  ["KiB", KiB],
  ["B", 1],
];
const FREQUENCY: Scale = [
  ["GHz", 1e9],
  ["MHz", 1e6],
  ["kHz", 1e3],
  ["Hz", 1],
];

/** Four significant digits in the largest unit that fits: for reading, not for writing back into a description. */
function formatIn(scale: Scale, value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "nan" : "inf";
  const [unit, size] = scale.find(([, size]) => Math.abs(value) >= size) ?? scale[scale.length - 1];
  return `${Number((value / size).toPrecision(4))}${unit}`;
}

export const formatTime = (ticks: number): string => formatIn(TIME, ticks);
export const formatSize = (bytes: number): string => formatIn(SIZE, bytes);
export const formatBandwidth = (bytesPerSecond: number): string => `${formatIn(SIZE, bytesPerSecond)}/s`;
export const formatClock = (period: number): string => formatIn(FREQUENCY, TICKS_PER_SECOND / period);
export const formatAddress = (address: number): string => `0x${address.toString(16)}`;
export const formatPercent = (ratio: number): string => `${Number((100 * ratio).toPrecision(3))}%`;
/** As stats.txt spells them. */
export const formatNonFinite = (value: number): string => (Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf");
export const formatCount = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");

/** A tick to the picosecond, as a debugger needs it: `1348.5ns`. */
export const formatExactTime = (ticks: number): string => `${ticks / 1000}ns`;
