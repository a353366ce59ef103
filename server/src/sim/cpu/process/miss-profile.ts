import type { Component } from "../../kernel/component";
import type { Family } from "../../stats/group";
import type { Vector } from "../../stats/values";
import type { SymbolTable } from "./symbols";

/** Counts each cache's misses under the function that caused them. */
export class MissProfile {
  private readonly caches: Component[] = [];
  private readonly vectors: Vector[] = [];

  constructor(
    private readonly symbols: SymbolTable,
    private readonly family: Family<{ byFunction: Vector }>,
  ) {}

  count(cache: Component, pc: number): void {
    const { caches, symbols } = this;
    if (symbols.isEmpty) return;
    let place = 0;
    while (place < caches.length && caches[place] !== cache) place++;
    if (place === caches.length) this.addCache(cache);
    this.vectors[place].values[symbols.labelIndexAt(pc)]++;
  }

  /** @interpreted */
  private addCache(cache: Component): void {
    const { byFunction } = this.family.add(`misses.${cache.sim.graph.shortName(cache.node)}`);
    this.caches.push(cache);
    this.vectors.push(byFunction.resize(this.symbols.labels));
  }
}
