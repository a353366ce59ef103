import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { GiB } from "../../sim/declare/units";

const LARGEST_SPOOL = 4 * GiB;

/** A span of a compressed file's content, kept on disk so that going back need not unpack everything before it. */
export class Spool {
  end: number;
  private readonly descriptor: number;

  constructor(readonly start: number) {
    const path = join(tmpdir(), `uncore-spool-${randomUUID()}`);
    this.end = start;
    this.descriptor = openSync(path, "wx+", 0o600);
    // Without a name, the file goes when its descriptor does, even if the process is killed.
    unlinkSync(path);
  }

  holds(offset: number): boolean {
    return offset >= this.start && offset < this.end;
  }

  /** Does nothing if the bytes do not follow on, or there is no room: a spool only ever saves time. */
  append(offset: number, bytes: Uint8Array): void {
    if (offset !== this.end || this.end - this.start > LARGEST_SPOOL) return;
    try {
      this.end += writeSync(this.descriptor, bytes, 0, bytes.length, this.end - this.start);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === undefined) throw error;
    }
  }

  read(offset: number, target: Uint8Array): number {
    return readSync(this.descriptor, target, 0, Math.min(target.length, this.end - offset), offset - this.start);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
