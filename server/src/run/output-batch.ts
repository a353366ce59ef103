/** Gathers a program's live output between two messages, and cuts it so that a flood cannot swamp the editor. */
export class OutputBatch {
  private text = "";

  constructor(private readonly most: number) {}

  add(text: string): void {
    if (this.text.length <= this.most) this.text += text;
  }

  /** Gives what has come since the last time. */
  take(): string {
    const { text, most } = this;
    this.text = "";
    return text.length > most ? `${text.slice(0, most)}\n[too fast to show; all of it is in the run's folder]\n` : text;
  }
}
