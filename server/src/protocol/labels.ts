// How runs and quantities are worded, in the extension's lists and in the webview alike.
import { formatTime } from "../sim/declare/units";
import type { RunStatus, RunSummary } from "./runs";
import type { SweepProgress } from "./sweeps";

/** `12.5us` as it is typeset: `12.5 µs`. */
export const spaced = (quantity: string): string =>
  quantity.replace(/(?<=\d)us$/, "µs").replace(/(?<=\d)(?=[A-Za-zµ]+(\/s)?$)/, "\u00a0");

export const fileName = (path: string): string => path.split(/[\\/]/).at(-1)!;

export const STATUS_WORDS: Record<RunStatus, string> = {
  running: "Running",
  finished: "Finished",
  stopped: "Stopped early",
  failed: "Failed",
  interrupted: "Cut short",
};

/** gem5's folders are mostly named m5out, so they take their parent's name too. */
export function runTitle(run: RunSummary): string {
  return run.name === "m5out" ? run.folder.split(/[\\/]/).slice(-2).join("/") : run.name;
}

/** The time of day for a run of today, else the date. */
export function startLabel({ startedAt }: RunSummary): string {
  const start = new Date(startedAt);
  return start.toDateString() === new Date().toDateString()
    ? start.toLocaleTimeString(undefined, { hour: "numeric", minute: "2-digit" })
    : start.toLocaleDateString(undefined, { dateStyle: "medium" });
}

export function progressLabel({ progress, simulatedTicks = 0 }: RunSummary): string {
  const simulated = `${spaced(formatTime(simulatedTicks))} simulated`;
  return progress === undefined ? simulated : `${Math.floor(100 * progress)}% · ${simulated}`;
}

export function formatWait(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function sweepProgressLabel({ stage, done, total, failed, secondsLeft }: SweepProgress): string {
  if (stage === "checking") return total === 0 ? "Checking" : `Checked ${done} of ${total} points`;
  const left = secondsLeft === undefined ? "" : `, ${formatWait(secondsLeft)} left`;
  return `${done} of ${total} points${failed > 0 ? `, ${failed} failed` : ""}${left}`;
}
