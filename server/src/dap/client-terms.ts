import { basename, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { DebugProtocol } from "@vscode/debugprotocol";
import type { FilePlace } from "../sim/kernel/errors";

/** Converts between our places and the client's, which may count from 0 and name files by URI. */
export class ClientTerms {
  readonly lineShift: number;
  readonly columnShift: number;
  readonly hasMemoryReferences: boolean;

  constructor(private readonly client: Partial<DebugProtocol.InitializeRequestArguments> = {}) {
    this.lineShift = client.linesStartAt1 === false ? 1 : 0;
    this.columnShift = client.columnsStartAt1 === false ? 1 : 0;
    this.hasMemoryReferences = client.supportsMemoryReferences === true;
  }

  /** The place in a text of one of the client's lines and columns. With no line, the first is meant. */
  offset(text: string, line: number | undefined, column: number): number {
    const above = text.split(/(?<=\n|\r(?!\n))/).slice(0, line === undefined ? 0 : line + this.lineShift - 1);
    return above.join("").length + column + this.columnShift - 1;
  }

  file(path: string): string {
    return path.startsWith("file:") ? fileURLToPath(path) : resolve(path);
  }

  /** A frame with no source has line and column 0. */
  position(place: FilePlace | undefined): Pick<DebugProtocol.StackFrame, "source" | "line" | "column"> {
    if (!place?.line) return { line: 0, column: 0 };
    const { file, line, column = 1 } = place;
    const path = this.client.pathFormat === "uri" ? pathToFileURL(file).href : file;
    return { source: { name: basename(file), path }, line: line - this.lineShift, column: column - this.columnShift };
  }
}
