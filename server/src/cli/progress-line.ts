import { formatWait } from "../protocol/labels";
import type { Progress } from "../run/progress";
import type { OutputStream } from "../sim/cpu/program-host";
import { formatCount, formatTime } from "../sim/declare/units";

const REDRAW_SECONDS = 0.2;
const ERASE_LINE = "\r\x1b[K";

/** One line on a terminal that tells how far a run has come, and makes way for the program's own output. */
export class ProgressLine {
  private readonly isEnabled: boolean;
  private isShown = false;
  private drawnAt = 0;
  private outputIsMidLine = false;

  constructor(quiet: boolean) {
    this.isEnabled = !quiet && process.stderr.isTTY === true && process.env.TERM !== "dumb";
  }

  show(progress: Progress): void {
    if (!this.isEnabled || this.outputIsMidLine || progress.hostSeconds - this.drawnAt < REDRAW_SECONDS) return;
    this.drawnAt = progress.hostSeconds;
    this.isShown = true;
    process.stderr.write(ERASE_LINE + describeProgress(progress).slice(0, (process.stderr.columns || 80) - 1));
  }

  echo(text: string, stream: OutputStream = "stdout"): void {
    if (text === "") return;
    this.clear();
    process[stream].write(text);
    this.outputIsMidLine = !text.endsWith("\n");
  }

  clear(): void {
    if (this.isShown) process.stderr.write(ERASE_LINE);
    this.isShown = false;
  }

  finish(): void {
    this.clear();
    if (this.outputIsMidLine) this.echo("\n");
  }
}

export function describeProgress({ tick, fraction, hostSeconds, instructions, accesses }: Progress): string {
  const parts = [`${formatTime(tick)} simulated`];
  if (instructions > 0) parts.push(`${formatCount(instructions)} instructions`);
  else if (accesses > 0) parts.push(`${formatCount(accesses)} accesses`);
  if (fraction !== null) parts.unshift(`${Math.floor(100 * fraction)}%`);
  if (fraction && hostSeconds > 1) parts.push(`${formatWait((hostSeconds * (1 - fraction)) / fraction)} left`);
  return parts.join(", ");
}
