import type { Component } from "../../kernel/component";
import { notState } from "../../kernel/snapshot";
import type { Family } from "../../stats/group";
import type { Vector } from "../../stats/values";
import { plainName } from "./symbols";
import type { SymbolTable } from "./symbols";

/** Counts each cache's misses under the function that caused them. */
export class MissProfile {
  private readonly vectors = new Map<Component, Vector>();
  private readonly labels: string[];
  /** For each function its label's place, since functions of one name share a label. */
  private readonly labelOf: Int32Array;

  constructor(
    private readonly symbols: SymbolTable,
    private readonly family: Family<{ byFunction: Vector }>,
  ) {
    // `::` sets a label apart from its statistic's name, and `total` is the sum's.
    const label = (name: string): string => (name === "total" ? "total()" : plainName(name).replaceAll("::", "/"));
    const names = symbols.functions.map(({ name }) => label(name));
    this.labels = notState([...new Set(names), "(unknown)"]);
    const places = new Map(this.labels.map((name, index) => [name, index]));
    this.labelOf = notState(Int32Array.from(names, (name) => places.get(name)!));
  }

  count(cache: Component, pc: number): void {
    if (this.labelOf.length === 0) return;
    const index = this.symbols.indexAt(pc);
    const vector = this.vectors.get(cache) ?? this.addCache(cache);
    vector.values[index < 0 ? this.labels.length - 1 : this.labelOf[index]]++;
  }

  private addCache(cache: Component): Vector {
    const vector = this.family.add(`misses.${cache.sim.graph.shortName(cache.node)}`).byFunction.resize(this.labels);
    this.vectors.set(cache, vector);
    return vector;
  }
}
