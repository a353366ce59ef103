import type { ProgramHost } from "../cpu/program-host";
import type { TraceHost } from "../traffic/trace-host";

/** A file in the run's folder. Writing is not undone by a snapshot, so a replaying host discards repeats. */
export interface Output {
  write(data: string | Uint8Array): void;
}

/** All that the simulator may ask of the world outside. Paths come from the resolved system and are absolute. */
export interface Host {
  readonly traces: TraceHost;
  readonly programs: ProgramHost;
  /** Opens a file in the run's folder. The host closes it when the run ends. */
  createOutput(name: string): Output;
  /** Tells the user something that does not stop the run. Repeats are dropped. */
  warn(message: string): void;
}
