import { closeSync, fstatSync, openSync, readFileSync, readSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { MiB } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import { encodingOf, onFile } from "../text";
import type { Encoding } from "../text";
import { Decompressor } from "./decompressor";
import type { Compression } from "./decompressor";

/** Bytes in order. */
export interface ByteStream {
  /** Fills some of `target`, and returns how much: 0 only at the end. */
  read(target: Uint8Array): number;
  /** Roughly how much of the file has been read, from 0 to 1. */
  readonly fraction: number;
  close(): void;
}

/** How to get at a file's content: uncompressed and, if it is text, in UTF-8. */
export interface Content {
  readonly file: string;
  readonly fileSize: number;
  readonly compression: Compression | null;
  /** The content's first bytes. */
  readonly head: Uint8Array;
  readonly headIsAll: boolean;
  /** The file's bytes are the content, so it can be read from anywhere. */
  readonly isPlain: boolean;
  open(): ByteStream;
}

const MAGIC_SIZE = 8;
const HEAD_SIZE = 256 * 1024;
/** A gzip file this small is unpacked in one call, which is quicker than starting a thread. */
const SMALL_ARCHIVE = MiB;
const SMALL_CONTENT = 8 * MiB;

const UNSUPPORTED: readonly (readonly [name: string, magic: string, at?: number])[] = [
  ["bzip2", "BZh"],
  ["zstd", "\x28\xb5\x2f\xfd"],
  ["zip", "PK\x03\x04"],
  ["7z", "7z\xbc\xaf"],
  ["tar", "ustar", 257],
];

export function startsWith(bytes: Uint8Array, magic: string, at = 0): boolean {
  return [...magic].every((character, index) => bytes[at + index] === character.charCodeAt(0));
}

export function examineFile(file: string): Content {
  const status = onFile(file, () => statSync(file));
  if (!status.isFile()) {
    throw new InputError(`this is ${status.isDirectory() ? "a folder" : "a pipe or a device"}, not a file`, { file });
  }
  const magic = headOf(new FileStream(file, 0), MAGIC_SIZE);
  const compression = startsWith(magic, "\x1f\x8b\x08") ? "gzip" : startsWith(magic, "\xfd7zXZ\0") ? "xz" : null;
  const whole = compression === "gzip" && status.size <= SMALL_ARCHIVE ? unpackAtOnce(file) : undefined;
  const unpack = (): ByteStream => {
    if (compression === null) return new FileStream(file, 0);
    return whole ? new MemoryStream(whole) : new Decompressor(file, compression);
  };
  const unpacked = whole?.subarray(0, HEAD_SIZE) ?? headOf(unpack());
  const archive = UNSUPPORTED.find(([, start, at]) => startsWith(unpacked, start, at));
  if (archive)
    throw new InputError(`this is a ${archive[0]} archive; unpack it, or pack the trace with gzip or xz`, { file });

  const encoding = looksBinary(unpacked) ? "utf-8" : encodingOf(unpacked);
  const open = encoding === "utf-8" ? unpack : () => new Utf8Stream(unpack(), encoding);
  const head = encoding === "utf-8" ? unpacked : headOf(open());
  const isPlain = compression === null && encoding === "utf-8";
  return { file, fileSize: status.size, compression, head, headIsAll: head.length < HEAD_SIZE, isPlain, open };
}

/** Text in any encoding that we read never has three zero bytes in a row. An address can begin like a byte-order mark. */
export function looksBinary(bytes: Uint8Array): boolean {
  return bytes.subarray(0, 256).some((byte, at) => byte === 0 && bytes[at + 1] === 0 && bytes[at + 2] === 0);
}

function headOf(stream: ByteStream, most = HEAD_SIZE): Uint8Array {
  const head = new Uint8Array(most);
  let size = 0;
  try {
    for (let count = 1; count > 0 && size < most; size += count) count = stream.read(head.subarray(size));
  } finally {
    stream.close();
  }
  return head.subarray(0, size);
}

function unpackAtOnce(file: string): Uint8Array | undefined {
  const packed = onFile(file, () => readFileSync(file));
  // The archive ends with the size of its content. With room for all of that, no pieces need joining.
  const claimed = packed.length < 4 ? 0 : packed.readUInt32LE(packed.length - 4);
  const chunkSize = Math.max(HEAD_SIZE, Math.min(claimed, SMALL_CONTENT) + 1);
  try {
    return gunzipSync(packed, { maxOutputLength: SMALL_CONTENT, chunkSize });
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw Decompressor.damaged(file, "gzip", (error as Error).message);
  }
}

export class FileStream implements ByteStream {
  private readonly descriptor: number;
  private readonly size: number;

  constructor(
    private readonly file: string,
    private position: number,
  ) {
    this.descriptor = onFile(file, () => openSync(file, "r"));
    this.size = fstatSync(this.descriptor).size;
  }

  get fraction(): number {
    return this.position / Math.max(1, this.size, this.position);
  }

  read(target: Uint8Array): number {
    const count = onFile(this.file, () => readSync(this.descriptor, target, 0, target.length, this.position));
    if (count === 0 && target.length > 0 && this.position < this.size) {
      throw new InputError("this file shrank while it was being read", { file: this.file });
    }
    this.position += count;
    return count;
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export class MemoryStream implements ByteStream {
  private position = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get fraction(): number {
    return this.position / Math.max(1, this.bytes.length);
  }

  read(target: Uint8Array): number {
    const part = this.bytes.subarray(this.position, this.position + target.length);
    target.set(part);
    this.position += part.length;
    return part.length;
  }

  close(): void {}
}

class Utf8Stream implements ByteStream {
  private readonly decoder;
  private readonly input = new Uint8Array(64 * 1024);
  private converted = new MemoryStream(new Uint8Array(0));
  private ended = false;

  constructor(
    private readonly source: ByteStream,
    encoding: Encoding,
  ) {
    this.decoder = new TextDecoder(encoding);
  }

  get fraction(): number {
    return this.source.fraction;
  }

  read(target: Uint8Array): number {
    for (;;) {
      const count = this.converted.read(target);
      if (count > 0 || this.ended) return count;
      const size = this.source.read(this.input);
      this.ended = size === 0;
      const text = this.decoder.decode(this.input.subarray(0, size), { stream: !this.ended });
      this.converted = new MemoryStream(Buffer.from(text));
    }
  }

  close(): void {
    this.source.close();
  }
}
