import { formatAddress } from "../../declare/units";
import { groupView, listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { disassemble } from "../isa/disassemble";
import type { Access } from "./access";
import { wholeInstruction } from "./decode-cache";
import { Fault, Stage } from "./op";
import type { Op } from "./op";
import type { Pipeline } from "./pipeline";

/** For each `Stage` after `FrontEnd`. */
const BACK_END_STATES = [
  "waiting for operands",
  "waiting to be the oldest",
  "ready",
  "executing",
  "waiting to issue again",
  "waiting for the cache",
  "waiting to write back",
  "done",
];

/** For each `Fault`. */
const FAULT_NOTES = ["", "traps", "illegal rounding", "misaligned", "page fault", "page fault", "to be replayed"];

export function opText(op: Op): string {
  return op.fault === Fault.FetchPage ? "(unmapped)" : disassemble(wholeInstruction(op), op.pc);
}

/** How many of the stages from fetch to rename have passed an op on. */
export function frontEndProgress({ window, fetch, decode, rename }: Pipeline, op: Op): number {
  const age = window.age(op.position);
  const ends = [window.length - fetch.queued, window.age(decode.intake.next), window.age(rename.intake.next)];
  return ends.filter((end) => age < end).length;
}

/** The pipeline for the debugger: each stage's state, then the queues from front to back, oldest entry first. */
export function pipelineViews(pipeline: Pipeline): View[] {
  const { window, params, bac, loads, stores, registers, queue } = pipeline;
  const { rob } = pipeline.commit;
  const { symbols } = pipeline.core.thread.process;
  const opRow = (op: Op): View => valueView(symbols.describe(op.pc), `${opText(op)}: ${stateOf(pipeline, op)}`);
  const accessRow = (access: Access, state: string): View => ({
    name: symbols.describe(access.pc),
    value: access.size === 0 ? "no address yet" : `${formatAddress(access.first)} (${access.size}B), ${state}`,
    address: access.size === 0 ? undefined : access.first,
  });
  const loadRow = (age: number): View =>
    accessRow(loads.at(age), stateOf(pipeline, window.ops[loads.at(age).position]));
  const storeRow = (age: number): View => {
    const isBefore = (entry: number): boolean => age < ((entry - stores.head) & stores.mask);
    const state = isBefore(stores.firstUnsent)
      ? "sent"
      : isBefore(stores.firstUncommitted)
        ? "free to go"
        : "uncommitted";
    return accessRow(stores.entries[(stores.head + age) & stores.mask], state);
  };
  const targetRow = (index: number): View => valueView(String(index), bac.ftq.at(index).toString());
  const dead = rob.dead === 0 ? "" : `, and ${rob.dead} squashed`;
  const ftq = listView("fetch target queue", bac.ftq.length, targetRow, `${bac.ftq.length} of ${params.numFTQEntries}`);
  return [
    groupView("stages", `cycle ${pipeline.cycle}`, () => stageViews(pipeline)),
    ...(params.decoupledFrontEnd ? [ftq] : []),
    listView("front end", window.length - rob.live, (index) => opRow(window.at(rob.live + index))),
    listView(
      "reorder buffer",
      rob.live,
      (age) => opRow(window.at(age)),
      `${rob.live} of ${params.numROBEntries}${dead}`,
    ),
    valueView("instruction queue", `${queue.capacity - queue.free} of ${queue.capacity}, ${queue.readyCount} ready`),
    listView("load queue", loads.length, loadRow, `${loads.length} of ${params.LQEntries}`),
    listView("store queue", stores.length, storeRow, `${stores.length} of ${params.SQEntries}`),
    valueView("free registers", `${registers.freeIntegers} integer, ${registers.freeFloats} floating-point`),
  ];
}

function stateOf(pipeline: Pipeline, op: Op): string {
  const state =
    op.stage === Stage.FrontEnd
      ? ["in the fetch queue", "sent to decode", "decoded", "renamed"][frontEndProgress(pipeline, op)]
      : BACK_END_STATES[op.stage - Stage.Waiting];
  const notes = [op.mispredicted ? "mispredicted" : op.predictedTaken ? "predicted taken" : "", FAULT_NOTES[op.fault]];
  return [state, ...notes.filter((note) => note !== "")].join(", ");
}

function stageViews({ stats, bac, fetch, decode, rename, dispatch, commit, params }: Pipeline): View[] {
  const at = (pc: number): string => (Number.isNaN(pc) ? "" : ` at ${formatAddress(pc)}`);
  return [
    valueView("BAC", stats["bac.status"].labels[bac.status] + (params.decoupledFrontEnd ? at(bac.pc) : "")),
    valueView("fetch", stats["fetch.status"].labels[fetch.status] + at(fetch.pc)),
    valueView("decode", stats["decode.status"].labels[decode.intake.status]),
    valueView("rename", stats["rename.status"].labels[rename.intake.status]),
    valueView("dispatch", stats["iew.dispatchStatus"].labels[dispatch.intake.status]),
    valueView("commit", stats["commit.status"].labels[commit.status]),
  ];
}
