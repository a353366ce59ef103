import { formatNonFinite } from "../../sim/declare/units";
import { statLines } from "../../sim/stats/records";
import type { StatDump, StatRecord } from "../../sim/stats/records";

/** One dump in the layout of gem5's stats.txt. */
export function formatDump({ label, stats }: StatDump): string {
  const title = label === "" ? "" : ` : ${oneLine(label)}`;
  return (
    `\n---------- Begin Simulation Statistics${title} ----------\n${stats.map(formatRecord).join("")}` +
    "\n---------- End Simulation Statistics   ----------\n"
  );
}

function formatRecord(record: StatRecord): string {
  const comment = `# ${oneLine(record.doc)} (${record.unit})\n`;
  const samples = record.kind === "distribution" ? record.samples : 0;
  const percent = (count: number): string => `${((100 * count) / samples).toFixed(2)}%`.padStart(10);
  let cumulative = 0;
  const lines = statLines(record).map(({ name, value, isShare }) => {
    const shares = isShare && samples > 0 ? `${percent(value)} ${percent((cumulative += value))}` : " ".repeat(21);
    return `${name.padEnd(40)} ${formatValue(value, record.precision).padStart(12)} ${shares} ${comment}`;
  });
  return lines.join("");
}

/** Fixed-point always, since scripts written for gem5 expect no exponent. */
export function formatValue(value: number, precision?: number): string {
  if (!Number.isFinite(value)) return formatNonFinite(value);
  if (Math.abs(value) >= 1e21) return BigInt(value).toString();
  return value.toFixed(precision ?? (Number.isInteger(value) ? 0 : 6));
}

function oneLine(text: string): string {
  return text.replace(/\s*[\r\n]\s*/g, " ");
}
