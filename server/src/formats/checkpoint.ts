import { createHash } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { CheckpointSections } from "../sim/cpu/program-host";
import { InputError } from "../sim/kernel/errors";
import { writeWhole } from "./results/disk";

/*
 * A checkpoint file is the magic, a version (4 bytes, little-endian), the body, and the SHA-256 of all before it.
 * The body is blocks, each a length (4 bytes) and that many deflated bytes. The first block is the sections as JSON,
 * in which `{ "block": n }` stands for the bytes of block n.
 */
const MAGIC = Buffer.from("UNCORECP");
const VERSION = 1;
const HEAD_BYTES = MAGIC.length + 4;
const DIGEST_BYTES = 32;

const digestOf = (bytes: Uint8Array): Buffer => createHash("sha256").update(bytes).digest();

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function mapValues(sections: object, change: (value: unknown) => unknown): object {
  const entries = Object.entries(sections).map(([name, section]: [string, object]) => [
    name,
    Object.fromEntries(Object.entries(section).map(([key, value]) => [key, change(value)])),
  ]);
  return Object.fromEntries(entries);
}

/** The file appears whole or not at all. */
export function writeCheckpoint(file: string, sections: CheckpointSections): void {
  const blocks: Uint8Array[] = [];
  const index = mapValues(sections, (value) => (value instanceof Uint8Array ? { block: blocks.push(value) } : value));
  const body = [Buffer.from(JSON.stringify(index)), ...blocks].flatMap((block) => {
    const packed = deflateRawSync(block, { level: 1 });
    return [word(packed.length), packed];
  });
  const content = Buffer.concat([MAGIC, word(VERSION), ...body]);
  writeWhole(file, Buffer.concat([content, digestOf(content)]));
}

export function parseCheckpoint(file: string, bytes: Buffer): CheckpointSections {
  const refusal = (why: string): InputError => new InputError(`this file ${why}`, { file });
  const damaged = refusal("is a damaged checkpoint: its contents do not match its checksum. Take the checkpoint again");
  if (!bytes.subarray(0, MAGIC.length).equals(MAGIC)) throw refusal("is not an Uncore checkpoint");
  if (bytes.length < HEAD_BYTES + DIGEST_BYTES) throw damaged;
  const content = bytes.subarray(0, -DIGEST_BYTES);
  if (!digestOf(content).equals(bytes.subarray(-DIGEST_BYTES))) throw damaged;
  const version = bytes.readUInt32LE(MAGIC.length);
  if (version !== VERSION) {
    throw refusal(`is a checkpoint of version ${version}, and this Uncore reads version ${VERSION}. Update Uncore`);
  }
  try {
    const blocks: Uint8Array[] = [];
    for (let at = HEAD_BYTES; at < content.length;) {
      const end = at + 4 + content.readUInt32LE(at);
      // A copy starts at offset 0, so that readers can view it as wider numbers.
      blocks.push(new Uint8Array(inflateRawSync(content.subarray(at + 4, end))));
      at = end;
    }
    const index = JSON.parse(Buffer.from(blocks[0]).toString()) as object;
    const withBytes = (value: unknown): unknown =>
      typeof value === "object" && value !== null ? blocks[(value as { block: number }).block] : value;
    return mapValues(index, withBytes) as CheckpointSections;
  } catch {
    throw refusal("is a damaged checkpoint: its contents cannot be read");
  }
}
