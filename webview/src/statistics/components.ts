import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { familyOf } from "../results/families";
import type { Family } from "../results/families";
import { worthShowing } from "../results/figures";
import type { OpenRun } from "../results/open-run";
import { dropdown } from "../toolkit";
import { disclosure, link } from "../widgets/parts";
import { breakdownCards, cycleBreakdown, missesByFunction } from "./breakdowns";
import { histogramCards, isLatency, recordsOf } from "./distributions";
import { tiles } from "./headline";
import { heatMapCards } from "./heat-maps";
import type { Page } from "./page";

/** Each component in turn, with whatever can be drawn of its statistics. Of an array, one member at a time. */
export class ComponentsPage implements Page {
  readonly element = h("div", { class: "stack" });
  private run: OpenRun | undefined;
  private redraws: (() => void)[] = [];

  constructor(private readonly searchTable: (text: string) => void) {}

  drawRecords(run: OpenRun): void {
    // Headings and their choices stay while a live run's cards are redrawn.
    if (run !== this.run) {
      this.run = run;
      this.redraws = [];
      setChildren(
        this.element,
        run.families.map((family) => this.familySection(family, run)),
      );
    }
    for (const redraw of this.redraws) redraw();
  }

  private familySection({ name, members, category }: Family, run: OpenRun): Child {
    let [member] = members;
    const figureSlot = h("div", { class: "contents" });
    const cardSlot = h("div", { class: "cards" });
    const others = h("div", { class: "cards" });
    const more = disclosure("Other distributions", others);
    const redraw = (): void => {
      const records = recordsOf(run, member.path);
      const prefix = `${member.path}.`;
      const figures = worthShowing(familyOf(run.topology!, name, [member]).figures, run.recorded);
      const cards = [
        ...cycleBreakdown(run, [member], "Where the cycles went"),
        ...breakdownCards(run, records),
        ...missesByFunction(run, [member], "Misses by function"),
        ...heatMapCards(run, member),
        ...histogramCards(records.filter(isLatency), prefix),
      ];
      const rest = histogramCards(
        records.filter((record) => !isLatency(record)),
        prefix,
      );
      setChildren(figureSlot, figures.length > 0 && tiles(figures, run.recorded));
      setChildren(cardSlot, cards);
      setChildren(others, rest);
      cardSlot.hidden = cards.length === 0;
      more.hidden = rest.length === 0;
      element.hidden = figures.length + cards.length + rest.length === 0 && members.length === 1;
    };
    const choices = members.map(({ path }) => ({ value: path, label: run.nameOf(path) }));
    const choose = (path: string): void => {
      member = members.find((each) => each.path === path)!;
      redraw();
    };
    const heading = h(
      "header",
      null,
      h(
        "div",
        { class: `family-name category-${category}` },
        h("h3", null, name),
        h("p", { class: "muted" }, member.caption),
      ),
      members.length > 1 && dropdown(`Member of ${name}`, choices, member.path, choose),
    );
    const all = h(
      "p",
      { class: "all" },
      link("All its statistics", () => this.searchTable(`${member.path}.`)),
    );
    const columns = [h("div", null, heading, figureSlot, all), h("div", null, cardSlot, more)];
    const element = h("section", { class: "component", "aria-label": name }, columns);
    this.redraws.push(redraw);
    return element;
  }
}
