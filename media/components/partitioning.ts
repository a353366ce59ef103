import { defineComponent, param, PartitioningPolicy, partitioningPolicySpec, stat } from "uncore";

const spec = defineComponent("MyPartitioning", {
  extends: partitioningPolicySpec,
  brief: "Keeps the first few ways of every set for partition 0.",
  doc: "This text, and the parameters and statistics below, appear in hovers and in the reference.",
  params: { reserved: param.count("Ways that only partition 0 may fill.", { default: 2, min: 0, main: true }) },
  stats: { fills: stat.counter("Count", "Lines gained by partition 0.") },
});

export class MyPartitioning extends PartitioningPolicy<typeof spec> {
  static readonly spec = spec;

  /** Whether a line of this partition may take this way. A third argument is the partition that holds it, or -1. */
  allows(partition: number, way: number): boolean {
    return partition === 0 || way >= this.params.reserved;
  }

  override acquired(partition: number): void {
    if (partition === 0) this.stats.fills.value++;
  }
}
