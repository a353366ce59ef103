import { tellingFigures } from "../../../server/src/formats/results/sweep-figures";
import type { PointStatus, SweepResults } from "../../../server/src/protocol/sweeps";
import { classes, h, setChildren } from "../dom";
import type { Child } from "../dom";
import { button } from "../toolkit";
import { icon } from "../widgets/icons";
import { selectedValues, SPEED_UP, TIME } from "./analysis";
import type { Selection } from "./analysis";
import { measureOf } from "./labels";
import { amountsOf } from "./scales";

const PAGE_LENGTH = 100;
const MOST_FIGURES = 4;
const STATUS_WORDS: Record<PointStatus, string> = {
  complete: "Finished",
  failed: "Failed",
  invalid: "Invalid",
  missing: "Not run",
};

interface Column {
  title: string;
  hint?: string;
  isNumber?: boolean;
  /** What each row sorts by. NaN comes last either way. */
  order: number[];
  cell(row: number): Child;
}

/** A row for each point, sorted by any column. */
export class PointsTable {
  readonly element = h("div", { class: "section" });
  private sort: { title: string; direction: 1 | -1 } | undefined;
  private length = PAGE_LENGTH;

  constructor(private readonly open: (folder: string) => void) {}

  draw(results: SweepResults, selection: Selection): void {
    const columns = [...axisColumns(results), this.runColumn(results), ...valueColumns(results, selection)];
    const { sort } = this;
    const order = columns.find(({ title }) => title === sort?.title)?.order;
    const rows = [...results.rows.keys()];
    if (order)
      rows.sort(
        (a, b) => Number(isNaN(order[a])) - Number(isNaN(order[b])) || sort!.direction * (order[a] - order[b]) || 0,
      );
    const heads = columns.map(({ title, hint, isNumber }) => {
      const direction = title === sort?.title ? sort.direction : undefined;
      const onclick = (): void => {
        this.sort = { title, direction: direction === 1 ? -1 : 1 };
        this.draw(results, selection);
      };
      const props = {
        scope: "col",
        class: classes(isNumber && "number"),
        "aria-sort": direction && (direction > 0 ? "ascending" : "descending"),
      };
      return h(
        "th",
        props,
        h(
          "button",
          { onclick, title: hint, "data-key": `sort ${title}` },
          title,
          direction !== undefined && icon("chevron"),
        ),
      );
    });
    const body = rows.slice(0, this.length).map((row) =>
      h(
        "tr",
        null,
        columns.map(({ cell, isNumber }) => h("td", { class: classes(isNumber && "number") }, cell(row))),
      ),
    );
    const showMore = (): void => {
      this.length += 5 * PAGE_LENGTH;
      this.draw(results, selection);
    };
    const scrolled = this.element.firstElementChild?.scrollLeft ?? 0;
    setChildren(
      this.element,
      h("div", { class: "table" }, h("table", null, h("thead", null, h("tr", null, heads)), h("tbody", null, body))),
      rows.length > this.length && h("div", null, button("Show more", showMore)),
    );
    this.element.firstElementChild!.scrollLeft = scrolled;
  }

  private runColumn({ rows }: SweepResults): Column {
    const cell = (row: number): Child => {
      const { status, reason, folder } = rows[row];
      const words = STATUS_WORDS[status];
      const onclick = (): void => this.open(folder!);
      return [
        folder === undefined
          ? words
          : h("button", { class: "link", onclick, title: "Open this point's run", "data-key": `run ${row}` }, words),
        (status === "failed" || status === "invalid") && h("p", { class: "reason muted" }, reason),
      ];
    };
    return { title: "Run", order: rows.map(({ status }) => Object.keys(STATUS_WORDS).indexOf(status)), cell };
  }
}

function axisColumns({ axes, rows }: SweepResults): Column[] {
  return axes.map(({ name, labels }, axis) => {
    const ranks = new Map(
      labels.toSorted((a, b) => a.localeCompare(b, "en", { numeric: true })).map((label, rank) => [label, rank]),
    );
    const amounts = amountsOf(labels) ?? labels.map((label) => ranks.get(label)!);
    return {
      title: name,
      order: rows.map(({ choices }) => amounts[choices[axis]]),
      cell: (row) => labels[rows[row].choices[axis]],
    };
  });
}

function valueColumns(results: SweepResults, selection: Selection): Column[] {
  const figures = tellingFigures(results.columns, (name) => results.values[name]).slice(0, MOST_FIGURES);
  const names = [...new Set([SPEED_UP, selection.statistic, TIME, ...figures])];
  return names.map((statistic) => {
    const shown = { ...selection, statistic, isRelative: selection.isRelative && statistic === selection.statistic };
    const [{ title, write }, order] = [measureOf(results, shown), selectedValues(results, shown)];
    return {
      title: statistic === SPEED_UP ? statistic : title,
      hint: title,
      isNumber: true,
      order,
      cell: (row) => write(order[row]),
    };
  });
}
