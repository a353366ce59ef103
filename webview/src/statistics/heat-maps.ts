import type { TopologyNode } from "../../../server/src/protocol/topology";
import { compact, share, shortName } from "../results/format";
import type { OpenRun } from "../results/open-run";
import { heatMap } from "../widgets/bars";
import type { Mark } from "../widgets/bars";
import { card } from "../widgets/parts";
import { recordsOf } from "./distributions";

const MOST_COLUMNS = 16;

/** The load on a memory's banks and the misses in a cache's sets. */
export function heatMapCards(run: OpenRun, { path }: TopologyNode, isNamed = false): HTMLElement[] {
  const entriesOf = (name: string, suffix: RegExp, other: string): Map<string, number> => {
    const record = run.records.find((each) => each.name === name.replace(suffix, other));
    return new Map(record?.kind === "vector" ? record.entries : []);
  };
  return recordsOf(run, path).flatMap((record) => {
    if (record.kind !== "vector") return [];
    const owner = isNamed ? ` of ${shortName(record.name).replace(/\.\w+$/, "")}` : "";
    if (record.name.endsWith(".perBankRdBursts")) {
      const writes = entriesOf(record.name, /RdBursts$/, "WrBursts");
      const cells = record.entries.map(([bank, reads]): Mark => {
        const written = writes.get(bank) ?? 0;
        return {
          label: `Bank ${bank}`,
          value: reads + written,
          hint: `${compact(reads)} reads, ${compact(written)} writes`,
        };
      });
      const note =
        "Bursts by bank, rank after rank. Requests to one bank wait for each other, however many hit its row.";
      return heatCard(record.name, `Banks${owner}`, note, cells, "bank");
    }
    if (!record.name.endsWith(".setMisses")) return [];
    const accesses = entriesOf(record.name, /Misses$/, "Accesses");
    const cells = record.entries.map(([set, misses]): Mark => {
      const hint = `${compact(misses)} misses, ${share(misses / (accesses.get(set) ?? NaN))} of its accesses`;
      return { label: `Set ${set}`, value: misses, hint };
    });
    return heatCard(
      record.name,
      `Misses by set${owner}`,
      "Hot cells are conflicts, or lines that cores fight over.",
      cells,
      "cell",
    );
  });
}

function heatCard(key: string, title: string, note: string, cells: Mark[], noun: string): HTMLElement[] {
  const values = cells.map(({ value }) => value);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  if (!(most > 0) || cells.length < 2) return [];
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const summary = `${compact(least)} to ${compact(most)} a ${noun}; the hottest has ${(most / mean).toFixed(1)} times the mean`;
  return [card(title, note, heatMap(key, cells, Math.min(MOST_COLUMNS, cells.length), summary))];
}
