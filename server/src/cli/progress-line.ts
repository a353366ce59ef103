import { formatWait } from "../protocol/labels";
import type { Progress } from "../run/progress";
import type { OutputStream } from "../sim/cpu/program-host";
import { formatCount, formatTime } from "../sim/declare/units";
import { StatusLine } from "./status-line";

const REDRAW_SECONDS = 0.2;

/** One line on a terminal that tells how far a run has come, and makes way for the program's own output. */
export class ProgressLine {
  private readonly line: StatusLine;
  private drawnAt = 0;
  private outputIsMidLine = false;

  constructor(quiet: boolean) {
    this.line = new StatusLine(quiet);
  }

  show(progress: Progress): void {
    if (this.outputIsMidLine || progress.hostSeconds - this.drawnAt < REDRAW_SECONDS) return;
    this.drawnAt = progress.hostSeconds;
    this.line.show(describeProgress(progress));
  }

  echo(text: string, stream: OutputStream = "stdout"): void {
    if (text === "") return;
    this.clear();
    process[stream].write(text);
    this.outputIsMidLine = !text.endsWith("\n");
  }

  clear(): void {
    this.line.clear();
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
