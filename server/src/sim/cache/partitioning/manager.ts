import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { Component } from "../../kernel/component";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { LevelsOverTime } from "../../stats/levels";
import type { Candidates } from "../replacement/policy";
import { NO_PARTITION, partitionExample } from "./policy";
import type { PartitioningPolicy } from "./policy";

const extra = { beyondGem5: true };

const managerSpec = defineComponent("PartitionManager", {
  category: "partitioning",
  brief: "Divides a cache among partitions, and measures each one's use of it.",
  doc: `Give requestors a \`partition_id\`, and the cache a manager. A line belongs to the partition whose request brought
    it in; writebacks and prefetches belong to the partition that caused them. With no policies it only measures.`,
  synonyms: ["quality of service", "mpam"],
  params: {
    partitioning_policies: param.list(param.object("Applied in order.", "PartitioningPolicy", { main: true }), {
      default: [],
    }),
  },
  stats: {
    occupancy: stat.vector("Count", "Lines held by each partition, averaged over time.", extra),
    hits: stat.vector("Count", "Requests of each partition that hit, evictions left out.", extra),
    misses: stat.vector("Count", "Requests of each partition that missed, evictions left out.", extra),
    missRate: stat.formula(
      "Ratio",
      "Share of each partition's requests that missed.",
      "misses / (hits + misses)",
      extra,
    ),
  },
  differsFromGem5: ["Any requestor can have a partition id. gem5 reads one only from Arm cores, and otherwise uses 0."],
  example: partitionExample("MaxCapacityPartitioningPolicy { partition_ids = [1], capacities = [0.25] }"),
  seeAlso: ["WayPartitioningPolicy", "MaxCapacityPartitioningPolicy"],
});

export class PartitionManager extends Component<typeof managerSpec> {
  static readonly spec = managerSpec;

  private readonly policies: readonly PartitioningPolicy[] = this.params.partitioning_policies.map((path) =>
    this.part<PartitioningPolicy>(path),
  );
  private readonly lines = new LevelsOverTime(this.events);
  private ways = 1;
  private holders = new Int16Array(0);
  /** The ids in use, and each requestor's place among them. */
  private ids = new Int32Array(0);
  private placeOf = new Int32Array(0);

  attach(sets: number, ways: number): void {
    this.ways = ways;
    this.holders = new Int16Array(sets * ways).fill(NO_PARTITION);
    for (const policy of this.policies) policy.attach(sets, ways);
  }

  override init(): void {
    const partitions = this.sim.requestors.map((requestor) => requestor.partition);
    this.ids = Int32Array.from(new Set(partitions)).sort();
    this.placeOf = Int32Array.from(partitions, (partition) => this.ids.indexOf(partition));
    this.lines.resize(this.ids.length);
    for (const vector of [this.stats.occupancy, this.stats.hits, this.stats.misses])
      vector.resize(Array.from(this.ids, String));
  }

  /** Strikes out the candidates that a line of this requestor may not replace. */
  filter(candidates: Candidates, owner: number): void {
    const partition = this.ids[this.placeOf[owner]];
    for (const policy of this.policies) policy.filter(candidates, partition, this.ways, this.holders);
  }

  acquire(entry: number, owner: number): void {
    const partition = (this.holders[entry] = this.ids[this.placeOf[owner]]);
    this.lines.add(this.placeOf[owner], 1);
    for (const policy of this.policies) policy.acquired(partition);
  }

  release(entry: number, owner: number): void {
    for (const policy of this.policies) policy.released(this.holders[entry]);
    this.holders[entry] = NO_PARTITION;
    this.lines.add(this.placeOf[owner], -1);
  }

  countAccess(owner: number, hit: boolean): void {
    (hit ? this.stats.hits : this.stats.misses).values[this.placeOf[owner]]++;
  }

  override updateStats(): void {
    this.lines.writeAverages(this.stats.occupancy.values);
  }

  override statsWereReset(): void {
    this.lines.reset();
  }

  override inspect(): View[] {
    return Array.from(this.ids, (id, place) => valueView(`partition ${id}`, `${this.lines.levels[place]} lines`));
  }
}
