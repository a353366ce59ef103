import type { Component } from "../../kernel/component";
import type { Family } from "../../stats/group";
import type { Vector } from "../../stats/values";
import type { SymbolTable } from "./symbols";

/** Counts each cache's misses under the function that caused them. */
export class MissProfile {
  private readonly vectors = new Map<Component, Vector>();

  constructor(
    private readonly symbols: SymbolTable,
    private readonly family: Family<{ byFunction: Vector }>,
  ) {}

  count(cache: Component, pc: number): void {
    if (this.symbols.functions.length === 0) return;
    (this.vectors.get(cache) ?? this.addCache(cache)).values[this.symbols.labelIndexAt(pc)]++;
  }

  private addCache(cache: Component): Vector {
    const { byFunction } = this.family.add(`misses.${cache.sim.graph.shortName(cache.node)}`);
    this.vectors.set(cache, byFunction.resize(this.symbols.labels));
    return byFunction;
  }
}
