import type { LinePair } from "../../../server/src/formats/results/compare";
import type { RunDifferences } from "../../../server/src/protocol/results";
import type { StatRecord } from "../../../server/src/sim/stats/records";
import { breakable, h, setChildren } from "../dom";
import type { Child } from "../dom";
import { exact, shortName } from "../results/format";
import { button, searchField } from "../toolkit";
import { matcher, section, table } from "../widgets/parts";
import { change, CHANGE_COLUMNS, distance } from "./change";

const PAGE_LENGTH = 40;

/** Every line of stats.txt that differs. Totals and single values that both runs have come first, most changed first. */
export function changedLines({ lines, linesCompared }: RunDifferences, records: StatRecord[]): HTMLElement {
  const title = "Every statistic that differs";
  if (lines.length === 0) return section(title, h("p", null, `None: all ${exact(linesCompared)} lines are the same.`));
  const described = new Map(records.map((record) => [record.name, record]));
  const tier = ({ name, a, b }: LinePair): number => (a && b ? 0 : 2) + (/::(?!total$|mean$)/.test(name) ? 1 : 0);
  const sorted = lines.toSorted((x, y) => tier(x) - tier(y) || distance(y.a, y.b) - distance(x.a, x.b));
  const found = h("div", { class: "section" });
  const count = h("span", { class: "muted", "aria-live": "polite" });

  function row({ name, a, b }: LinePair): Child[] {
    const record = described.get(name.split("::")[0]);
    const hint = record && `${record.doc}${record.unit && ` (${record.unit})`}`;
    const values = [a, b].map((value) => (value === undefined ? "-" : exact(value)));
    return [h("code", { title: hint }, breakable(shortName(name))), ...values, change(a, b)];
  }

  function draw(text: string, length = PAGE_LENGTH): void {
    const matches = matcher(text);
    const matching = sorted.filter(({ name }) => matches(name));
    count.textContent = `${exact(matching.length)} of ${exact(linesCompared)} lines`;
    const more =
      matching.length > length &&
      h(
        "div",
        null,
        button("Show more", () => draw(text, length + 10 * PAGE_LENGTH)),
      );
    setChildren(found, table([{ title: "Statistic" }, ...CHANGE_COLUMNS], matching.slice(0, length).map(row)), more);
  }

  draw("");
  return section(title, h("div", { class: "row" }, searchField("Search changed statistics", draw), count), found);
}
