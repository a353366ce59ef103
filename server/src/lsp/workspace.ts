import { basename, join } from "node:path";
import { Emitter } from "vscode-languageserver";
import { URI } from "vscode-uri";
import { diskFiles } from "../formats/disk-files";
import { checkTrafficInputs } from "../formats/trace/check-inputs";
import { resolveDescription } from "../language";
import type { Description, Files, Override } from "../language";
import { Problems } from "../language/problems";
import { Program } from "../language/resolve/program";
import { hasErrors } from "../run/problems";
import { builtIns } from "../sim/built-ins";
import { WorkspacePlugins } from "./plugins";

interface OpenDocument {
  uri: string;
  text: string;
  version: number;
  analysis?: Description;
  /** The paths that its analysis read or looked for. */
  touched: Set<string>;
}

/** Bounds the search for files that import another. */
const MOST_FOLDERS_SEARCHED = 2000;
const NEVER_SEARCHED = /^(\.|node_modules$|uncore-runs$)/;

/** The descriptions that the editor has open, over those on disk. Analyses are made when needed, and kept until stale. */
export class Workspace {
  /** Whether the user's code and programs may be run. */
  trusted = false;
  folders: string[] = [];
  readonly plugins = new WorkspacePlugins((file) => this.changed((touched) => touched.has(file)));
  /** Open documents win over the disk. */
  readonly files: Files = {
    ...diskFiles,
    read: (path) => this.documents.get(path)?.text ?? diskFiles.read(path),
    exists: (path) => this.documents.has(path) || diskFiles.exists!(path),
    loadPlugin: (path) =>
      this.trusted ? this.plugins.get(path) : { problem: "code is loaded only in a trusted workspace" },
  };

  private readonly documents = new Map<string, OpenDocument>();
  private readonly analysed = new Emitter<string>();
  private readonly stale = new Set<OpenDocument>();
  private refreshing?: NodeJS.Immediate;

  /** Fires with an open document's URI after it, or a file that it depends on, has changed. */
  readonly onDidAnalyse = this.analysed.event;

  /** A document that is no file, such as an untitled one, is given a path in the first folder. */
  pathOf(uri: string): string {
    const { scheme, fsPath, path } = URI.parse(uri);
    return scheme === "file" ? fsPath : join(this.folders[0] ?? process.cwd(), `${basename(path)} (${scheme})`);
  }

  uriOf(path: string): string {
    return this.documents.get(path)?.uri ?? URI.file(path).toString();
  }

  versionOf(uri: string): number | undefined {
    return this.documents.get(this.pathOf(uri))?.version;
  }

  update(uri: string, text: string, version: number): void {
    const path = this.pathOf(uri);
    this.stale.delete(this.documents.get(path)!);
    this.documents.set(path, { uri, text, version, touched: new Set([path]) });
    this.changed((touched) => touched.has(path));
  }

  close(uri: string): void {
    const path = this.pathOf(uri);
    this.stale.delete(this.documents.get(path)!);
    this.documents.delete(path);
    this.changed((touched) => touched.has(path));
  }

  /** Without paths, anything may have changed. */
  changedOnDisk(paths?: readonly string[]): void {
    this.plugins.refresh(paths);
    const closed = paths?.filter((path) => !this.documents.has(path));
    // A folder that is moved or deleted is reported without its files.
    this.changed((touched) => closed?.some((path) => [...touched].some((own) => own.startsWith(path))) ?? true);
  }

  /** Throws an InputError for a file that is neither open nor readable. */
  analysisOf(uri: string): Description {
    const document = this.documents.get(this.pathOf(uri));
    if (document === undefined) return this.resolve(uri);
    const noting =
      <T>(use: (path: string) => T) =>
      (path: string): T => (document.touched.add(path), use(path));
    const { read, exists, loadPlugin } = this.files;
    const files = {
      ...this.files,
      read: noting(read),
      exists: noting(exists!),
      loadPlugin: loadPlugin && noting(loadPlugin),
    };
    return (document.analysis ??= this.resolve(uri, [], files));
  }

  /** Waits until the components that a description imports are loaded, as they now are on disk. */
  async whenLoaded(uri: string): Promise<void> {
    this.plugins.refresh();
    await Promise.all(this.plugins.loading(this.analysisOf(uri).program.dependencies));
  }

  resolve(uri: string, overrides: readonly Override[] = [], files = this.files): Description {
    const path = this.pathOf(uri);
    const description = resolveDescription(path, files.read(path), files, { overrides });
    if (description.graph && !hasErrors(description.problems))
      description.problems.push(...checkTrafficInputs(description.graph));
    return description;
  }

  /** Every other description, open or in the folders, that shares a file with this one. */
  relatives({ main, parsed }: Program): Program[] {
    const roots = this.folders.length > 0 ? this.folders : [main.source.folder];
    const paths = new Set([...this.documents.keys(), ...descriptionsUnder(roots)]);
    paths.delete(main.source.file);
    return [...paths].flatMap((path) => {
      try {
        const text = this.files.read(path);
        const program = text.includes("import")
          ? new Program(path, text, { ...this.files, loadPlugin: undefined }, builtIns, new Problems())
          : undefined;
        return program && [...program.parsed.keys()].some((file) => parsed.has(file)) ? [program] : [];
      } catch {
        // What cannot be read refers to nothing.
        return [];
      }
    });
  }

  private changed(affects: (touched: ReadonlySet<string>) => boolean): void {
    for (const document of this.documents.values()) {
      if (!affects(document.touched)) continue;
      document.analysis = undefined;
      this.stale.add(document);
    }
    if (this.stale.size > 0) this.refreshSoon();
  }

  /** One document at a time, so that requests and newer edits get in between. */
  private refreshSoon(): void {
    this.refreshing ??= setImmediate(() => {
      this.refreshing = undefined;
      const [document] = this.stale;
      this.stale.delete(document);
      if (this.stale.size > 0) this.refreshSoon();
      if (document === undefined) return;
      // It is analysed again when they have loaded, and until then its problems would only flicker.
      const isWaiting = this.plugins.loading(this.analysisOf(document.uri).program.dependencies).length > 0;
      if (!isWaiting) this.analysed.fire(document.uri);
    });
  }
}

function descriptionsUnder(roots: readonly string[]): string[] {
  const folders = [...roots];
  const found: string[] = [];
  for (let next = 0; next < folders.length && next < MOST_FOLDERS_SEARCHED; next++) {
    for (const name of diskFiles.list!(folders[next])) {
      if (name.endsWith(".uncore")) found.push(join(folders[next], name));
      else if (name.endsWith("/") && !NEVER_SEARCHED.test(name.slice(0, -1))) folders.push(join(folders[next], name));
    }
  }
  return found;
}
