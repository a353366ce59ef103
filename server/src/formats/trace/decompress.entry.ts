import { createReadStream, statSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { workerData } from "node:worker_threads";
import { createGunzip } from "node:zlib";
import { XzReadableStream } from "xz-decompress";
import { ChunkChannel } from "./chunk-channel";
import type { DecompressionJob } from "./decompressor";
import { xzStreams } from "./xz-streams";

const { file, compression, shared } = workerData as DecompressionJob;
const channel = new ChunkChannel(shared);

async function* packedBytes(start = 0, end = Infinity): AsyncGenerator<Uint8Array> {
  const { size } = statSync(file);
  const input = createReadStream(file, { start, end: end - 1 });
  for await (const chunk of input) {
    channel.fraction = (start + input.bytesRead) / size;
    yield chunk as Uint8Array;
  }
}

async function* unpack(): AsyncGenerator<Uint8Array> {
  if (compression === "gzip") {
    // A failure of either stream reaches the loop that reads the last.
    yield* pipeline(packedBytes(), createGunzip({ chunkSize: 64 * 1024 }), () => {});
    return;
  }
  for (const { start, end } of xzStreams(file)) {
    const packed = Readable.toWeb(Readable.from(packedBytes(start, end), { highWaterMark: 1 }));
    yield* new XzReadableStream(
      packed as ConstructorParameters<typeof XzReadableStream>[0],
    ) as unknown as AsyncIterable<Uint8Array>;
  }
}

async function sendAll(): Promise<void> {
  for await (const chunk of unpack()) channel.send(chunk);
}

sendAll().then(
  () => channel.end(),
  (error: Error) =>
    channel.end(error.message.replace(/^get_next_output failed with/, "the decoder gave") || "unknown cause"),
);
