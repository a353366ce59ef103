import type { CheckpointData } from "../kernel/component";

export interface Segment {
  address: number;
  /** In memory. Beyond `bytes` it is zeros. */
  size: number;
  bytes: Uint8Array;
}

export interface ProgramSymbol {
  name: string;
  address: number;
  size: number;
  isFunction: boolean;
}

/** A static RISC-V executable, checked and ready to load. */
export interface ProgramImage {
  file: string;
  /** Tells one binary from another. */
  digest: string;
  entry: number;
  segments: Segment[];
  headers: { address: number; count: number; entrySize: number };
  symbols: ProgramSymbol[];
}

/** A Linux error number, negated, as a system call returns it. */
export type Failure = number;

export interface OpenMode {
  write: boolean;
  create: boolean;
  exclusive: boolean;
  truncate: boolean;
}

export interface FileStatus {
  isFolder: boolean;
  size: number;
}

/**
 * The files that one process may use. A path is absolute or relative to the process's folder, with `/` between names.
 * What it writes goes to the run's folder, and hides any input of the same name.
 */
export interface ProgramFiles {
  /** Returns a handle. */
  open(path: string, mode: OpenMode): number | Failure;
  close(handle: number): void;
  read(handle: number, position: number, size: number): Uint8Array | Failure;
  write(handle: number, position: number, bytes: Uint8Array): number | Failure;
  truncate(handle: number, size: number): 0 | Failure;
  size(handle: number): number;
  status(path: string): FileStatus | Failure;
  list(path: string): [name: string, isFolder: boolean][] | Failure;
  makeFolder(path: string): 0 | Failure;
  remove(path: string): 0 | Failure;
  rename(from: string, to: string): 0 | Failure;
}

export type OutputStream = "stdout" | "stderr";

/** A drained machine: one section for each component that keeps something, by path. */
export type CheckpointSections = Record<string, CheckpointData>;

/** What programs need from the host. Every call takes effect, so callers keep replays away from it. */
export interface ProgramHost {
  /** Reads an executable. A relative name is sought beside each of the files `near`, then in the current folder. */
  load(name: string, near: readonly string[]): ProgramImage;
  /** `folder` is the description's unless given. It and `alsoReadable` are all that can be read. */
  files(folder: string | null, alsoReadable: readonly string[]): ProgramFiles;
  /** Bytes of standard input: of a file, or without one of whatever the run itself was given. */
  readInput(file: string | null, position: number, size: number): Uint8Array;
  print(stream: OutputStream, bytes: Uint8Array): void;
  /** Stores the sections in the run's folder, with all that programs have printed and written so far. */
  saveCheckpoint(name: string, sections: CheckpointSections): void;
  /** Reads the sections back, and gives this run the output and files that were stored with them. */
  loadCheckpoint(file: string): CheckpointSections;
}
