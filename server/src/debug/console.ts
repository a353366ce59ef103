import type { Mailbox, OutputCategory } from "./messages";

const FLUSH_MS = 50;
/** Text past this between two flushes is dropped, so that a flood cannot swamp the editor. */
const MOST_TEXT = 1 << 18;

/** Gathers what a run prints into few messages. */
export class DebugConsole {
  private pieces: { category: OutputCategory; text: string }[] = [];
  private length = 0;
  private dueAt = 0;

  constructor(private readonly mailbox: Mailbox) {}

  write(category: OutputCategory, text: string): void {
    const room = MOST_TEXT - this.length;
    this.length += text.length;
    if (room <= 0) return;
    const last = this.pieces.at(-1);
    if (last?.category === category) last.text += text.slice(0, room);
    else this.pieces.push({ category, text: text.slice(0, room) });
  }

  flushIfDue(): void {
    if (this.length > 0 && performance.now() >= this.dueAt) this.flush();
  }

  flush(): void {
    const dropped = this.length - MOST_TEXT;
    if (dropped > 0)
      this.pieces.push({ category: "console", text: `\n[${dropped} characters came too fast to show]\n` });
    for (const piece of this.pieces.splice(0)) this.mailbox.send({ kind: "output", ...piece });
    this.length = 0;
    this.dueAt = performance.now() + FLUSH_MS;
  }
}
