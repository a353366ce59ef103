import type { DistributionRecord, StatRecord } from "../../../server/src/sim/stats/records";
import { breakable, prose } from "../dom";
import { brief, compact, time } from "../results/format";
import type { OpenRun } from "../results/open-run";
import { histogram } from "../widgets/bars";
import { card } from "../widgets/parts";

const MOST_BARS = 64;

/** The statistics of a component and of its parts. In a gem5 config a core holds its caches, which are not parts. */
export function recordsOf({ records, topology }: OpenRun, path: string): StatRecord[] {
  const isInside = (name: string, outer: string): boolean => name.startsWith(`${outer}.`);
  const inner = topology?.nodes.filter((node) => node.owner === undefined && isInside(node.path, path)) ?? [];
  return records.filter(({ name }) => isInside(name, path) && !inner.some((node) => isInside(name, node.path)));
}

export const isLatency = ({ name }: StatRecord): boolean =>
  /lat(ency)?(hist|dist)?$|latency|loadToUse/i.test(name.split(".").at(-1)!);

/** A card for each distribution that has samples in its buckets, named without the prefix. */
export function histogramCards(records: StatRecord[], prefix: string): HTMLElement[] {
  return records.flatMap((record) => {
    if (record.kind !== "distribution" || !record.buckets.some(({ count }) => count > 0)) return [];
    const name = record.name.startsWith(prefix) ? record.name.slice(prefix.length) : record.name;
    return [card(breakable(name), prose(record.doc), drawHistogram(record))];
  });
}

function drawHistogram(record: DistributionRecord): ReturnType<typeof histogram> {
  // Older versions of gem5 give no units, and their monitors' latencies are in ticks.
  const isTime = record.unit === "Tick" || (record.unit === "" && /LatencyHist$/.test(record.name));
  const format = (value: number): string => (value === 0 ? "0" : isTime ? time(value) : brief(value, record.unit));
  const used = record.buckets.slice(0, Math.max(8, record.buckets.findLastIndex(({ count }) => count > 0) + 1));
  const width = Math.ceil(used.length / MOST_BARS);
  const bars = Array.from({ length: Math.ceil(used.length / width) }, (_, index) => {
    const merged = used.slice(index * width, (index + 1) * width);
    const [{ low }, { high }] = [merged[0], merged.at(-1)!];
    const label = low === high ? format(low) : `${format(low)} to ${format(high)}`;
    return { label, value: merged.reduce((sum, { count }) => sum + count, 0) };
  });
  const [start, end] = [used[0].low, used.at(-1)!.high + 1];
  const beyond = record.outliers?.overflows ? `, ${compact(record.outliers.overflows)} beyond the last bucket` : "";
  const unit = record.unit === "Cycle" ? " cycles" : "";
  const summary = `Mean ${format(record.mean)}${unit} over ${compact(record.samples)} samples${beyond}`;
  return histogram(record.name, bars, [start, (start + end) / 2, end].map(format), summary);
}
