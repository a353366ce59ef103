import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatAddress } from "../../declare/units";
import { Component } from "../../kernel/component";
import type { Int } from "../../kernel/numbers";
import { notState } from "../../kernel/snapshot";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { BRANCH_TYPE_NAMES, BranchShape } from "../isa/instruction";
import type { BranchType } from "../isa/instruction";
import { NO_TARGET } from "./branch";
import type { Branch } from "./branch";
import { branchUnitExample } from "./example";
import { inheritedShift, powerOfTwoRule } from "./tables";

const byType = { labels: BRANCH_TYPE_NAMES };

const spec = defineComponent("SimpleBTB", {
  category: "predictor",
  brief: "The branch target buffer: a cache of where taken branches went.",
  doc: `A branch can be predicted taken only if something offers a target, and for most branches that is the BTB. A branch
    enters it when it is first found taken; the least recently used entry of the set makes way. The decoupled front end
    depends on it wholly, since it knows of no branch that is not here: give it room for every taken branch of the hot code.`,
  synonyms: ["branch target buffer"],
  params: {
    numEntries: param.count("Branches held.", { default: 4096, max: 2 ** 20, main: true }),
    associativity: param.count("Ways in each set.", { default: 1, max: 2 ** 15, main: true }),
    tagBits: param.count("Address bits kept above the set's. Branches that differ only higher up are confused.", {
      default: 16,
      min: 0,
      max: 64,
    }),
    instShiftAmt: inheritedShift,
  },
  stats: {
    lookups: stat.vector("Count", "Look-ups for a prediction, by branch type.", byType),
    misses: stat.vector("Count", "Those that found no entry.", byType),
    updates: stat.vector("Count", "Entries written.", byType),
    mispredict: stat.vector("Count", "The same count, under gem5's other name for it.", byType),
    evictions: stat.counter("Count", "Writes that replaced an entry.", { omitZero: true }),
  },
  rules: [powerOfTwoRule(["numEntries"], "associativity")],
  facts: ({ params }) => [{ label: "Sets", value: String(params.numEntries / params.associativity) }],
  differsFromGem5: ["Replacement is always LRU.", "Addresses are told apart by their low 32 bits at most."],
  example: branchUnitExample("btb = SimpleBTB { numEntries = 8192, associativity = 8 }"),
  seeAlso: ["BranchPredictor"],
});

export const NO_ENTRY = -1;
const FILTER_BITS_PER_ENTRY = 4;
const LARGEST_FILTER = 2 ** 21;

const shapeCode = ({ type, isCall, length }: Branch): number => (type << 2) | (isCall ? 2 : 0) | (length >> 2);

class RememberedShape extends BranchShape {
  readonly branchType: BranchType;
  readonly isCall: boolean;
  readonly length: number;

  constructor(code: Int) {
    super();
    this.branchType = code >> 2;
    this.isCall = (code & 2) !== 0;
    this.length = 2 << (code & 1);
  }
}

const SHAPES: readonly BranchShape[] = notState(Array.from({ length: 32 }, (_, code) => new RememberedShape(code)));

export class SimpleBTB extends Component<typeof spec> {
  static readonly spec = spec;

  private readonly ways = this.params.associativity;
  private readonly shift = this.params.instShiftAmt;
  private readonly setMask = (this.params.numEntries / this.ways - 1) | 0;
  private readonly keyMask = (Math.min(2 ** 31, (this.setMask + 1) * 2 ** this.params.tagBits) - 1) | 0;
  /** An entry's set and tag together, or -1. */
  private readonly keys = new Int32Array(this.params.numEntries).fill(-1);
  private readonly targets = new Float64Array(this.params.numEntries);
  private readonly shapes = new Uint8Array(this.params.numEntries);
  private readonly lastUse = new Float64Array(this.params.numEntries);
  private uses = 0;
  /**
   * How many entries have each value of a key's low bits. The decoupled front end tests every address that it passes,
   * nearly always in vain, and this answers most of those tests without searching a set.
   */
  private readonly filter = new Uint16Array(
    Math.min(LARGEST_FILTER, 2 ** (Math.ceil(Math.log2(this.params.numEntries)) + FILTER_BITS_PER_ENTRY)),
  );

  /** The entry for an address, of which the low 32 bits will do. Changes nothing. */
  find(pc: number): number {
    const key = (pc >>> this.shift) & this.keyMask;
    if (this.filter[key & (this.filter.length - 1)] === 0) return NO_ENTRY;
    const first = (key & this.setMask) * this.ways;
    for (let entry = first; entry < first + this.ways; entry++) if (this.keys[entry] === key) return entry;
    return NO_ENTRY;
  }

  /** How far from `pc`, in steps of `stride`, the first address with an entry lies; at most the first step to reach `limit`. */
  distanceToBranch(pc: number, stride: number, limit: number): number {
    const { filter, shift } = this;
    const filterMask = this.keyMask & (filter.length - 1);
    let distance = 0;
    for (; distance < limit; distance += stride) {
      const address = (pc + distance) | 0;
      if (filter[(address >>> shift) & filterMask] !== 0 && this.find(address) !== NO_ENTRY) break;
    }
    return distance;
  }

  shapeAt(entry: Int): BranchShape {
    return SHAPES[this.shapes[entry]];
  }

  /** The target for a prediction, or NO_TARGET. */
  lookUp(branch: Branch): number {
    const entry = this.find(branch.pc | 0);
    this.stats.lookups.values[branch.type]++;
    if (entry === NO_ENTRY) {
      this.stats.misses.values[branch.type]++;
      return NO_TARGET;
    }
    this.lastUse[entry] = ++this.uses;
    return this.targets[entry];
  }

  /** As in gem5, it takes the set's victim even if the branch already has an entry. */
  write(branch: Branch): void {
    const { keys, lastUse, filter, stats } = this;
    const key = (branch.pc >>> this.shift) & this.keyMask;
    const first = (key & this.setMask) * this.ways;
    let victim = first;
    for (let entry = first + 1; entry < first + this.ways; entry++)
      if (lastUse[entry] < lastUse[victim]) victim = entry;
    if (keys[victim] !== -1) {
      filter[keys[victim] & (filter.length - 1)]--;
      stats.evictions.value++;
    }
    filter[key & (filter.length - 1)]++;
    keys[victim] = key;
    lastUse[victim] = ++this.uses;
    this.targets[victim] = branch.target;
    this.shapes[victim] = shapeCode(branch);
    stats.updates.values[branch.type]++;
    stats.mispredict.values[branch.type]++;
  }

  override inspect(): View[] {
    const used = [...this.keys.keys()].filter((entry) => this.keys[entry] !== -1);
    const row = (entry: number): View =>
      valueView(
        formatAddress(this.keys[entry] * 2 ** this.shift),
        `${BRANCH_TYPE_NAMES[this.shapeAt(entry).branchType]} to ${formatAddress(this.targets[entry])}`,
      );
    return [listView("entries", used.length, (index) => row(used[index]), `${used.length} of ${this.keys.length}`)];
  }
}
