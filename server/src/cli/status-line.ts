const ERASE_LINE = "\r\x1b[K";

/** A line on a terminal that is written over and over. Anywhere else it prints nothing. */
export class StatusLine {
  private readonly isEnabled: boolean;
  private shown = "";

  constructor(quiet: boolean) {
    this.isEnabled = !quiet && process.stderr.isTTY === true && process.env.TERM !== "dumb";
  }

  show(text: string): void {
    if (!this.isEnabled || text === this.shown) return;
    this.shown = text;
    process.stderr.write(ERASE_LINE + text.slice(0, (process.stderr.columns || 80) - 1));
  }

  clear(): void {
    if (this.shown !== "") process.stderr.write(ERASE_LINE);
    this.shown = "";
  }
}
