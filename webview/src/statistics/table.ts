import { statLines } from "../../../server/src/sim/stats/records";
import type { StatLine, StatRecord } from "../../../server/src/sim/stats/records";
import { breakable, classes, h, prose, setChildren } from "../dom";
import type { Child } from "../dom";
import { exact, scaled, shortName } from "../results/format";
import type { OpenRun } from "../results/open-run";
import type { Store } from "../shell/store";
import { button, checkbox, searchField } from "../toolkit";
import { icon } from "../widgets/icons";
import { matcher } from "../widgets/parts";
import { INF_MEANING, NAN_MEANING, readingGuide } from "./guide";
import type { Page } from "./page";

const PAGE_LENGTH = 100;
const MOST_LINES_OF_ONE = 300;

/** Every statistic, with its unit, meaning and formula. A vector or distribution opens into its lines. */
export class TablePage implements Page {
  readonly element: HTMLElement;
  private readonly field = searchField("Search names and meanings", (text) => this.search(text));
  private readonly count = h("span", { class: "muted", "aria-live": "polite" });
  private readonly rows = h("div", { class: "stat-table", role: "table", "aria-label": "Statistics" });
  private readonly more = button("Show more", () => this.redraw(this.length + 5 * PAGE_LENGTH));
  private readonly opened = new Set<string>();
  private text = "";
  private hidesZeros = true;
  private length = PAGE_LENGTH;

  constructor(private readonly store: Store) {
    const zeros = checkbox("Hide zeros", this.hidesZeros, (checked) => {
      this.hidesZeros = checked;
      this.redraw(PAGE_LENGTH);
    });
    const controls = h("div", { class: "row table-controls" }, this.field, zeros, this.count);
    this.element = h("div", { class: "section" }, controls, readingGuide(), this.rows, h("div", null, this.more));
  }

  search(text: string): void {
    this.text = this.field.value = text;
    this.redraw(PAGE_LENGTH);
  }

  drawRecords({ records }: OpenRun): void {
    const matches = matcher(this.text);
    const found = records.filter((record) => matches(searchedText(record)));
    const shown = this.hidesZeros ? found.filter(isNonZero) : found;
    // Those that match by name come before those that match only by meaning.
    const ordered = [...shown.filter(({ name }) => matches(name)), ...shown.filter(({ name }) => !matches(name))];
    const hidden = found.length > shown.length ? `, ${exact(found.length - shown.length)} hidden` : "";
    this.count.textContent = `${exact(shown.length)} ${shown.length === 1 ? "statistic" : "statistics"}${hidden}`;
    this.more.hidden = shown.length <= this.length;
    setChildren(
      this.rows,
      ordered.slice(0, this.length).map((record) => this.recordRows(record)),
    );
  }

  private redraw(length = this.length): void {
    this.length = length;
    if (this.store.run) this.drawRecords(this.store.run);
  }

  private recordRows(record: StatRecord): Child {
    const { name, doc, formula } = record;
    const lines = record.kind === "scalar" ? [] : statLines(record);
    const isOpen = this.opened.has(name);
    const toggle = (): void => {
      if (!this.opened.delete(name)) this.opened.add(name);
      this.redraw();
    };
    const title = h("code", null, breakable(shortName(name)));
    const opener = { class: "opener", "aria-expanded": String(isOpen), "data-key": name, onclick: toggle };
    const meaning = [prose(doc), formula && h("code", { class: "formula" }, `= ${formula}`)];
    const inner = (line: StatLine): Child =>
      this.row(h("code", null, line.name.slice(name.length)), line, unitOf(record, line));
    return [
      this.row(
        lines.length > 0 ? h("button", opener, icon("chevron"), title) : title,
        mainLine(record),
        record.unit,
        meaning,
      ),
      isOpen && lines.slice(0, MOST_LINES_OF_ONE).map(inner),
      isOpen &&
        lines.length > MOST_LINES_OF_ONE &&
        h("p", { class: "muted" }, "The rest of its lines are in stats.txt."),
    ];
  }

  private row(name: Child, line: StatLine | undefined, unit: string, meaning?: Child): HTMLElement {
    const cell = (kind: string, title: string | undefined, ...content: Child[]): Child =>
      h("div", { class: kind, role: "cell", title }, content);
    const value = line?.value ?? 0;
    const hint = Number.isNaN(value) ? NAN_MEANING : Number.isFinite(value) ? undefined : INF_MEANING;
    const which = meaning !== undefined && line?.name.match(/::(mean)$/)?.[1];
    return h(
      "div",
      { class: classes("stat", meaning === undefined && "inner"), role: "row" },
      cell("name", undefined, name),
      cell(
        classes("number", hint && "odd"),
        hint ?? scaled(value, unit),
        which && h("span", { class: "muted" }, `${which} `),
        line && exact(value),
      ),
      cell("unit muted", undefined, unit),
      meaning !== undefined && cell("meaning muted", undefined, meaning),
      cell("pin", undefined, line && this.pinButton(line.name, meaning === undefined)),
    );
  }

  private pinButton(line: string, isInner: boolean): Child {
    const isPinned = this.store.pins.includes(line);
    const props = {
      "aria-label": `Pin ${line} to a chart`,
      "aria-pressed": String(isPinned),
      "data-key": `pin ${line} ${isInner}`,
      title: isPinned ? "Unpin" : "Pin to a chart in the overview",
      onclick: () => this.store.togglePin(line),
    };
    return h("button", props, icon("pin"));
  }
}

/** The line that stands for a statistic: a scalar itself, a vector's total, a distribution's mean. */
function mainLine(record: StatRecord): StatLine | undefined {
  if (record.kind === "scalar") return record;
  if (record.kind === "distribution") return { name: `${record.name}::mean`, value: record.mean };
  return record.total === undefined ? undefined : { name: `${record.name}::total`, value: record.total };
}

function unitOf(record: StatRecord, { name, isShare }: StatLine): string {
  return record.kind === "distribution" && (isShare || /::(samples|total)$/.test(name)) ? "Count" : record.unit;
}

function isNonZero(record: StatRecord): boolean {
  if (record.kind === "distribution") return record.samples > 0;
  return Boolean(record.kind === "scalar" ? record.value : record.total || record.entries.some(([, value]) => value));
}

/** Holds `name::total`, so that a line pasted from stats.txt is found. */
function searchedText(record: StatRecord): string {
  return `${mainLine(record)?.name ?? record.name} ${record.doc}`;
}
