import type { DebugProtocol } from "@vscode/debugprotocol";
import type { StopFilter } from "../debug/messages";

export const FILTERS: (DebugProtocol.ExceptionBreakpointsFilter & { filter: StopFilter })[] = [
  { filter: "deadlock", label: "Deadlock", description: "A request will never be answered.", default: true },
  { filter: "unserved-address", label: "Unserved address", description: "No memory holds an address.", default: true },
  { filter: "data-mismatch", label: "Data mismatch", description: "A tester read a wrong value.", default: true },
  {
    filter: "failure",
    label: "Other failure",
    description: "A program crashed, or a limit was passed.",
    default: true,
  },
  { filter: "blocked", label: "Cache blocks", description: "A cache ran out of MSHRs, targets or write buffers." },
  { filter: "end", label: "End of the run", description: "Stay at the end, to read statistics or go back." },
];

export const CAPABILITIES: DebugProtocol.Capabilities = {
  supportsConfigurationDoneRequest: true,
  supportsConditionalBreakpoints: true,
  supportsHitConditionalBreakpoints: true,
  supportsLogPoints: true,
  supportsFunctionBreakpoints: true,
  supportsInstructionBreakpoints: true,
  supportsDataBreakpoints: true,
  supportsDataBreakpointBytes: true,
  supportsExceptionInfoRequest: true,
  supportsStepBack: true,
  supportsSteppingGranularity: true,
  supportsRestartRequest: true,
  supportsTerminateRequest: true,
  supportsDelayedStackTraceLoading: true,
  supportsEvaluateForHovers: true,
  supportsCompletionsRequest: true,
  completionTriggerCharacters: ["."],
  supportsReadMemoryRequest: true,
  supportsDisassembleRequest: true,
  exceptionBreakpointFilters: FILTERS,
};
