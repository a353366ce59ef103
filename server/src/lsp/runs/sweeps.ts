import { existsSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { sweepChoices } from "../../language/editor/sweep-choices";
import { pack } from "../../protocol/packed";
import type { SweepEnd, SweepPlace, SweepProgress, SweepResults } from "../../protocol/sweeps";
import { hasErrors } from "../../run/problems";
import { defaultSweepFolder, MANIFEST, readManifest } from "../../run/sweep/folder";
import { runSweep } from "../../run/sweep/sweep";
import { SweepTable } from "../../run/sweep/table";
import { InputError } from "../../sim/kernel/errors";
import type { Workspace } from "../workspace";
import type { Messenger } from "./messenger";

const NEWS_MS = 400;

interface LiveSweep {
  stopper: AbortController;
  progress: SweepProgress;
  ended?: Promise<unknown>;
}

const folderOf = (place: SweepPlace): string =>
  "file" in place ? defaultSweepFolder(dirname(place.file), place.file) : place.folder;

/** Runs sweeps for the editor, and reads their results. */
export class Sweeps {
  /** By folder. */
  private readonly live = new Map<string, LiveSweep>();
  private shown: { table: SweepTable; stamp: number } | undefined;

  constructor(
    private readonly messenger: Messenger,
    private readonly workspace: Workspace,
  ) {
    messenger.answer("uncore/sweepChoices", async ({ file }) => {
      const uri = workspace.uriOf(file);
      await workspace.whenLoaded(uri);
      const description = workspace.analysisOf(uri);
      if (!description.graph || description.program.sweep || hasErrors(description.problems)) return null;
      return sweepChoices(description, (name, value) =>
        workspace.resolve(uri, [{ name, value, folder: dirname(file) }]),
      );
    });
    messenger.answer("uncore/runSweep", ({ file, skipInvalid, jobs }) => this.run(file, skipInvalid, jobs));
    messenger.answer("uncore/stopSweep", async (place) => (await stop(this.live.get(folderOf(place)))) ?? null);
    messenger.answer("uncore/readSweep", async ({ place, columns }) => {
      const isUnswept = "file" in place && !existsSync(join(folderOf(place), MANIFEST));
      return isUnswept ? null : pack(await this.read(folderOf(place), columns));
    });
  }

  async stopAll(): Promise<void> {
    await Promise.all([...this.live.values()].map(stop));
  }

  private async run(file: string, skipInvalid: boolean, jobs?: number): Promise<SweepEnd> {
    if (!this.workspace.trusted) throw new InputError("nothing runs in an untrusted workspace");
    const folder = folderOf({ file });
    if (this.live.has(folder)) throw new InputError("it is running already");
    const sweep: LiveSweep = {
      stopper: new AbortController(),
      progress: { stage: "checking", done: 0, total: 0, failed: 0 },
    };
    this.live.set(folder, sweep);
    const timer = setInterval(() => this.messenger.notify("sweepChanged", { file, progress: sweep.progress }), NEWS_MS);
    const { signal } = sweep.stopper;
    const running = runSweep({
      file,
      folder,
      skipInvalid,
      jobs,
      signal,
      onProgress: (progress) => (sweep.progress = progress),
    });
    sweep.ended = running.catch(() => undefined);
    try {
      const { outcome, counts, fault } = await running;
      return { outcome, counts, fault };
    } finally {
      clearInterval(timer);
      this.live.delete(folder);
      this.messenger.notify("sweepChanged", { file });
    }
  }

  private async read(folder: string, wanted: string[]): Promise<SweepResults> {
    const stamp = statSync(join(folder, MANIFEST), { throwIfNoEntry: false })?.mtimeMs;
    if (stamp === undefined) throw new InputError(`this is no sweep's folder: it has no ${MANIFEST}`, { file: folder });
    if (this.shown?.table.folder !== folder || this.shown.stamp !== stamp) {
      this.shown = { table: new SweepTable(folder, readManifest(folder)), stamp };
    }
    const { table } = this.shown;
    await table.refresh();
    const { rows, columns, manifest } = table;
    const sent = columns.filter(({ name, format }) => format !== undefined || wanted.includes(name));
    const values = Object.fromEntries(sent.map(({ name }) => [name, rows.map((_, row) => table.value(row, name))]));
    return { folder, source: manifest.source, axes: manifest.axes, rows, columns, values };
  }
}

async function stop(sweep: LiveSweep | undefined): Promise<void> {
  sweep?.stopper.abort();
  await sweep?.ended;
}
