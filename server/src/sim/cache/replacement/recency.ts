import { param } from "../../declare/params";
import { defineComponent, definePreset } from "../../declare/spec";
import type { ComponentSpec } from "../../declare/spec";
import { partExample } from "../example";
import { replacementPolicySpec, ScoringPolicy } from "./policy";
import type { Candidates } from "./policy";

const lruSpec = defineComponent("LRURP", {
  extends: replacementPolicySpec,
  brief: "Evicts the least recently used line.",
  doc: `Each line remembers the tick of its last use. LRU suits programs that return to what they touched lately, and
    fails on a loop slightly larger than the cache, where every line leaves just before it is needed again.`,
  synonyms: ["least recently used"],
  example: partExample("replacement_policy", "LRURP"),
  seeAlso: ["TreePLRURP", "BIPRP"],
});

export class LRURP<Spec extends ComponentSpec = ComponentSpec> extends ScoringPolicy<Spec> {
  static readonly spec: ComponentSpec = lruSpec;

  inserted(entry: number): void {
    this.scores[entry] = this.events.now;
  }

  used(entry: number): void {
    this.scores[entry] = this.events.now;
  }
}

export class MRURP extends LRURP {
  static override readonly spec = defineComponent("MRURP", {
    extends: replacementPolicySpec,
    brief: "Evicts the most recently used line.",
    doc: "The opposite of LRU. It keeps part of a loop that is too large for the cache, and is poor at nearly all else.",
    synonyms: ["most recently used"],
    example: partExample("replacement_policy", "MRURP"),
  });

  override victim(candidates: Candidates): number {
    return candidates.highest(this.scores);
  }
}

const bipSpec = defineComponent("BIPRP", {
  extends: lruSpec,
  brief: "LRU that puts most new lines first in line to leave.",
  doc: `Bimodal insertion (Qureshi and others, 2007): a new line must be used again to earn a place, so a scan cannot
    flush the cache. A few lines go in as recently used, which lets the contents follow a changing working set.`,
  synonyms: ["bimodal insertion"],
  params: {
    btp: param.percent("Share of new lines that are inserted as most recently used.", { default: 3, main: true }),
  },
  example: partExample("replacement_policy", "BIPRP { btp = 5 }"),
});

export class BIPRP extends LRURP<typeof bipSpec> {
  static override readonly spec = bipSpec;

  private readonly random = this.newRandom();

  override inserted(entry: number): void {
    this.scores[entry] = this.random.draw(1, 100) <= this.params.btp ? this.events.now : 1;
  }
}

export const lipPreset = definePreset("LIPRP", bipSpec, "LRU that puts every new line first in line to leave.", {
  btp: 0,
});
