import { NodeProgramHost } from "../formats/program-host";
import type { ProgramHostOptions } from "../formats/program-host";
import { createTraceHost } from "../formats/trace/host";
import type { Host } from "../sim/kernel/host";

export interface RunHost extends Host {
  close(): void;
}

/** The host through which a simulation reads its input files. The caller decides where outputs and warnings go. */
export function createHost(options: ProgramHostOptions & Pick<Host, "createOutput" | "warn">): RunHost {
  const programs = new NodeProgramHost(options);
  return {
    traces: createTraceHost(),
    programs,
    createOutput: options.createOutput,
    warn: options.warn,
    close() {
      programs.close();
    },
  };
}
