import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import type { SystemGraph } from "../../system/graph";
import { layoutOf } from "../../system/layout";
import type { ResolvedNode } from "../../system/resolved";
import { BRANCH_TYPE_NAMES } from "../isa/instruction";
import { branchUnitExample } from "./example";

const byType = { labels: BRANCH_TYPE_NAMES };
const byProvider = { labels: ["NoTarget", "BTB", "RAS", "Indirect"] };

export const branchPredictorSpec = defineComponent("BranchPredictor", {
  category: "predictor",
  brief: "A core's branch unit: predicts the direction and target of every branch, and repairs itself after a squash.",
  doc: `A prediction has two halves. The \`conditionalBranchPred\` guesses the direction. The target comes from the \`btb\`,
    unless the \`ras\` has one for a return or the \`indirectBranchPred\` for another jump through a register. With no target
    on offer, the branch is predicted not taken.

    Every prediction changes the histories at once and leaves a record of what it changed. A squash undoes those records,
    youngest first, and puts the mispredicted branch's real outcome in their place. Direction tables learn at commit.

    On a core with \`decoupledFrontEnd\`, three defaults change to ones that suit it: \`requiresBTBHit\` and
    \`takenOnlyHistory\` become true, and \`instShiftAmt\` 1.`,
  synonyms: ["branch unit", "BPU"],
  params: {
    conditionalBranchPred: param.object("Guesses directions.", "ConditionalPredictor", {
      default: "TournamentBP",
      main: true,
    }),
    btb: param.object("Remembers the targets of taken branches.", "SimpleBTB", { default: "SimpleBTB", main: true }),
    ras: param.object("Predicts returns.", "ReturnAddrStack", { default: "ReturnAddrStack", optional: true }),
    indirectBranchPred: param.object("Predicts other jumps through a register.", "SimpleIndirectPredictor", {
      default: "SimpleIndirectPredictor",
      optional: true,
    }),
    instShiftAmt: param.count(
      "Low bits of the PC that are dropped before it indexes a table. 1 suits RISC-V; at 0, half of each table goes unused.",
      { default: 0, min: 0, max: 8 },
    ),
    requiresBTBHit: param.flag(
      "Calls, returns and indirect jumps are recognised only if the BTB holds them, as in hardware that predicts before it decodes. " +
        "If false, returns and indirect jumps are never entered in the BTB.",
      { default: false },
    ),
    takenOnlyHistory: param.flag(
      "TAGE records only taken branches, so that its history is the same whether or not the BTB knows the others.",
      { default: false },
    ),
    updateBTBAtSquash: param.flag(
      "The BTB is written when a branch is corrected, even on a wrong path. If false, whenever a taken branch commits.",
      { default: true },
    ),
    speculativeHistUpdate: param.flag(
      "The direction predictor's histories take in each prediction at once. If false they wait for commit, and lag behind.",
      { default: true },
    ),
  },
  stats: {
    lookups_0: stat.vector("Count", "Predictions made, wrong paths included.", byType),
    squashes_0: stat.vector("Count", "Branches dropped by a squash.", byType),
    corrected_0: stat.vector("Count", "Branches that decode or execute corrected, wrong paths included.", byType),
    earlyResteers_0: stat.vector("Count", "Those that decode corrected.", byType),
    committed_0: stat.vector("Count", "Committed branches.", byType),
    mispredicted_0: stat.vector("Count", "Committed branches that had been corrected.", byType),
    mispredictDueToPredictor_0: stat.vector(
      "Count",
      "Those for which a direction or target was guessed wrong.",
      byType,
    ),
    mispredictDueToBTBMiss_0: stat.vector("Count", "Those that were taken and had missed the BTB.", byType),
    targetProvider_0: stat.vector("Count", "Predictions by where their target came from.", byProvider),
    targetWrong_0: stat.vector("Count", "Corrections by where the wrong target came from.", byProvider),
    condPredicted: stat.counter("Count", "Directions guessed."),
    condPredictedTaken: stat.counter("Count", "Those guessed taken."),
    condIncorrect: stat.formula(
      "Count",
      "Committed branches of every type that had been corrected.",
      "sum(mispredicted_0)",
    ),
    predTakenBTBMiss: stat.counter("Count", "Corrections of branches rightly guessed taken that the BTB lacked."),
    BTBLookups: stat.formula("Count", "BTB look-ups: one for each prediction.", "sum(lookups_0)"),
    BTBUpdates: stat.counter("Count", "BTB entries written."),
    BTBHits: stat.counter("Count", "Look-ups that found an entry. When decoupled, only hits lead to a look-up."),
    BTBHitRatio: stat.formula("Ratio", "Share of look-ups that found an entry.", "BTBHits / BTBLookups", {
      precision: 6,
    }),
    BTBMispredicted: stat.counter("Count", "Corrections of taken branches that had missed the BTB."),
    indirectLookups: stat.counter("Count", "Targets asked of the indirect predictor."),
    indirectHits: stat.counter("Count", "Those that it had."),
    indirectMisses: stat.formula("Count", "Those that it lacked.", "indirectLookups - indirectHits"),
    indirectMispredicted: stat.counter("Count", "Committed branches to which it had given a wrong target."),
  },
  figures: [
    { label: "Branches mispredicted", format: "percent", formula: "mispredicted_0::total / committed_0::total" },
  ],
  operations: {
    predict: "Gives a branch's direction and target, and updates the histories and the return stack.",
    squash: "Undoes the predictions of dropped branches, youngest first.",
    correct: "Replaces a mispredicted branch's outcome in the histories, and writes its target.",
    commit: "Trains the direction predictor.",
  },
  derive({ node, graph }) {
    if (graph.owner(node)?.params.decoupledFrontEnd === true) {
      graph.derive(node, "requiresBTBHit", true);
      graph.derive(node, "takenOnlyHistory", true);
      graph.derive(node, "instShiftAmt", 1);
    }
    handDown(graph, node, "instShiftAmt", node.params.instShiftAmt as number);
    handDown(graph, node, "takenOnlyHistory", node.params.takenOnlyHistory as boolean);
  },
  differsFromGem5: [
    "`speculativeHistUpdate = false` applies to every direction predictor, where gem5 applies it only to TAGE.",
    "`targetWrong_0` is labelled by target provider, and `indirectMispredicted` is counted.",
  ],
  example: branchUnitExample("conditionalBranchPred = TAGE, btb = SimpleBTB { associativity = 4 }, instShiftAmt = 1"),
  seeAlso: ["O3CPU", "ConditionalPredictor", "SimpleBTB", "ReturnAddrStack", "SimpleIndirectPredictor"],
});

/** Gives a value to every part, at any depth, that has the parameter and does not set it. */
function handDown(graph: SystemGraph, owner: ResolvedNode, name: string, value: number | boolean): void {
  for (const [partName] of layoutOf(graph.spec(owner)).parts) {
    const part = graph.part(owner, partName);
    if (part === undefined) continue;
    if (name in part.params) graph.derive(part, name, value);
    handDown(graph, part, name, (part.params[name] as typeof value | undefined) ?? value);
  }
}
