import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { Component } from "../../kernel/component";
import { cacheOf, partitionExample, PartitioningPolicy, partitioningPolicySpec } from "./policy";

const example = partitionExample(
  "WayPartitioningPolicy { allocations = [WayPolicyAllocation { partition_id = 1, ways = [0] }] }",
);

const allocationSpec = defineComponent("WayPolicyAllocation", {
  category: "partitioning",
  brief: "The ways that one partition may fill.",
  doc: "An item of a WayPartitioningPolicy's `allocations`. Several partitions may be given the same way.",
  params: {
    partition_id: param.count("The partition.", { min: 0, max: 4095, main: true }),
    ways: param.list(param.count("Its ways, counted from 0.", { min: 0, main: true })),
  },
  rules: [
    {
      code: "partition-way",
      severity: "error",
      doc: "A partition can be given only ways that the cache has.",
      check(context) {
        const assoc = cacheOf(context)?.params.assoc;
        const missing = context.params.ways.find((way) => typeof assoc === "number" && way >= assoc);
        if (missing === undefined) return;
        context.report(`way ${missing} does not exist; the cache has ways 0 to ${Number(assoc) - 1}`, {
          param: "ways",
        });
      },
    },
  ],
  example,
  seeAlso: ["WayPartitioningPolicy"],
});

export class WayPolicyAllocation extends Component<typeof allocationSpec> {
  static readonly spec = allocationSpec;
}

const waySpec = defineComponent("WayPartitioningPolicy", {
  extends: partitioningPolicySpec,
  brief: "Confines each partition to some of the ways.",
  doc: `This is how most processors partition a shared cache. A partition with few ways loses associativity as well as
    capacity. A partition that is not listed may use every way.`,
  synonyms: ["cache allocation technology", "way mask"],
  params: {
    allocations: param.list(param.object("The ways of each partition.", "WayPolicyAllocation", { main: true })),
  },
  example,
});

export class WayPartitioningPolicy extends PartitioningPolicy<typeof waySpec> {
  static readonly spec = waySpec;

  private ways = 0;
  /** A row of ways for each partition, up to the last that is listed. */
  private isBarred = new Uint8Array(0);

  override attach(_sets: number, ways: number): void {
    const allocations = this.params.allocations.map((path) => this.part<WayPolicyAllocation>(path).params);
    this.ways = ways;
    this.isBarred = new Uint8Array(ways * Math.max(0, ...allocations.map(({ partition_id }) => partition_id + 1)));
    for (const { partition_id: row } of allocations) this.isBarred.fill(1, row * ways, (row + 1) * ways);
    for (const { partition_id: row, ways: own } of allocations)
      for (const way of own) this.isBarred[row * ways + way] = 0;
  }

  allows(partition: number, way: number): boolean {
    const place = partition * this.ways + way;
    return place >= this.isBarred.length || this.isBarred[place] === 0;
  }
}
