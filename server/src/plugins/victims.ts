import type { Candidates } from "../sim/cache/replacement/policy";
import { ReplacementPolicy } from "../sim/cache/replacement/policy";
import type { CatalogEntry } from "../sim/declare/catalog";
import { SimulationError } from "../sim/kernel/errors";

/** A cache trusts its policy. One that returns a way for an entry would evict from another set, with no error. */
export function checkVictims(entries: readonly CatalogEntry[]): void {
  for (const entry of entries) {
    if (typeof entry !== "function" || !(entry.prototype instanceof ReplacementPolicy)) continue;
    if (entry.prototype.choose === ReplacementPolicy.prototype.choose) entry.prototype.choose = chooseChecked;
  }
}

function chooseChecked(this: ReplacementPolicy, candidates: Candidates, firstEmpty: number): number {
  const chosen = ReplacementPolicy.prototype.choose.call(this, candidates, firstEmpty);
  const { entries, count } = candidates;
  // Candidates are mostly consecutive, which spares a search whose length the host cannot predict.
  const likely = chosen - entries[0];
  if (likely >= 0 && likely < count && entries[likely] === chosen) return chosen;
  for (let index = 0; index < count; index++) if (entries[index] === chosen) return chosen;
  const message = `victim returned ${chosen}, which is not one of candidates.entries (${entries.subarray(0, count).join(", ")})`;
  throw new SimulationError("configuration", `${this.path}: ${message}`, this.path);
}
