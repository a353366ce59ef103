import { statSync } from "node:fs";
import type { ParamFix, Severity } from "../../sim/declare/spec";
import { InputError } from "../../sim/kernel/errors";
import { anyContains, RangeMatcher } from "../../sim/ports/address-range";
import { RequestFlag } from "../../sim/ports/packet";
import { isComplete } from "../../sim/system/complete";
import type { SystemGraph } from "../../sim/system/graph";
import type { Problem, ResolvedNode } from "../../sim/system/resolved";
import type { TrafficPlan } from "../../sim/traffic/generator/plan";
import { stateFault, strayAddresses, timelessLoop } from "../../sim/traffic/generator/plan-faults";
import { requirePacketTrace } from "../../sim/traffic/generator/traffic-gen";
import { NEVER_ENDS, neverEnds, planIfDescribed } from "../../sim/traffic/generator/traffic-gen-spec";
import { sendsFetches, unservedAddress } from "../../sim/traffic/player/trace-player-spec";
import type { PlayerParams } from "../../sim/traffic/player/trace-player-spec";
import { NO_COMMAND, RecordBlock } from "../../sim/traffic/record-block";
import { memoryRanges, servedRanges } from "../../sim/traffic/served";
import { describePlace } from "../../sim/traffic/trace-cursor";
import type { TraceOptions } from "../../sim/traffic/trace-host";
import { onFile } from "../text";
import { examineFile } from "./byte-streams";
import type { Reading } from "./decoder";
import { recognise } from "./recognise";
import { StreamedTrace } from "./sources";
import { readStateFile } from "./state-file";

const FIRST_ACCESSES = 256;
const MOST_REMEMBERED = 256;
const RADIX_FIXES = ["hex", "decimal"].map((value) => ({ param: "radix", value }));

type Report = (code: string, severity: Severity, message: string, fixes?: ParamFix[]) => void;
type TraceStart = Pick<Reading, "format" | "notes"> & { first: RecordBlock };

/**
 * The problems in the state files and traces that a system names, each at the parameter that names the file.
 * Only a trace's start is read, and only once until the file changes, so this is quick enough for every keystroke.
 */
export function checkTrafficInputs(graph: SystemGraph): Problem[] {
  const problems: Problem[] = [];
  const plans = new Map<ResolvedNode, TrafficPlan>();
  const check = (node: ResolvedNode, param: string, action: (file: string, report: Report) => void): void => {
    const file = node.params[param];
    if (typeof file !== "string" || !isComplete(graph, node)) return;
    const report: Report = (code, severity, text, fixes) => {
      const origin = node.set[param] ?? node.origin;
      problems.push({ code, severity, message: `${graph.shortName(node)}: ${text}`, origin, node: node.path, fixes });
    };
    try {
      action(file, report);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const place = [error.place?.file ?? file, error.place?.line].filter(Boolean).join(":");
      report("bad-input-file", "error", `${place}: ${error.message}`);
    }
  };

  for (const node of graph.ofType("TracePlayer")) check(node, "trace", (_, report) => checkPlayer(graph, node, report));
  for (const node of graph.ofType("TraceTraffic")) check(node, "trace", checkPacketTrace);
  for (const node of graph.ofType("TrafficGen")) {
    check(node, "config_file", (file, report) => plans.set(node, checkStateFile(graph, node, file, report)));
  }
  const [first] = plans.keys();
  if (first !== undefined && neverEnds(graph, (node) => plans.get(node) ?? planIfDescribed(graph, node))) {
    const message = `${NEVER_ENDS}; give the state file an EXIT state, or the system a max_time`;
    const fixes = [{ node: graph.root.path, param: "max_time", value: "1ms" }];
    check(first, "config_file", (_, report) => report("generator-never-ends", "warning", message, fixes));
  }
  return problems;
}

function checkStateFile(graph: SystemGraph, node: ResolvedNode, file: string, report: Report): TrafficPlan {
  const plan = readStateFile(file);
  const memory = memoryRanges(graph, node);
  const about = (id: number, text: string): string => `${file}:${plan.states[id].line}: state ${id}: ${text}`;
  const faults = plan.states.map((state) => stateFault(state, graph.lineSize)?.message);
  const strays = plan.states.map((state) => strayAddresses(state, memory));
  const [faulty, stray, loop] = [faults.findIndex(Boolean), strays.findIndex(Boolean), timelessLoop(plan)];
  if (faulty >= 0) report("generator-state", "error", about(faulty, faults[faulty]!));
  else if (loop !== undefined)
    report(
      "generator-state",
      "error",
      about(loop, "it leads only to idle states with no duration, so time cannot pass"),
    );
  if (stray >= 0) report("generator-outside-memory", "warning", about(stray, strays[stray]!));
  const traces = plan.states.flatMap(({ traffic }) => (traffic.kind === "trace" ? traffic.file : []));
  for (const trace of new Set(traces)) checkPacketTrace(trace, report);
  return plan;
}

function checkPacketTrace(file: string, report: Report): void {
  const start = startOf(file, {});
  requirePacketTrace(file, start);
  for (const note of start.notes) report("trace-radix", "warning", `${file}: ${note}`);
}

function checkPlayer(graph: SystemGraph, node: ResolvedNode, report: Report): void {
  const params = node.params as PlayerParams;
  const { format, notes, first } = startOf(params.trace, params);
  for (const note of notes)
    report("trace-radix", "warning", `${params.trace}: ${note}; set radix to settle it`, RADIX_FIXES);

  const learner = graph
    .allBelow(node)
    .filter((below) => graph.allAbove(below).every((above) => above === node || graph.linksTo(above).length > 0))
    .map((below) => graph.part(below, "prefetcher"))
    .find((prefetcher) => prefetcher !== undefined && graph.isA(prefetcher, "StridePrefetcher"));
  if (learner !== undefined && first.count > 0 && first.pc.subarray(0, first.count).every((pc) => pc < 0)) {
    const message = `the trace has no program counters, so ${graph.shortName(learner)} cannot learn; a TaggedPrefetcher needs none`;
    report("trace-without-pcs", "warning", message);
  }

  const served = servedRanges(graph, node);
  if (params.address_mapping !== "identity" || served.length === 0) return;
  const matchers = served.map((range) => new RangeMatcher(range));
  const skipsFetches = !sendsFetches(params, format, graph.linksAt(node, "inst_port").length > 0);
  for (let index = 0; index < Math.min(first.count, params.max_accesses ?? Infinity); index++) {
    if (first.command[index] === NO_COMMAND || (skipsFetches && first.flags[index] & RequestFlag.InstructionFetch))
      continue;
    const address = first.address(index) + params.addr_offset;
    if (address < 2 ** 53 && anyContains(matchers, address)) continue;
    const fault = unservedAddress(first.addressHigh[index], first.addressLow[index], params, served);
    const fixes = [{ param: "address_mapping", value: "first_touch" }];
    return report(
      "trace-outside-memory",
      "error",
      `${describePlace(params.trace, format, first.place[index])}: ${fault}`,
      fixes,
    );
  }
}

const remembered = new Map<string, TraceStart | InputError>();

function startOf(file: string, options: TraceOptions): TraceStart {
  const { ctimeMs, mtimeMs, size } = onFile(file, () => statSync(file));
  const key = JSON.stringify([file, ctimeMs, mtimeMs, size, options.format, options.radix]);
  if (remembered.size === MOST_REMEMBERED) remembered.clear();
  const start = remembered.get(key) ?? readStart(file, options);
  remembered.set(key, start);
  if (start instanceof InputError) throw start;
  return start;
}

function readStart(file: string, options: TraceOptions): TraceStart | InputError {
  try {
    const content = examineFile(file);
    const reading = recognise(content, options);
    const trace = new StreamedTrace(content, reading, () => {});
    const first = trace.nextBlock(new RecordBlock(FIRST_ACCESSES));
    trace.close();
    return { format: reading.format, notes: reading.notes, first };
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}
