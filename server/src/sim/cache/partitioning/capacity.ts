import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { partitionExample, PartitioningPolicy, partitioningPolicySpec } from "./policy";

const capacitySpec = defineComponent("MaxCapacityPartitioningPolicy", {
  extends: partitioningPolicySpec,
  brief: "Caps the share of the cache that each partition may hold.",
  doc: `Below its cap a partition may take any way. At the cap it may only replace its own lines, even where a way is
    empty. A partition that is not listed has no cap.`,
  synonyms: ["quota"],
  params: {
    partition_ids: param.list(param.count("The capped partitions.", { min: 0, max: 4095, main: true })),
    capacities: param.list(param.real("Each one's share of the lines, from 0 to 1.", { min: 0, max: 1, main: true })),
  },
  rules: [
    {
      code: "partition-lists",
      severity: "error",
      doc: "Each capped partition needs exactly one capacity.",
      check({ params: { partition_ids: ids, capacities }, report }) {
        if (ids.length === capacities.length) return;
        report(`there are ${ids.length} partition_ids but ${capacities.length} capacities`, { param: "capacities" });
      },
    },
  ],
  example: partitionExample("MaxCapacityPartitioningPolicy { partition_ids = [1], capacities = [0.25] }"),
});

class Quota {
  held = 0;

  constructor(readonly cap: number) {}
}

export class MaxCapacityPartitioningPolicy extends PartitioningPolicy<typeof capacitySpec> {
  static readonly spec = capacitySpec;

  /** By partition. */
  private readonly quotas: (Quota | undefined)[] = [];

  override attach(sets: number, ways: number): void {
    this.params.partition_ids.forEach((partition, index) => {
      this.quotas[partition] = new Quota(Math.floor(this.params.capacities[index] * sets * ways));
    });
  }

  allows(partition: number, _way: number, holder: number): boolean {
    const quota = this.quotas[partition];
    return quota === undefined || quota.held < quota.cap || holder === partition;
  }

  override acquired(partition: number): void {
    const quota = this.quotas[partition];
    if (quota !== undefined) quota.held++;
  }

  override released(partition: number): void {
    const quota = this.quotas[partition];
    if (quota !== undefined) quota.held--;
  }

  override inspect(): View[] {
    return this.quotas.flatMap((quota, id) =>
      quota ? valueView(`partition ${id}`, `${quota.held} of ${quota.cap} lines`) : [],
    );
  }
}
