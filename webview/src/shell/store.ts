import type { Picture } from "../../../server/src/protocol/debug";
import { unpack } from "../../../server/src/protocol/packed";
import type { RunSummary } from "../../../server/src/protocol/runs";
import type { PanelSubject, ViewRequest } from "../../../server/src/protocol/webview";
import { isPointerDown } from "../dom";
import { host } from "../host";
import { OpenRun } from "../results/open-run";

/**
 * `subject`: another file or run was chosen. `runs`: the list changed. `run`: the open run was loaded, or another
 * of its dumps. `samples`: the live run moved on. `description`: the subject's text changed.
 */
export type Change = "subject" | "runs" | "run" | "samples" | "pins" | "description" | "cursor" | "picture";

/** Views redraw no more often than this during a run, which leaves the processor to the simulation. */
const REDRAW_MS = 400;
/** Views wait for a pause in the typing, so that completion and diagnostics never queue behind a drawing. */
const TYPING_PAUSE_MS = 150;

/** What all views share: the subject, the list of runs and the run that is open. */
export class Store {
  subject: PanelSubject = {};
  runs: RunSummary[] = [];
  pins: string[] = [];
  /** The debugger's paused run. */
  picture: Picture | null = null;
  cursor: { file: string; line: number } | undefined;
  /** The subject's run, once it is loaded. */
  run: OpenRun | undefined;
  runError: string | undefined;

  onChange: (change: Change) => void = () => undefined;
  /** Turns to another view. */
  navigate: (request: ViewRequest) => void = () => undefined;

  private loads = 0;
  private isRedrawDue = false;
  private typingTimer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    host.on("subject", (subject) => this.takeSubject(subject));
    host.on("runs", (runs) => this.takeRuns(runs));
    host.on("pins", (pins) => (this.pins = pins));
    host.on("picture", (picture) => {
      this.picture = picture;
      this.onChange("picture");
    });
    host.on("cursor", (cursor) => {
      this.cursor = cursor;
      this.onChange("cursor");
    });
    host.on("descriptionChanged", ({ file }) => {
      if (file !== this.subject.file) return;
      clearTimeout(this.typingTimer);
      this.typingTimer = setTimeout(() => this.onChange("description"), TYPING_PAUSE_MS);
    });
    host.on("runChanged", (summary) => {
      if (summary.folder !== this.run?.summary.folder || summary.status !== "running") return;
      this.run.summary = summary;
      this.redrawSoon();
    });
    host.on("runSampled", ({ folder, update }) => {
      if (folder !== this.run?.summary.folder) return;
      this.run.series.apply(unpack(update));
      this.redrawSoon();
    });
  }

  choose(subject: PanelSubject): void {
    void host.request("editor/setSubject", subject);
  }

  async chooseDump(index: number): Promise<void> {
    await this.run?.loadDump(index);
    this.onChange("run");
  }

  togglePin(line: string): void {
    this.pins = this.pins.includes(line) ? this.pins.filter((other) => other !== line) : [...this.pins, line];
    void host.request("editor/setPins", { lines: this.pins });
    if (this.run?.isLive) void host.request("uncore/watchLines", { folder: this.run.summary.folder, lines: this.pins });
    this.onChange("pins");
  }

  private takeSubject(subject: PanelSubject): void {
    const isOtherRun = subject.run !== this.subject.run;
    this.subject = subject;
    if (isOtherRun) {
      this.run = this.runError = undefined;
      void this.loadRun();
    }
    this.onChange("subject");
  }

  private takeRuns(runs: RunSummary[]): void {
    this.runs = runs;
    this.reloadIfEnded();
    this.onChange("runs");
  }

  private reloadIfEnded(): void {
    const listed = this.runs.find(({ folder }) => folder === this.run?.summary.folder);
    if (!this.run?.isLive || listed === undefined || listed.status === "running") return;
    this.run.summary = listed;
    // A run that was cut short left nothing to load, and what was seen of it is worth keeping.
    if (listed.status === "interrupted") this.onChange("run");
    else void this.loadRun();
  }

  private async loadRun(): Promise<void> {
    const load = ++this.loads;
    if (this.subject.run === undefined) return;
    const loaded = await OpenRun.load(this.subject.run).catch((error: Error) => error);
    if (load !== this.loads) return;
    if (loaded instanceof Error) this.runError = loaded.message;
    else this.run = loaded;
    this.reloadIfEnded();
    this.onChange("run");
  }

  private redrawSoon(): void {
    if (this.isRedrawDue) return;
    this.isRedrawDue = true;
    // A hidden page gets no animation frames, and so does no drawing.
    setTimeout(
      () =>
        requestAnimationFrame(() => {
          this.isRedrawDue = false;
          if (!isPointerDown()) this.onChange("samples");
        }),
      REDRAW_MS,
    );
  }
}
