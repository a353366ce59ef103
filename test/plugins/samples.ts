// Users' files, for the tests and the benchmark.

/** A copy of LRURP. `inserted` is on line 9, and `victim` on line 11. */
export const lruCopy = ({ top = "", declares = "", victim = "" } = {}) => `import * as uncore from "uncore";
import { defineComponent, param, ReplacementPolicy, replacementPolicySpec, stat, type Candidates } from "uncore";
interface OnlyAType { size: number }
${top}
const spec = defineComponent("MyLRU", { extends: replacementPolicySpec, brief: "Mine.", doc: "", ${declares} });
export class MyLRU extends ReplacementPolicy<typeof spec> {
  static readonly spec = spec;
  private lastUse!: Float64Array;
  inserted(entry: number): void { this.lastUse[entry] = this.events.now; }
  used(entry: number): void { this.lastUse[entry] = this.events.now; }
  victim(candidates: Candidates): number { ${victim}; return candidates.lowest(this.lastUse); }
  attach(sets: number, ways: number): void { this.lastUse = new Float64Array(sets * ways); }
}
`;

export const USES_MY_LRU = `import "mine.ts"
param Policy = MyLRU
param requests = 3000
system {
  gen: TrafficGen { states = [RandomTraffic { range = 0..16KiB, requests = requests }] }
  cache: Cache { size = 8KiB, assoc = 4, replacement_policy = Policy }
  mem: SimpleMemory
  gen -> cache -> mem
}
`;
