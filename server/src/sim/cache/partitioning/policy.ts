import { defineComponent } from "../../declare/spec";
import type { ComponentSpec, NodeContext } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { ResolvedNode } from "../../system/resolved";
import type { Candidates } from "../replacement/policy";

export const partitioningPolicySpec = defineComponent("PartitioningPolicy", {
  abstract: true,
  category: "partitioning",
  brief: "Limits where the lines of a partition may go.",
  doc: `Before the replacement policy chooses, each partitioning policy strikes out the candidates that the incoming
    line's partition may not use. Look-ups are not affected, so every requestor can hit on every line. If no candidate is
    left, the line is not kept.`,
  operations: {
    allows: "Whether a partition may take an entry.",
    acquired: "A partition has gained a line.",
    released: "A partition has lost a line.",
  },
  seeAlso: ["PartitionManager"],
});

export const NO_PARTITION = -1;

export abstract class PartitioningPolicy<Spec extends ComponentSpec = ComponentSpec> extends Component<Spec> {
  /** Learns the cache's shape, once, before the run. */
  attach(_sets: number, _ways: number): void {}

  /** `holder` is the partition of the line now in that way, or -1 if it is empty. */
  abstract allows(partition: number, way: number, holder: number): boolean;

  acquired(_partition: number): void {}

  released(_partition: number): void {}

  filter(candidates: Candidates, partition: number, ways: number, holders: Int16Array): void {
    const entries = candidates.entries;
    let kept = 0;
    for (let index = 0; index < candidates.count; index++) {
      const entry = entries[index];
      if (this.allows(partition, entry % ways, holders[entry])) entries[kept++] = entry;
    }
    candidates.count = kept;
  }
}

/** The cache that a policy, or a part of one, belongs to. */
export function cacheOf({ node, graph }: Pick<NodeContext, "node" | "graph">): ResolvedNode | undefined {
  let owner = graph.owner(node);
  while (owner !== undefined && !graph.isA(owner, "BaseCache")) owner = graph.owner(owner);
  return owner;
}

export function partitionExample(policy: string): string {
  return `system {
  gen[2]: TrafficGen { states = [RandomTraffic { range = 0..256KiB, requests = 10000 }], partition_id = index }
  l1[2]: Cache { size = 4KiB, assoc = 2 }
  bus: L2XBar
  l2: Cache {
    size = 64KiB, assoc = 4
    partitioning_manager = PartitionManager {
      partitioning_policies = [${policy}]
    }
  }
  membus: SystemXBar
  mem: SimpleMemory
  gen[*] -> l1[*] -> bus -> l2 -> membus -> mem
}`;
}
