import { existsSync, renameSync, rmSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../../sim/kernel/errors";
import type { StatDump } from "../../sim/stats/records";
import type { ResolvedSystem } from "../../sim/system/resolved";
import { PendingFile, UNFINISHED, writing } from "./disk";
import { clearUnfinished } from "./folder";
import { dumpToJson, toJson } from "./json";
import { RESULTS_VERSION } from "./types";
import type { RunReport, Timeline } from "./types";
import { formatDump } from "./write-stats-text";

const PROGRAM_OUTPUTS = ["stdout.txt", "stderr.txt"] as const;

/**
 * Writes a run into a folder that it has claimed. No file takes its real name until all are whole, and run.json
 * comes last, so a run that dies leaves earlier results as they were.
 */
export class ResultsWriter {
  private readonly files = new Map<string, PendingFile>();
  private readonly text: PendingFile;
  private readonly json: PendingFile;
  private dumpCount = 0;

  constructor(
    readonly folder: string,
    system: ResolvedSystem,
  ) {
    this.text = this.create("stats.txt");
    this.json = this.create("stats.json");
    this.json.write(`{"version":${RESULTS_VERSION},"dumps":[\n`);
    this.create("system.json").write(`${toJson({ version: RESULTS_VERSION, ...system })}\n`);
    this.create("samples.json");
    this.create("run.json");
  }

  create(name: string): PendingFile {
    if (name !== basename(name) || this.files.has(name) || PROGRAM_OUTPUTS.some((taken) => taken === name)) {
      throw new InputError(`${name} cannot be an output: it must be a plain file name that the run does not yet use`);
    }
    const file = new PendingFile(join(this.folder, name));
    this.files.set(name, file);
    return file;
  }

  /** Where someone else may write a file that is then committed with the rest. */
  pendingPath(name: (typeof PROGRAM_OUTPUTS)[number]): string {
    return join(this.folder, name + UNFINISHED);
  }

  addDump(dump: StatDump): void {
    this.text.write(formatDump(dump));
    this.json.write((this.dumpCount++ === 0 ? "" : ",\n") + dumpToJson(dump));
  }

  /** Lets someone who follows a long run's files see what has been written. */
  flush(): void {
    for (const file of this.files.values()) file.flush();
  }

  commit(outcome: Omit<RunReport, "files">, timeline: Timeline): RunReport {
    const printed = PROGRAM_OUTPUTS.filter((name) => existsSync(this.pendingPath(name)));
    const report = { ...outcome, files: [...this.files.keys(), ...printed].sort() };
    const last = this.files.get("run.json")!;
    this.json.write(`\n],"status":"${report.status}"}\n`);
    this.files.get("samples.json")!.write(`${toJson({ version: RESULTS_VERSION, ...timeline })}\n`);
    last.write(`${toJson({ version: RESULTS_VERSION, ...report }, 2)}\n`);
    for (const file of this.files.values()) file.close();
    writing(this.folder, () => {
      // An earlier run's output must not pass for this one's.
      const stale = existsSync(last.file) ? ["run.json", ...PROGRAM_OUTPUTS] : [];
      for (const name of stale) rmSync(join(this.folder, name), { force: true });
      for (const name of printed) renameSync(this.pendingPath(name), join(this.folder, name));
    });
    for (const file of this.files.values()) if (file !== last) file.commit();
    last.commit();
    this.files.clear();
    return report;
  }

  /** Gives up the folder, and whatever was not committed. */
  release(): void {
    for (const file of this.files.values()) file.discard();
    clearUnfinished(this.folder);
  }
}
