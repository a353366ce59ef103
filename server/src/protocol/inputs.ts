import type { TraceFormat } from "../sim/traffic/trace-host";

export type FormatChoice = Pick<TraceFormat, "name" | "title">;

/** Each gives the text of a description that is to be saved as the file `to`. */
export interface InputRequests {
  "uncore/importConfig": (params: { config: string; to: string }) => { text: string; warnings: string[] };
  /** If the trace could be in several formats, gives those instead. */
  "uncore/describeTrace": (params: {
    trace: string;
    to: string;
    format?: FormatChoice["name"];
  }) => { text: string } | { formats: FormatChoice[] };
}
