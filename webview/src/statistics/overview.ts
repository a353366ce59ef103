import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { shortName } from "../results/format";
import type { OpenRun } from "../results/open-run";
import type { Store } from "../shell/store";
import { disclosure, link, section } from "../widgets/parts";
import { cycleBreakdown, missesByFunction } from "./breakdowns";
import { histogramCards, isLatency, recordsOf } from "./distributions";
import { findingList } from "./findings";
import { missFlow } from "./flow";
import { figuresByComponent, headline, runFacts } from "./headline";
import { heatMapCards } from "./heat-maps";
import type { Page } from "./page";
import { FigureCharts, PinnedCharts } from "./timeline";

const MOST_FINDINGS = 4;
const MOST_CARDS = 6;

/** The run at a glance: findings, headline figures, and how they moved. */
export class Overview implements Page {
  readonly element: HTMLElement;
  private readonly facts = h("div");
  private readonly findings = h("div", { class: "contents" });
  private readonly figures = h("div", { class: "contents" });
  private readonly byComponent = h("div", { class: "contents" });
  private readonly fromRecords = h("div", { class: "contents" });
  private readonly unsampledPins = h("div", { class: "contents" });
  private readonly charts = new FigureCharts();
  private readonly pinned: PinnedCharts;
  private readonly chartSection = section("Over time", this.charts.element, this.charts.more);
  private readonly pinnedSection: HTMLElement;

  constructor(private readonly store: Store) {
    this.pinned = new PinnedCharts(store);
    this.pinnedSection = section("Pinned", this.pinned.element, this.unsampledPins);
    const { facts, findings, figures, pinnedSection, chartSection, byComponent, fromRecords } = this;
    this.element = h(
      "div",
      { class: "stack overview" },
      facts,
      figures,
      findings,
      pinnedSection,
      chartSection,
      byComponent,
      fromRecords,
    );
  }

  drawSamples(run: OpenRun): void {
    setChildren(this.facts, runFacts(run));
    setChildren(this.figures, headline(run));
    setChildren(this.byComponent, figuresByComponent(run));
    this.charts.draw(run);
    this.pinned.draw(run);
    this.pinnedSection.hidden = this.pinned.element.childElementCount + this.unsampledPins.childElementCount === 0;
    this.chartSection.hidden = this.charts.element.childElementCount === 0;
  }

  drawRecords(run: OpenRun): void {
    const latencies = run.families.flatMap(({ members: [first] }) =>
      histogramCards(recordsOf(run, first.path).filter(isLatency), "system."),
    );
    const banks = run.families.flatMap(({ members: [first], category }) =>
      category === "memory" ? heatMapCards(run, first, true) : [],
    );
    const program = run.families.flatMap(({ name, members }) => [
      ...cycleBreakdown(run, members, `Where the cycles of ${name} went`),
      ...missesByFunction(run, members, `Misses in ${name}, by function`),
    ]);
    const cards = (title: string, all: Child[]): Child =>
      all.length > 0 && section(title, h("div", { class: "cards" }, all.slice(0, MOST_CARDS)));
    setChildren(this.findings, findingsSection(run));
    setChildren(
      this.fromRecords,
      cards("In the program", program),
      cards("Latency", latencies),
      missFlow(run.families, run.recorded),
      cards("Memory banks", banks),
    );
    const unsampled = this.store.pins.filter((line) => !run.series.has(line) && run.recorded.line(line) !== undefined);
    setChildren(this.unsampledPins, !run.isLive && unsampled.map((line) => this.unsampledPin(line)));
  }

  private unsampledPin(line: string): Child {
    const unpin = link("Unpin", () => this.store.togglePin(line));
    return h("p", { class: "muted" }, h("code", null, shortName(line)), " is charted from the next run on. ", unpin);
  }
}

function findingsSection(run: OpenRun): Child {
  const { findings, isLive, summary, families } = run;
  if (isLive || summary.status === "failed" || summary.status === "interrupted" || families.length === 0) return null;
  const rest = findings.slice(MOST_FINDINGS);
  if (findings.length === 0) {
    return summary.simulator === "uncore" && section("Findings", h("p", null, "No component reports a bottleneck."));
  }
  return section(
    "Findings",
    findingList(findings.slice(0, MOST_FINDINGS), run),
    rest.length > 0 && disclosure(`${rest.length} more`, findingList(rest, run)),
  );
}
