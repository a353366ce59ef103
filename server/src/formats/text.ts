import { readFileSync, statSync } from "node:fs";
import { formatSize, MiB } from "../sim/declare/units";
import { InputError } from "../sim/kernel/errors";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

const LARGEST_TEXT = 256 * MiB;

const FILE_FAULTS: Record<string, string> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EISDIR: "this is a folder, not a file",
  EACCES: "permission to read it was denied",
  EPERM: "permission to read it was denied",
};

/** Runs a file operation, and words any refusal by the operating system for the user. */
export function onFile<T>(file: string, operation: () => T): T {
  try {
    return operation();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(FILE_FAULTS[code] ?? `it cannot be read (${message})`, { file });
  }
}

/** Goes by the byte-order mark or, without one, by the zero that UTF-16 puts beside every ASCII character. */
export function encodingOf(bytes: Uint8Array): Encoding {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const pairs = Math.min(bytes.length >> 1, 256);
  const isMostlyAscii = (half: number): boolean => {
    let ascii = 0;
    for (let at = 0; at < 2 * pairs; at += 2) {
      if (bytes[at + half] >= 9 && bytes[at + half] < 127 && bytes[at + 1 - half] === 0) ascii++;
    }
    return ascii > 0.75 * pairs;
  };
  return isMostlyAscii(0) ? "utf-16le" : isMostlyAscii(1) ? "utf-16be" : "utf-8";
}

/**
 * A text file's content, less any byte-order mark. Line ends stay as they are, so offsets match an editor's.
 * Bytes of a legacy code page become U+FFFD: harmless in a comment, and an error at their place anywhere else.
 */
export function decodeText(bytes: Uint8Array, file?: string): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (!text.includes("\0")) return text;
  const place = file === undefined ? undefined : { file };
  throw new InputError("this is not a text file: it holds zero bytes. Text must be UTF-8 or UTF-16", place);
}

export function readTextFile(file: string, largest = LARGEST_TEXT): string {
  const status = onFile(file, () => statSync(file));
  if (status.isCharacterDevice() || status.isBlockDevice()) {
    throw new InputError("this is a device, not a file", { file });
  }
  if (status.size > largest) {
    throw new InputError(`it has ${formatSize(status.size)}; such a file may have ${formatSize(largest)}`, { file });
  }
  const bytes = onFile(file, () => readFileSync(file));
  return decodeText(bytes, file);
}

/** Splits at Unix, Windows and old Mac line ends. */
export function splitLines(text: string): string[] {
  return text.split(/\r\n?|\n/);
}
