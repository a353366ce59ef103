import { existsSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { InputError } from "../../sim/kernel/errors";
import type { ByteStream } from "./byte-streams";
import { ChunkChannel } from "./chunk-channel";

export type Compression = "gzip" | "xz";

export interface DecompressionJob {
  file: string;
  compression: Compression;
  shared: SharedArrayBuffer;
}

/** The libraries are asynchronous and the simulator is not, so they run in a thread of their own, a little ahead. */
export class Decompressor implements ByteStream {
  private readonly channel = new ChunkChannel();
  private readonly worker: Worker;

  constructor(
    private readonly file: string,
    private readonly compression: Compression,
  ) {
    const job: DecompressionJob = { file, compression, shared: this.channel.shared };
    const options = { workerData: job, resourceLimits: { maxYoungGenerationSizeMb: 2 } };
    const source = join(__dirname, "decompress.entry.ts");
    this.worker = existsSync(source)
      ? new Worker(source, { ...options, execArgv: ["--require", "tsx/cjs"] })
      : new Worker(bundledWorker(), options);
    this.worker.unref();
  }

  static damaged(file: string, compression: Compression, detail: string): InputError {
    return new InputError(`this ${compression} archive is cut short or damaged (${detail})`, { file });
  }

  get fraction(): number {
    return this.channel.fraction;
  }

  read(target: Uint8Array): number {
    const result = this.channel.receive(target);
    if (typeof result === "string") throw Decompressor.damaged(this.file, this.compression, result);
    return result;
  }

  close(): void {
    void this.worker.terminate();
  }
}

/** A missing script would be reported through the event loop, which a blocked reader never returns to. */
function bundledWorker(): string {
  const file = join(__dirname, "decompress.js");
  if (!existsSync(file)) throw new InputError("this part of Uncore is missing; build or install it again", { file });
  return file;
}
