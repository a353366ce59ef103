import { closeSync, openSync, renameSync, rmSync, writeSync } from "node:fs";
import { InputError } from "../../sim/kernel/errors";

/** Ends the name of a file that is still being written. */
export const UNFINISHED = ".unfinished";

const CAUSES: Record<string, string> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be too large",
  EROFS: "the disk is read-only",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  ENOENT: "its folder does not exist",
  ENOTDIR: "a part of that path is a file, not a folder",
  EEXIST: "a file of that name is in the way",
  EISDIR: "a folder of that name is in the way",
  ENAMETOOLONG: "the name is too long",
};

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Runs an action that writes to `file`, and explains its failure. */
export function writing<T>(file: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    throw new InputError(`cannot write here: ${CAUSES[code] ?? (error as Error).message}`, { file });
  }
}

const BUFFER_BYTES = 1 << 16;

/** A file that takes its real name only once it is whole. */
export class PendingFile {
  private descriptor: number | null;
  private chunks: Uint8Array[] = [];
  private buffered = 0;
  /** Once bytes are lost the file can never be whole, even if room turns up. */
  private fault: unknown;

  constructor(readonly file: string) {
    this.descriptor = writing(file, () => openSync(file + UNFINISHED, "w"));
  }

  write(data: string | Uint8Array): void {
    // Copies the bytes, since the caller may reuse them.
    const chunk = Buffer.from(data);
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    if (this.buffered >= BUFFER_BYTES) this.flush();
  }

  flush(): void {
    if (this.fault !== undefined) throw this.fault;
    const bytes = Buffer.concat(this.chunks);
    this.chunks = [];
    this.buffered = 0;
    try {
      writing(this.file, () => {
        for (let done = 0; done < bytes.length;) done += writeSync(this.descriptor!, bytes, done);
      });
    } catch (error) {
      throw (this.fault = error);
    }
  }

  /** Everything that can fail for want of space happens here, before `commit`. */
  close(): void {
    this.flush();
    writing(this.file, () => this.release());
  }

  commit(): void {
    writing(this.file, () => renameSync(this.file + UNFINISHED, this.file));
  }

  discard(): void {
    this.release();
    rmSync(this.file + UNFINISHED, { force: true });
  }

  private release(): void {
    const descriptor = this.descriptor;
    this.descriptor = null;
    if (descriptor !== null) closeSync(descriptor);
  }
}

/** Writes a file whole or not at all. */
export function writeWhole(file: string, data: string | Uint8Array): void {
  const pending = new PendingFile(file);
  try {
    pending.write(data);
    pending.close();
    pending.commit();
  } catch (error) {
    pending.discard();
    throw error;
  }
}
