import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { partExample } from "../example";
import { ReplacementPolicy, replacementPolicySpec } from "./policy";
import type { Candidates } from "./policy";

const treePlruSpec = defineComponent("TreePLRURP", {
  extends: replacementPolicySpec,
  brief: "Approximates LRU with one bit for each node of a binary tree.",
  doc: `The ways are the leaves. A use turns every bit on its path to point away from it, and the victim is found by
    following the bits from the root. It needs \`ways - 1\` bits for a set, which is why real caches use it.
    Empty ways get no preference, but emptying a line points the tree at it.`,
  synonyms: ["pseudo-lru", "plru"],
  params: { num_leaves: param.count("Leaves of each tree. It always equals the number of ways.", { optional: true }) },
  rules: [
    {
      code: "tree-ways",
      severity: "warning",
      doc: "A tree policy has one leaf for each way, and nothing to choose with a single way.",
      check({ node, params, graph, report }) {
        const ways = graph.owner(node)?.params.assoc;
        if (ways === 1)
          report("a direct-mapped cache leaves TreePLRURP nothing to choose; raise assoc or drop the policy");
        else if (typeof ways === "number" && params.num_leaves !== null && params.num_leaves !== ways) {
          report(`num_leaves is ${params.num_leaves}, but the cache has ${ways} ways, which is what is used`, {
            param: "num_leaves",
            fixes: [{ param: "num_leaves", value: String(ways) }],
          });
        }
      },
    },
  ],
  derive({ node, graph }) {
    graph.derive(node, "num_leaves", graph.owner(node)?.params.assoc ?? null);
  },
  differsFromGem5: ["It works with one way and with partitioning, where gem5's crashes or leaves the partition."],
  example: partExample("replacement_policy", "TreePLRURP"),
});

/** Each tree is a binary heap: node n has children 2n + 1 and 2n + 2, and way w is node w + ways - 1. */
export class TreePLRURP extends ReplacementPolicy<typeof treePlruSpec> {
  static readonly spec = treePlruSpec;

  private ways = 1;
  /** `ways` bytes for each set. 0 points at the lower child. */
  private bits = new Uint8Array(0);
  /** Scratch: which nodes have a candidate below them. */
  private isOpen = new Uint8Array(0);

  attach(sets: number, ways: number): void {
    this.ways = ways;
    this.bits = new Uint8Array(sets * ways);
    this.isOpen = new Uint8Array(2 * ways);
  }

  inserted(entry: number): void {
    this.point(entry, 0);
  }

  used(entry: number): void {
    this.point(entry, 0);
  }

  override invalidated(entry: number): void {
    this.point(entry, 1);
  }

  override choose(candidates: Candidates): number {
    return this.victim(candidates);
  }

  victim(candidates: Candidates): number {
    const { ways, bits, isOpen } = this;
    const { entries, count } = candidates;
    const isNarrowed = count < ways;
    if (isNarrowed) this.openPathsTo(candidates);
    const tree = entries[0] - (entries[0] % ways);
    let node = 0;
    while (node < ways - 1) {
      const child = 2 * node + 1 + bits[tree + node];
      node = isNarrowed && isOpen[child] === 0 ? 4 * node + 3 - child : child;
    }
    const way = node - (ways - 1);
    if (!isNarrowed) return entries[way];
    let index = 0;
    while (entries[index] % ways !== way) index++;
    return entries[index];
  }

  override describeSet(set: number): string {
    const tree = this.bits.subarray(set * this.ways, (set + 1) * this.ways - 1);
    return `tree ${Array.from(tree, (bit) => "LR"[bit]).join("")}`;
  }

  private point(entry: number, towards: 0 | 1): void {
    const way = entry % this.ways;
    for (let node = way + this.ways - 1; node > 0; node = (node - 1) >> 1) {
      this.bits[entry - way + ((node - 1) >> 1)] = (node & 1) ^ towards;
    }
  }

  private openPathsTo({ entries, count }: Candidates): void {
    this.isOpen.fill(0);
    for (let index = 0; index < count; index++) {
      for (let node = (entries[index] % this.ways) + this.ways - 1; node > 0; node = (node - 1) >> 1)
        this.isOpen[node] = 1;
    }
  }
}
