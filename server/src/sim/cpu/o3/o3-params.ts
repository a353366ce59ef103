import { param } from "../../declare/params";
import type { ParamSpec } from "../../declare/params";
import type { Values } from "../../declare/spec";
import { KiB } from "../../declare/units";
import { RESERVED_FLOATS, RESERVED_INTEGERS } from "./registers";

const LARGEST_QUEUE = 4096;

function width(doc: string, main = false): ParamSpec<number> {
  return param.count(doc, { default: 8, max: 16, main });
}

function delay(doc: string, cycles = 1): ParamSpec<number> {
  return param.cycles(doc, { default: cycles, min: 1, max: 32 });
}

function entries(doc: string, count: number, main = false): ParamSpec<number> {
  return param.count(doc, { default: count, max: LARGEST_QUEUE, main });
}

export const o3Params = {
  fetchWidth: width("Ops fetched in a cycle.", true),
  decodeWidth: width("Ops decoded in a cycle."),
  renameWidth: width("Ops renamed in a cycle."),
  dispatchWidth: width("Ops put in the instruction queues in a cycle."),
  issueWidth: width("Ops started in a cycle.", true),
  wbWidth: width("Results written back in a cycle."),
  commitWidth: width("Ops committed in a cycle."),
  squashWidth: param.count("Reorder buffer entries marked dead in a cycle. Unset, a squash marks all at once.", {
    optional: true,
    max: LARGEST_QUEUE,
  }),

  fetchBufferSize: param.size("The aligned block that fetch asks for and holds. It must divide a line.", {
    default: 64,
    min: 4,
    max: 4 * KiB,
  }),
  fetchQueueSize: param.count("Ops that can wait between fetch and decode.", { default: 32, max: 1024 }),
  numROBEntries: entries("Ops in the reorder buffer: how far the core can look past a stalled op.", 192, true),
  instQueues: param.list(param.object("The instruction queues, each with its functional units.", "IQUnit"), {
    default: ["IQUnit"],
  }),
  LQEntries: entries("Loads between dispatch and commit.", 32),
  SQEntries: entries("Stores between dispatch and the cache's answer.", 32),
  numPhysIntRegs: param.count(`Physical integer registers, of which ${RESERVED_INTEGERS} hold committed values.`, {
    default: 256,
    min: RESERVED_INTEGERS + 1,
    max: 2 * LARGEST_QUEUE,
  }),
  numPhysFloatRegs: param.count(
    `Physical floating-point registers, of which ${RESERVED_FLOATS} hold committed values.`,
    {
      default: 256,
      min: RESERVED_FLOATS + 1,
      max: 2 * LARGEST_QUEUE,
    },
  ),

  branchPred: param.object("The branch unit.", "BranchPredictor", { default: "BranchPredictor", main: true }),
  decoupledFrontEnd: param.flag(
    "Prediction runs ahead of fetch and fills the fetch target queue, which a FetchDirectedPrefetcher can follow.",
    { default: false, main: true },
  ),
  numFTQEntries: param.count("Fetch targets queued, with the one being fetched: how far prediction runs ahead.", {
    default: 8,
    max: 1024,
  }),
  fetchTargetWidth: param.size(
    "How far BAC searches the BTB for the end of a target. Unset on a decoupled core, it is at least `fetchBufferSize`.",
    { default: 32, max: 4 * KiB },
  ),
  minInstSize: param.size("The stride of that search. Unset on a decoupled core, it is 2, which suits RISC-V.", {
    default: 1,
    max: 4,
  }),
  maxFTPerCycle: param.count("Fetch targets that BAC makes in a cycle, and that fetch finishes.", {
    default: 4,
    max: 64,
  }),
  maxTakenPredPerCycle: param.count("Taken branches that BAC follows in a cycle. Fetch follows one.", {
    default: 1,
    max: 64,
  }),

  fetchToDecodeDelay: delay("Time for ops to go from fetch to decode. Raise it for a deeper front end."),
  decodeToRenameDelay: delay("Time for ops to go from decode to rename."),
  renameToIEWDelay: delay("Time for ops to go from rename to dispatch.", 2),
  renameToROBDelay: delay("Time for ops to go from rename to the reorder buffer."),
  issueToExecuteDelay: delay("Time from issue to execution, for an op whose `opLat` is 1."),
  iewToCommitDelay: delay("Time for commit to hear of a result or a misprediction."),
  fetchToBacDelay: delay("Time for BAC to hear that fetch has left its path."),
  decodeToFetchDelay: delay("Time for fetch and BAC to hear of decode's stops and redirects."),
  renameToDecodeDelay: delay("Time for decode to hear of rename's stops."),
  iewToRenameDelay: delay("Time for rename to hear of dispatch's stops and of free queue entries."),
  commitToFetchDelay: delay("Time for fetch and BAC to hear of commits and squashes."),
  commitToDecodeDelay: delay("Time for decode to hear of a squash."),
  commitToRenameDelay: delay("Time for rename to hear of commits and squashes."),
  commitToIEWDelay: delay("Time for the queues to hear of commits and squashes."),
  trapLatency: param.cycles("Time from a system call or page fault to the squash that ends it, less one.", {
    default: 13,
    max: 100_000,
  }),

  cacheLoadPorts: param.count("Loads sent to the cache in a cycle.", { default: 200, max: 65536 }),
  cacheStorePorts: param.count("Stores sent to the cache in a cycle.", { default: 200, max: 65536 }),
  needsTSO: param.flag(
    "Total store order: a store waits for the one before it, and a load is replayed if its line is lost before it commits.",
    { default: false },
  ),
  LSQDepCheckShift: param.count("Accesses conflict if they touch the same aligned chunk of 2 to this power bytes.", {
    default: 4,
    min: 0,
    max: 12,
  }),
  LSQCheckLoads: param.flag("Loads of one chunk that run out of order are checked against other cores' writes.", {
    default: true,
  }),
  SSITSize: param.count("Instructions that the store sets can remember.", { default: 1024, max: 2 ** 20 }),
  SSITAssoc: param.count("Ways in that table.", { default: 1, max: 1024 }),
  LFSTSize: param.count("Store sets.", { default: 1024, max: 2 ** 20 }),
  store_set_clear_period: param.count("The store sets are forgotten after so many stores.", {
    default: 250_000,
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
  }),

  pipeTraceLength: param.count(
    "Writes the path of so many fetched ops through the pipeline to NAME.kanata in the run's folder, for the Konata viewer.",
    { optional: true, max: 1_000_000 },
  ),
  pipeTraceStart: param.count("The trace begins once the core has completed so many instructions.", {
    default: 0,
    min: 0,
    max: Number.MAX_SAFE_INTEGER,
  }),
};

export type O3Params = Values<typeof o3Params>;
