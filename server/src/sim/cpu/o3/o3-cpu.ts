import { defineComponent } from "../../declare/spec";
import type { Figure } from "../../declare/spec";
import { BaseCPU } from "../base-cpu";
import { baseCpuSpec } from "../base-cpu-spec";
import type { BranchPredictor } from "../predict/branch-predictor";
import { coreExample } from "../predict/example";
import type { IQUnit } from "./functional-units";
import { o3Findings } from "./o3-findings";
import { o3Params } from "./o3-params";
import { o3Rules } from "./o3-rules";
import { o3Stats } from "./o3-stats";
import { Pipeline } from "./pipeline";

function slotShare(label: string, group: string): Figure {
  return { label, format: "percent", formula: `topDown.slots::${group} / topDown.slots::total` };
}

const spec = defineComponent("O3CPU", {
  extends: baseCpuSpec,
  formerNames: ["BaseO3CPU", "DerivO3CPU", "RiscvO3CPU"],
  synonyms: ["out-of-order", "superscalar", "OoO"],
  brief: "An out-of-order, speculative core, with a front end that can predict ahead of fetch.",
  doc: `Ops are fetched, decoded and renamed in order, wait in instruction queues until their operands are ready, execute in
    any order, and commit in order from the reorder buffer. Fetch follows the branch unit's guesses, so wrong paths really
    run: their loads fill the caches, though their stores never leave the core. Loads go ahead of older stores unless the
    store sets have seen them collide.

    With \`decoupledFrontEnd\`, the BAC stage follows the predicted path through the BTB on its own and queues fetch targets.
    That is no faster in itself, but a \`FetchDirectedPrefetcher\` on the instruction cache can then fetch lines before
    fetch needs them. Turning it on also gives the search and the branch unit defaults that suit it.

    \`topDown.slots\` says where the cycles went, \`resteers\` why the front end was redirected, and \`pipeTraceLength\` shows
    every op's way through the stages.`,
  params: o3Params,
  stats: o3Stats,
  rules: o3Rules,
  operations: {
    BAC: "Predicts branches: as fetch meets them or, decoupled, ahead of it.",
    fetch: "Reads one block of code at a time, and stops at a branch predicted taken.",
    decode: "Redirects fetch after a direct jump that was predicted to go elsewhere.",
    rename: "Gives each result a physical register, if the queues have room.",
    issue: "Starts the oldest ready ops that have a free functional unit.",
    commit: "Completes ops in order, takes system calls, and squashes after a misprediction.",
  },
  figures: [
    ...(baseCpuSpec.figures ?? []),
    slotShare("Retiring", "retiring"),
    slotShare("Bad speculation", "badSpeculation"),
    slotShare("Front-end bound", "frontEnd"),
    { ...slotShare("Back-end bound", "backEnd"), role: "blocked" },
    {
      label: "Mispredicted branches per 1000 instructions",
      format: "number",
      formula: "1000 * branchPred.mispredicted_0::total / commitStats0.numInsts",
    },
  ],
  findings: o3Findings,
  facts({ params }) {
    const { fetchToDecodeDelay, decodeToRenameDelay, renameToIEWDelay, issueToExecuteDelay } = params;
    const forward = fetchToDecodeDelay + decodeToRenameDelay + renameToIEWDelay + issueToExecuteDelay;
    const { fetchWidth, decodeWidth, renameWidth, dispatchWidth, issueWidth, wbWidth, commitWidth } = params;
    const narrowest = Math.min(fetchWidth, decodeWidth, renameWidth, dispatchWidth, issueWidth, wbWidth, commitWidth);
    const lead = params.numFTQEntries * (params.fetchTargetWidth + params.minInstSize);
    return [
      { label: "Peak IPC", value: String(narrowest) },
      {
        label: "Misprediction penalty",
        value: `${params.iewToCommitDelay + params.commitToFetchDelay + 1 + forward} cycles or more`,
      },
      ...(params.decoupledFrontEnd ? [{ label: "Prediction runs ahead by", value: `up to ${lead}B of code` }] : []),
    ];
  },
  derive(context) {
    const { node, params, graph } = context;
    baseCpuSpec.derive?.(context);
    graph.derive(node, "fetchBufferSize", Math.min(params.fetchBufferSize, graph.lineSize));
    if (!params.decoupledFrontEnd) return;
    graph.derive(node, "fetchTargetWidth", Math.max(params.fetchTargetWidth, params.fetchBufferSize));
    graph.derive(node, "minInstSize", 2);
  },
  differsFromGem5: [
    "One thread for each core, and no vector instructions.",
    "Decoupled, a compressed call pushes its true return address. gem5 adds 4, and so mispredicts every return to one.",
    "Turning `decoupledFrontEnd` on in a description changes five defaults to ones that work; gem5's own clash.",
    "A load-reserved makes its reservation when it commits, and loads that ran out of order are also checked by value.",
    "`fetch.status::squashing` counts each squash once, and `ftq.locks` is counted.",
  ],
  example: coreExample(
    "fetchWidth = 4, numROBEntries = 128, decoupledFrontEnd = true",
    "prefetcher = FetchDirectedPrefetcher",
  ),
  seeAlso: ["BranchPredictor", "FetchDirectedPrefetcher", "IQUnit", "TimingSimpleCPU", "Phase"],
});

export class O3CPU extends BaseCPU<typeof spec> {
  static readonly spec = spec;

  readonly ownModel: Pipeline = new Pipeline(
    this as unknown as BaseCPU,
    this.params,
    this.stats,
    this.part<BranchPredictor>(this.params.branchPred),
    this.params.instQueues.map((path) => this.part<IQUnit>(path)),
  );

  override finish(): void {
    super.finish();
    this.ownModel.trace?.finish();
  }

  override statsWereReset(): void {
    super.statsWereReset();
    this.ownModel.branchProfile.reset();
  }
}
