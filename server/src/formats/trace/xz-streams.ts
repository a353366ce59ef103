import { closeSync, fstatSync, openSync, readSync } from "node:fs";

const HEADER_SIZE = 12;
const FOOTER_SIZE = 12;
const LARGEST_INDEX = 2 ** 26;

/**
 * The spans of the streams in an xz file, found from its end through each one's index. The decoder stops after one
 * stream, so without this, archives joined with `cat` would be read as a shorter trace.
 */
export function xzStreams(file: string): { start: number; end: number }[] {
  const descriptor = openSync(file, "r");
  const before = (end: number, size: number): Buffer => {
    if (size > end || size > LARGEST_INDEX) throw new Error("its index is wrong");
    const bytes = Buffer.alloc(size);
    readSync(descriptor, bytes, 0, size, end - size);
    return bytes;
  };
  try {
    const streams = [];
    for (let end = fstatSync(descriptor).size; end > 0;) {
      const footer = before(end, FOOTER_SIZE);
      const isPadding = footer.readUInt32LE(8) === 0;
      if (isPadding) {
        end -= 4;
        continue;
      }
      if (footer.toString("latin1", 10) !== "YZ") throw new Error("its end is missing");
      const index = before(end - FOOTER_SIZE, 4 * (footer.readUInt32LE(4) + 1));
      const start = end - FOOTER_SIZE - index.length - sizeOfBlocks(index) - HEADER_SIZE;
      if (!(start >= 0)) throw new Error("its index is wrong");
      streams.unshift({ start, end });
      end = start;
    }
    return streams;
  } finally {
    closeSync(descriptor);
  }
}

/** An index is a zero, a count, then each block's packed and unpacked size. Blocks are padded to four bytes. */
function sizeOfBlocks(index: Buffer): number {
  let at = 1;
  const next = (): number => {
    let value = 0;
    for (let scale = 1; at < index.length; scale *= 128) {
      value += (index[at] & 0x7f) * scale;
      if (index[at++] < 0x80) return value;
    }
    return NaN;
  };
  let size = 0;
  for (let blocks = next(); blocks > 0 && !Number.isNaN(size); blocks--) {
    size += 4 * Math.ceil(next() / 4);
    next();
  }
  return size;
}
