import * as fs from "node:fs";
import * as path from "node:path";
import { CallFailure, Errno } from "../sim/cpu/linux/errno";
import type { Failure, FileStatus, OpenMode, ProgramFiles } from "../sim/cpu/program-host";

/** The largest file that a program may write. */
const FILE_LIMIT = 2 ** 32;

/** Written files by their path below the folder that holds them; a folder has no bytes. */
export type StoredFiles = [name: string, bytes: Uint8Array | null][];

/** What the programs of one run have written. Anything else in that folder is left from another run, and is not seen. */
export class WrittenFiles {
  private readonly isFolderByName = new Map<string, boolean>();

  constructor(private readonly root: string) {}

  has(name: string): boolean {
    return this.isFolderByName.has(name);
  }

  /** The entries directly inside a folder. */
  inside(folder: string): [string, boolean][] {
    return [...this.isFolderByName]
      .filter(([name]) => path.dirname(name) === (folder || "."))
      .map(([name, isFolder]) => [path.basename(name), isFolder]);
  }

  placeOf(name: string): string {
    return path.join(this.root, name);
  }

  /** Makes a new empty file or folder, and returns where it is. */
  create(name: string, isFolder: boolean): string {
    const place = this.placeOf(name);
    if (!isWithin(this.root, place) || place === this.root) throw new CallFailure(Errno.EACCES);
    const parent = path.dirname(name);
    if (parent === ".") makeRealFolder(this.root);
    else if (!this.isFolderByName.get(parent)) this.create(parent, true);
    if (isFolder) {
      makeRealFolder(place);
    } else {
      // Never write through whatever is there already: it may be a link.
      fs.rmSync(place, { force: true });
      fs.writeFileSync(place, "", { flag: "wx" });
    }
    this.isFolderByName.set(name, isFolder);
    return place;
  }

  remove(name: string): void {
    if (this.isFolderByName.get(name)) fs.rmdirSync(this.placeOf(name));
    else fs.unlinkSync(this.placeOf(name));
    this.isFolderByName.delete(name);
  }

  rename(from: string, to: string): void {
    if (!this.has(to)) this.create(to, this.isFolderByName.get(from)!);
    fs.renameSync(this.placeOf(from), this.placeOf(to));
    for (const [name, isFolder] of [...this.isFolderByName]) {
      if (name !== from && !name.startsWith(from + path.sep)) continue;
      this.isFolderByName.delete(name);
      this.isFolderByName.set(to + name.slice(from.length), isFolder);
    }
  }

  store(): StoredFiles {
    return [...this.isFolderByName].map(([name, isFolder]) => [
      name.replaceAll(path.sep, "/"),
      isFolder ? null : fs.readFileSync(this.placeOf(name)),
    ]);
  }

  restore(files: StoredFiles): void {
    for (const [name, bytes] of files) {
      const place = this.create(path.normalize(name), bytes === null);
      if (bytes !== null) fs.writeFileSync(place, bytes);
    }
  }
}

/** One process's view: its folders to read, with what the run has written laid over the first. */
export class ConfinedFiles implements ProgramFiles {
  private readonly folder: string;
  private readonly readable: string[];
  private readonly handles = new Set<number>();

  constructor(
    folder: string,
    alsoReadable: readonly string[],
    private readonly written: WrittenFiles,
    private readonly onInput?: (file: string) => void,
  ) {
    this.folder = path.resolve(folder);
    const listed = [this.folder, ...alsoReadable];
    this.readable = [...listed, ...listed.filter(fs.existsSync).map((name) => fs.realpathSync(name))];
  }

  open(name: string, mode: OpenMode): number | Failure {
    return attempt(() => {
      const status = this.status(name);
      const exists = typeof status !== "number";
      if (!exists && (status !== Errno.ENOENT || !mode.create)) return status;
      if (exists && mode.create && mode.exclusive) return Errno.EEXIST;
      if (exists && status.isFolder) return Errno.EISDIR;
      const changes = mode.write || !exists;
      const handle = changes ? fs.openSync(this.ownCopy(name, exists), "r+") : fs.openSync(this.locate(name), "r");
      this.handles.add(handle);
      if (changes && mode.truncate) fs.ftruncateSync(handle);
      return handle;
    });
  }

  close(handle: number): void {
    if (this.handles.delete(handle)) fs.closeSync(handle);
  }

  closeAll(): void {
    for (const handle of this.handles) this.close(handle);
  }

  read(handle: number, position: number, size: number): Uint8Array | Failure {
    return attempt(() => {
      const bytes = new Uint8Array(Math.max(0, Math.min(size, this.size(handle) - position)));
      return bytes.length === 0 ? bytes : bytes.subarray(0, fs.readSync(handle, bytes, 0, bytes.length, position));
    });
  }

  write(handle: number, position: number, bytes: Uint8Array): number | Failure {
    if (position + bytes.length > FILE_LIMIT) return Errno.EFBIG;
    return attempt(() => fs.writeSync(this.own(handle), bytes, 0, bytes.length, position));
  }

  truncate(handle: number, size: number): 0 | Failure {
    return size > FILE_LIMIT ? Errno.EFBIG : succeeds(() => fs.ftruncateSync(this.own(handle), size));
  }

  size(handle: number): number {
    return attempt(() => fs.fstatSync(this.own(handle)).size);
  }

  status(name: string): FileStatus | Failure {
    return attempt(() => {
      const found = fs.statSync(this.locate(name));
      if (found.isDirectory()) return { isFolder: true, size: 0 };
      // A device, pipe or socket would lead out of the folder.
      return found.isFile() ? { isFolder: false, size: found.size } : Errno.EACCES;
    });
  }

  list(name: string): [string, boolean][] | Failure {
    return attempt(() => {
      const inputs = attempt(() => fs.readdirSync(this.locateInput(name), { withFileTypes: true }));
      const own = this.ownName(name);
      if (typeof inputs === "number" && (own === undefined || !this.written.has(own))) return inputs;
      const entries = new Map([
        ...(typeof inputs === "number" ? [] : inputs).map((entry) => [entry.name, entry.isDirectory()] as const),
        ...(own === undefined ? [] : this.written.inside(own)),
      ]);
      return [...entries].sort(([a], [b]) => (a < b ? -1 : 1));
    });
  }

  makeFolder(name: string): 0 | Failure {
    if (typeof this.status(name) !== "number") return Errno.EEXIST;
    return succeeds(() => this.written.create(this.writableName(name), true));
  }

  remove(name: string): 0 | Failure {
    return succeeds(() => this.written.remove(this.writtenName(name)));
  }

  rename(from: string, to: string): 0 | Failure {
    return succeeds(() => this.written.rename(this.writtenName(from), this.writableName(to)));
  }

  /** A handle from an abandoned future may be closed, and its number in use elsewhere. */
  private own(handle: number): number {
    if (!this.handles.has(handle)) throw new CallFailure(Errno.EBADF);
    return handle;
  }

  /** The path below the process's folder, if it is there. */
  private ownName(name: string): string | undefined {
    const place = path.resolve(this.folder, name);
    return isWithin(this.folder, place) ? path.relative(this.folder, place) : undefined;
  }

  private writableName(name: string): string {
    const own = this.ownName(name);
    if (!own) throw new CallFailure(Errno.EACCES);
    const parent = this.status(path.dirname(own));
    if (typeof parent === "number") throw new CallFailure(parent);
    if (!parent.isFolder) throw new CallFailure(Errno.ENOTDIR);
    return own;
  }

  /** Inputs cannot be removed or moved. */
  private writtenName(name: string): string {
    this.locate(name);
    const own = this.writableName(name);
    if (!this.written.has(own)) throw new CallFailure(Errno.EACCES);
    return own;
  }

  /** The place of a file that may be changed, which for an input is a copy. */
  private ownCopy(name: string, exists: boolean): string {
    const own = this.writableName(name);
    if (this.written.has(own)) return this.written.placeOf(own);
    const content = exists ? fs.readFileSync(this.locateInput(name)) : "";
    const place = this.written.create(own, false);
    fs.writeFileSync(place, content);
    return place;
  }

  private locate(name: string): string {
    const own = this.ownName(name);
    return own !== undefined && this.written.has(own) ? this.written.placeOf(own) : this.locateInput(name);
  }

  /** Checked before following links, so that nothing is learnt about the outside, and again after. */
  private locateInput(name: string): string {
    const confined = (place: string): string => {
      if (!this.readable.some((folder) => isWithin(folder, place))) throw new CallFailure(Errno.EACCES);
      return place;
    };
    const sought = confined(path.resolve(this.folder, name));
    this.onInput?.(sought);
    return confined(fs.realpathSync(sought));
  }
}

function isWithin(folder: string, place: string): boolean {
  const relative = path.relative(folder, place);
  return relative !== ".." && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

function makeRealFolder(place: string): void {
  if (fs.lstatSync(place, { throwIfNoEntry: false })?.isDirectory()) return;
  fs.rmSync(place, { force: true });
  fs.mkdirSync(place, { recursive: true });
}

/** Turns the host's errors into Linux's. */
function attempt<Result>(action: () => Result): Result | Failure {
  try {
    return action();
  } catch (error) {
    if (error instanceof CallFailure) return error.errno;
    const { code } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    return Errno[code as keyof typeof Errno] ?? Errno.EIO;
  }
}

function succeeds(action: () => void): 0 | Failure {
  return attempt(() => {
    action();
    return 0;
  });
}
