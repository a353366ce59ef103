import { param } from "../../declare/params";
import { defineComponent, definePreset } from "../../declare/spec";
import { partExample } from "../example";
import { replacementPolicySpec, ScoringPolicy } from "./policy";
import type { Candidates } from "./policy";

const brripSpec = defineComponent("BRRIPRP", {
  extends: replacementPolicySpec,
  brief: "Evicts the line whose next use is predicted to be furthest away.",
  doc: `Re-reference interval prediction (Jaleel and others, 2010). Each line has a small number: 0 means "needed soon".
    New lines start at or near the top, hits lower the number, and an eviction raises all the others until one is at
    the top. Scans pass through without displacing lines that have had hits.`,
  synonyms: ["re-reference interval prediction", "bimodal rrip"],
  params: {
    num_bits: param.count("Bits in each line's number.", { default: 2, max: 8, main: true }),
    btp: param.percent("Share of new lines that start one below the top.", { default: 3, main: true }),
    hit_priority: param.flag("A hit sets the number to 0 instead of lowering it by one.", { default: false }),
  },
  example: partExample("replacement_policy", "BRRIPRP { hit_priority = true }"),
});

export class BRRIPRP extends ScoringPolicy<typeof brripSpec> {
  static readonly spec = brripSpec;

  private readonly random = this.newRandom();
  private readonly distant = 2 ** this.params.num_bits - 1;

  inserted(entry: number): void {
    this.scores[entry] = this.random.draw(1, 100) <= this.params.btp ? this.distant - 1 : this.distant;
  }

  used(entry: number): void {
    this.scores[entry] = this.params.hit_priority ? 0 : Math.max(0, this.scores[entry] - 1);
  }

  override victim(candidates: Candidates): number {
    const victim = candidates.highest(this.scores);
    const ageing = this.distant - this.scores[victim];
    for (let index = 0; index < candidates.count; index++) this.scores[candidates.entries[index]] += ageing;
    return victim;
  }
}

export const rripPresets = [
  definePreset("RRIPRP", brripSpec, "Static RRIP: every new line starts one below the top.", { btp: 100 }),
  definePreset("NRURP", brripSpec, "Not recently used: RRIP with one bit.", { btp: 100, num_bits: 1 }),
];
