// Finds the line of a user's code at which an exception arose.
import type { FilePlace } from "../sim/kernel/errors";

/** Every file of a user's that this thread has compiled. */
const userFiles = new Set<string>();

export function noteUserFile(file: string): void {
  userFiles.add(file);
}

/** The innermost place on an exception's stack that is in a user's file. Compiling moves columns, so none is given. */
export function placeInUserCode(error: unknown): FilePlace | undefined {
  const frames = error instanceof Error ? (error.stack ?? "").split("\n") : [];
  for (const frame of frames) {
    // V8 puts the place of a syntax error above the message, with no column.
    const [, head, line] = /^(.*?):(\d+)(?::\d+\)?)?$/.exec(frame) ?? [];
    const file =
      head && [...userFiles].find((own) => head === own || head.endsWith(`(${own}`) || head.endsWith(`at ${own}`));
    if (file) return { file, line: Number(line) };
  }
  return undefined;
}

export function describeThrown(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  return error.name === "Error" ? error.message : `${error.name}: ${error.message}`;
}
