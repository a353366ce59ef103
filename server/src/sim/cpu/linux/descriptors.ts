import { InputError } from "../../kernel/errors";
import { notState } from "../../kernel/snapshot";
import type { Process } from "../process/process";
import type { Failure, FileStatus, OpenMode, ProgramFiles } from "../program-host";
import { CallFailure, Errno } from "./errno";

/** What the program is told its folder is called, so that nothing depends on where that really is. */
export const GUEST_FOLDER = "/uncore";
export const DESCRIPTOR_LIMIT = 1024;

const NAMELESS = ".nameless";

const DEVICES: Record<string, OpenFile["kind"]> = {
  "/dev/null": "null",
  "/dev/zero": "zero",
  "/dev/random": "random",
  "/dev/urandom": "random",
  "/dev/stdin": "stdin",
  "/dev/stdout": "stdout",
  "/dev/stderr": "stderr",
  "/sys/devices/system/cpu/online": "cpu-list",
  "/sys/devices/system/cpu/possible": "cpu-list",
};

export const isDevice = (path: string): boolean => Object.hasOwn(DEVICES, path);

/** The C library looks here as a matter of course, and copes with finding nothing. */
const SYSTEM_FOLDERS = /^\/(proc|sys|etc|usr|lib|dev)(\/|$)/;

/** Plain data, shared by descriptors that duplicate each other. */
export interface OpenFile {
  kind: "file" | "folder" | "stdin" | "stdout" | "stderr" | "null" | "zero" | "random" | "cpu-list";
  path: string;
  /** The host's, for a `file`. */
  handle: number;
  position: number;
  readable: boolean;
  writable: boolean;
  appends: boolean;
  /** It has been removed, and lasts only while it is open. */
  isNameless?: boolean;
}

export interface StoredDescriptors {
  currentFolder: string;
  /** A file that has lost its name is stored with its bytes. */
  files: (OpenFile & { content?: number[] })[];
  /** Places in `files`, or -1. */
  table: number[];
}

export interface OpenRequest extends OpenMode {
  read: boolean;
  append: boolean;
}

export const READ_ONLY: OpenRequest = {
  read: true,
  write: false,
  create: false,
  exclusive: false,
  truncate: false,
  append: false,
};

/** A process's open files and current folder. Every dealing with the host goes through the journal. */
export class Descriptors {
  table: (OpenFile | null)[] = [];
  /** Absolute, or relative to the process's folder. */
  currentFolder = ".";
  private readonly files: ProgramFiles;

  constructor(private readonly process: Process) {
    const { cwd, readable_folders } = process.params;
    this.files = notState(process.sim.host.programs.files(cwd, readable_folders));
  }

  /** Does nothing if a checkpoint has brought its own. */
  openStandardStreams(): void {
    if (this.table.length > 0) return;
    const { output, errout } = this.process.params;
    const standardOutput = this.openOutput(output);
    const standardError = errout === output ? standardOutput : this.openOutput(errout);
    this.table = [this.open("/dev/stdin", READ_ONLY), standardOutput, standardError];
  }

  get(descriptor: number): OpenFile {
    const file = this.table[descriptor];
    if (!file) throw new CallFailure(Errno.EBADF);
    return file;
  }

  /** Gives a file the lowest free descriptor from `lowest` on. */
  add(file: OpenFile, lowest = 0): number {
    let descriptor = lowest;
    while (this.table[descriptor]) descriptor++;
    if (descriptor >= DESCRIPTOR_LIMIT) {
      this.release(file);
      throw new CallFailure(Errno.EMFILE);
    }
    while (this.table.length < descriptor) this.table.push(null);
    this.table[descriptor] = file;
    return descriptor;
  }

  close(descriptor: number): void {
    const file = this.get(descriptor);
    this.table[descriptor] = null;
    this.release(file);
  }

  /** The path that the host knows for a name that the program gives from within a folder. */
  resolve(folder: string, name: string): string {
    if (name === "") throw new CallFailure(Errno.ENOENT);
    const isInFolder = name === GUEST_FOLDER || name.startsWith(`${GUEST_FOLDER}/`);
    const whole = isInFolder
      ? `.${name.slice(GUEST_FOLDER.length)}`
      : name.startsWith("/")
        ? name
        : `${folder}/${name}`;
    const parts: string[] = [];
    for (const part of whole.split("/")) {
      if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
      else if (part !== "" && part !== ".") parts.push(part);
    }
    return (whole.startsWith("/") ? "/" : "") + parts.join("/") || ".";
  }

  open(path: string, request: OpenRequest): OpenFile {
    const file = {
      path,
      handle: -1,
      position: 0,
      readable: request.read,
      writable: request.write,
      appends: request.append,
    };
    if (isDevice(path)) return { ...file, kind: DEVICES[path] };
    const handle = this.ask("open", (files) => files.open(path, request));
    if (handle === Errno.EISDIR && !request.write && !request.create) return { ...file, kind: "folder" };
    return { ...file, kind: "file", handle: this.checked(handle, path, request.write || request.create) };
  }

  status(path: string): FileStatus {
    if (isDevice(path)) return { isFolder: false, size: 0 };
    return this.checked(
      this.ask("status", (files) => files.status(path)),
      path,
      false,
    );
  }

  sizeOf(file: OpenFile): number {
    return file.kind === "file" ? this.ask("size", (files) => files.size(file.handle)) : 0;
  }

  read(file: OpenFile, position: number, size: number): Uint8Array {
    const { process } = this;
    if (!file.readable) throw new CallFailure(Errno.EBADF);
    switch (file.kind) {
      case "file":
        return orFail(this.ask("read", (files) => files.read(file.handle, position, size)));
      case "stdin":
        return this.ask("input", () => process.sim.host.programs.readInput(process.params.input, position, size));
      case "cpu-list":
        return new TextEncoder().encode(`0-${process.coreCount - 1}\n`).subarray(position, position + size);
      case "random":
        return process.randomBytes(size);
      case "folder":
        throw new CallFailure(Errno.EISDIR);
      default:
        return new Uint8Array(file.kind === "zero" ? size : 0);
    }
  }

  write(file: OpenFile, position: number, bytes: Uint8Array): number {
    const { kind } = file;
    if (!file.writable) throw new CallFailure(Errno.EBADF);
    if (kind === "file") return orFail(this.ask("write", (files) => files.write(file.handle, position, bytes)));
    if (kind === "stdout" || kind === "stderr")
      this.ask("print", () => this.process.sim.host.programs.print(kind, bytes));
    return bytes.length;
  }

  ask<Result>(action: string, perform: (files: ProgramFiles) => Result): Result {
    return this.process.machine.journal.once(action, () => perform(this.files));
  }

  /** Throws a failure, and tells the user if it is the confinement's doing. */
  checked<Result>(result: Result | Failure, path: string, changes: boolean): Result {
    if (result !== Errno.EACCES) return orFail(result);
    if (!changes && SYSTEM_FOLDERS.test(path)) throw new CallFailure(Errno.ENOENT);
    this.process.warn(
      changes
        ? `the program may not change ${JSON.stringify(path)}. It can write new files inside its folder, and they go to files/ in the run's folder`
        : `the program may not read ${JSON.stringify(path)}. To allow it, list its folder in readable_folders`,
    );
    throw new CallFailure(Errno.EACCES);
  }

  /** Keeps open files' paths true when one is renamed or, with no `to`, removed. */
  noteMove(from: string, to?: string): void {
    for (const file of new Set(this.table)) {
      if (!file || file.isNameless) continue;
      if (file.path === (to ?? from)) file.isNameless = to !== from;
      else if (to !== undefined && `${file.path}/`.startsWith(`${from}/`))
        file.path = to + file.path.slice(from.length);
    }
  }

  store(): StoredDescriptors {
    const open = [...new Set(this.table)].filter((file) => file !== null);
    const content = (file: OpenFile): number[] => [...this.read({ ...file, readable: true }, 0, this.sizeOf(file))];
    return {
      currentFolder: this.currentFolder,
      files: open.map((file) => (file.isNameless && file.kind === "file" ? { ...file, content: content(file) } : file)),
      table: this.table.map((file) => (file === null ? -1 : open.indexOf(file))),
    };
  }

  restore({ currentFolder, files, table }: StoredDescriptors): void {
    const reopened = files.map(({ content, ...file }) => {
      if (file.kind !== "file") return file;
      const path = content === undefined ? file.path : NAMELESS;
      const isNew = content !== undefined;
      const handle = this.files.open(path, {
        write: file.writable || isNew,
        create: isNew,
        exclusive: false,
        truncate: isNew,
      });
      if (handle < 0) {
        throw new InputError(
          `the checkpoint's program had ${JSON.stringify(file.path)} open, which cannot be opened from here`,
        );
      }
      if (content !== undefined) {
        this.files.write(handle, 0, Uint8Array.from(content));
        this.files.remove(path);
      }
      return { ...file, handle };
    });
    this.currentFolder = currentFolder;
    this.table = table.map((place) => reopened[place] ?? null);
  }

  private openOutput(target: string): OpenFile {
    const path = /^(cout|stdout)$/.test(target)
      ? "/dev/stdout"
      : /^(cerr|stderr)$/.test(target)
        ? "/dev/stderr"
        : target;
    // A gem5 config names a place on the machine that made it.
    const name = isDevice(path) ? path : path.split(/[/\\]/).at(-1)!;
    try {
      return this.open(name, { ...READ_ONLY, read: false, write: true, create: true, truncate: true });
    } catch (error) {
      if (!(error instanceof CallFailure)) throw error;
      this.process.warn(`output cannot go to ${JSON.stringify(target)}, and goes to stdout.txt`);
      return this.openOutput("cout");
    }
  }

  private release(file: OpenFile): void {
    if (file.kind === "file" && !this.table.includes(file)) this.ask("close", (files) => files.close(file.handle));
  }
}

export function orFail<Result>(result: Result | Failure): Result {
  if (typeof result === "number" && result < 0) throw new CallFailure(result);
  return result as Result;
}
