import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatAddress } from "../../declare/units";
import { Component } from "../../kernel/component";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { NO_TARGET } from "./branch";
import type { Branch } from "./branch";
import { branchUnitExample } from "./example";
import { formatHistory, inheritedShift, powerOfTwoRule } from "./tables";

const spec = defineComponent("SimpleIndirectPredictor", {
  category: "predictor",
  brief: "Predicts where jumps and calls through a register go, from the path that led to them.",
  doc: `A BTB holds one target for a branch, which is not enough for a \`switch\`, a virtual call or an interpreter's
    dispatch. This table is indexed by a hash of the PC, the directions of recent branches and the targets of recent
    indirect branches, so one branch can have a target for each context. A target is written when a branch is corrected.`,
  synonyms: ["indirect branch predictor", "target cache"],
  params: {
    indirectSets: param.count("Sets in the table.", { default: 256, max: 2 ** 16, main: true }),
    indirectWays: param.count("Ways in each set. The victim is picked at random.", { default: 2, max: 64, main: true }),
    indirectTagSize: param.count("Bits of the PC kept as the tag.", { default: 16, max: 30 }),
    indirectPathLength: param.count("Earlier indirect targets in the hash.", { default: 3, max: 32 }),
    indirectGHRBits: param.count("Earlier branch directions in the hash.", { default: 13, min: 0, max: 30 }),
    indirectHashGHR: param.flag("Whether directions are in the hash at all.", { default: true }),
    indirectHashTargets: param.flag("Whether earlier targets are.", { default: true }),
    instShiftAmt: inheritedShift,
  },
  stats: {
    lookups: stat.counter("Count", "Targets asked for."),
    hits: stat.counter("Count", "Those that it had."),
    misses: stat.counter("Count", "Those that it lacked."),
    targetRecords: stat.counter("Count", "Targets written."),
    indirectRecords: stat.counter("Count", "Targets added to the path history."),
  },
  rules: [powerOfTwoRule(["indirectSets"])],
  example: branchUnitExample("indirectBranchPred = SimpleIndirectPredictor { indirectSets = 1024 }"),
  seeAlso: ["BranchPredictor", "SimpleBTB"],
});

/** More than the branches that the largest core can have in flight. */
const PATH_RING = 2 ** 14;
/** As in gem5, a branch that was never looked up is written under an address that no branch has. */
const NO_PC = -1;

export class SimpleIndirectPredictor extends Component<typeof spec> {
  static readonly spec = spec;

  private readonly ways = this.params.indirectWays;
  private readonly shift = this.params.instShiftAmt;
  private readonly tagMask = (2 ** this.params.indirectTagSize - 1) | 0;
  private readonly historyMask = (2 ** this.params.indirectGHRBits - 1) | 0;
  private readonly pathStep = Math.floor(Math.log2(this.params.indirectSets) / this.params.indirectPathLength);
  private readonly tags = new Int32Array(this.params.indirectSets * this.ways);
  private readonly targets = new Float64Array(this.tags.length).fill(NO_TARGET);
  private history = 0;
  private readonly recentTargets = new Int32Array(PATH_RING);
  private newest = 0;
  private readonly random = this.newRandom();

  /** The target for a prediction, or NO_TARGET. */
  lookUp(branch: Branch): number {
    const pc = (branch.pc >>> this.shift) | 0;
    const entry = this.find(this.firstWay(pc), pc);
    const target = entry === -1 ? NO_TARGET : this.targets[entry];
    branch.askedIndirect = true;
    this.stats.lookups.value++;
    (target === NO_TARGET ? this.stats.misses : this.stats.hits).value++;
    return target;
  }

  advance(branch: Branch): void {
    branch.indirectHistory = this.history;
    this.history = ((this.history << 1) | (branch.taken ? 1 : 0)) & this.historyMask;
    if (!branch.isIndirect) return;
    this.newest = (this.newest + 1) & (PATH_RING - 1);
    this.recentTargets[this.newest] = branch.target;
    this.stats.indirectRecords.value++;
  }

  rewind(branch: Branch): void {
    this.history = branch.indirectHistory;
    if (branch.isIndirect) this.newest = (this.newest - 1) & (PATH_RING - 1);
  }

  /** Writes a corrected branch's target. The histories must stand just before the branch. */
  learn(branch: Branch): void {
    const pc = branch.askedIndirect ? (branch.pc >>> this.shift) | 0 : NO_PC;
    const first = this.firstWay(pc);
    let entry = this.find(first, pc);
    if (entry === -1) entry = first + (this.random.draw(0, 2 ** 31 - 2) % this.ways);
    this.tags[entry] = pc & this.tagMask;
    this.targets[entry] = branch.target;
    this.stats.targetRecords.value++;
  }

  override inspect(): View[] {
    const target = (age: number): View => valueView(String(age), formatAddress(this.targetAged(age) >>> 0));
    return [
      valueView("history", formatHistory(this.history, this.params.indirectGHRBits)),
      listView("recent targets", this.params.indirectPathLength, target),
    ];
  }

  private targetAged(age: number): number {
    return this.recentTargets[(this.newest - age) & (PATH_RING - 1)];
  }

  private firstWay(pc: number): number {
    const { indirectHashGHR, indirectHashTargets, indirectPathLength, indirectSets } = this.params;
    let hash = indirectHashGHR ? pc ^ this.history : pc;
    for (let age = 0; indirectHashTargets && age < indirectPathLength; age++) {
      hash ^= this.targetAged(age) >>> (this.shift + age * this.pathStep);
    }
    return (hash & (indirectSets - 1)) * this.ways;
  }

  private find(first: number, pc: number): number {
    for (let entry = first; entry < first + this.ways; entry++) {
      if (this.tags[entry] === (pc & this.tagMask)) return entry;
    }
    return -1;
  }
}
