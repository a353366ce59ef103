import { defineComponent } from "../../declare/spec";
import type { ComponentSpec } from "../../declare/spec";
import { Component } from "../../kernel/component";
import { SimulationError } from "../../kernel/errors";
import { asIndex, least, placeOfLeast } from "../../kernel/intrinsics";
import type { Int32, Real } from "../../kernel/numbers";
import type { Packet } from "../../ports/packet";

export const replacementPolicySpec = defineComponent("ReplacementPolicy", {
  abstract: true,
  category: "replacement",
  brief: "Chooses which line leaves when a set is full.",
  doc: `A policy keeps its own notes about each entry of a table, and is told when one is filled, used or emptied.
    Entries are numbered \`set * ways + way\`. Candidates come in way order, and ties go to the lowest way. An empty way
    is taken before the policy is asked. Serving the requests that waited for a fill does not count as a use.`,
  operations: {
    attach: "Learns the table's shape, once, before the run.",
    inserted: "An entry has been filled.",
    used: "A request found the entry.",
    invalidated: "The entry has been emptied.",
    victim: "Picks one of the candidates, all of which are occupied.",
  },
  seeAlso: ["Cache", "LRURP"],
});

const FEW_WAYS = 4;
const MOST_BY_PAIRS = 32;

/** The entries that may be replaced. The object is reused, so a policy must not keep it. */
export class Candidates {
  count: Int32 = 0;
  readonly entries: Int32Array;
  private readonly goesByPairs: boolean;

  /** `areNeighbours`: whenever there are `ways` of them, they will be in a row. */
  constructor(
    private readonly ways: Int32,
    areNeighbours = false,
  ) {
    this.entries = new Int32Array(ways);
    this.goesByPairs = areNeighbours && ways % 2 === 0 && ways <= MOST_BY_PAIRS;
  }

  includes(entry: Real): boolean {
    const { entries, count } = this;
    // Candidates are mostly consecutive, which spares a search whose length the host cannot predict.
    const likely = asIndex(entry) - entries[0];
    if (likely >= 0 && likely < count && entries[likely] === entry) return true;
    for (let index = 0; index < count; index++) if (entries[index] === entry) return true;
    return false;
  }

  /** The first candidate with the least score. */
  lowest(scores: Float64Array): number {
    if (!this.goesByPairs || this.count !== this.ways) return this.lowestTimes(1, scores);
    const first = this.entries[0];
    return first + placeOfLeast(scores, first, this.ways);
  }

  /** The first candidate with the greatest score. */
  highest(scores: Float64Array): number {
    return this.lowestTimes(-1, scores);
  }

  /** Chooses without a branch, which the host could not foresee. */
  private lowestTimes(sign: Real, scores: Float64Array): number {
    const { entries, count } = this;
    let best = entries[0];
    let bestScore = sign * scores[best];
    for (let index = 1; index < count; index++) {
      const score = sign * scores[entries[index]];
      best ^= (best ^ entries[index]) & -Number(score < bestScore);
      // Loading it again is slow over many ways, but in a user's policy `least` has a branch.
      bestScore = count > FEW_WAYS ? least(bestScore, score) : sign * scores[best];
    }
    return best;
  }
}

export const NO_ENTRY = -1;

export abstract class ReplacementPolicy<Spec extends ComponentSpec = ComponentSpec> extends Component<Spec> {
  abstract attach(sets: number, ways: number): void;

  /** `packet` brought the line; it is null when a checkpoint did. */
  abstract inserted(entry: number, packet: Packet | null): void;

  abstract used(entry: number, packet: Packet): void;

  invalidated(_entry: number): void {}

  abstract victim(candidates: Candidates): number;

  /** Picks the entry to fill. `firstEmpty` is the lowest empty candidate, or -1. */
  choose(candidates: Candidates, firstEmpty: number): Int32 {
    if (firstEmpty !== NO_ENTRY) return firstEmpty;
    const chosen = this.victim(candidates);
    // A policy that returned a way for an entry would evict from another set, with no error.
    if (!candidates.includes(chosen)) refuseVictim(this, candidates, chosen);
    return asIndex(chosen);
  }

  /** What the policy knows of an entry, for the debugger. */
  describeEntry(_entry: number): string {
    return "";
  }

  /** What it knows of a whole set, if anything. */
  describeSet(_set: number): string {
    return "";
  }
}

function refuseVictim({ path }: Component, { entries, count }: Candidates, chosen: Real): never {
  const message = `victim returned ${chosen}, which is not one of candidates.entries (${entries.subarray(0, count).join(", ")})`;
  throw new SimulationError("configuration", `${path}: ${message}`, path);
}

/** A policy that keeps one number for each entry. */
export abstract class ScoringPolicy<Spec extends ComponentSpec = ComponentSpec> extends ReplacementPolicy<Spec> {
  protected scores = new Float64Array(0);

  attach(sets: number, ways: number): void {
    this.scores = new Float64Array(sets * ways);
  }

  // `Real` lets whatever a user's policy returns reach the check in `choose`.
  victim(candidates: Candidates): Real {
    return candidates.lowest(this.scores);
  }

  override describeEntry(entry: number): string {
    return String(this.scores[entry]);
  }
}
