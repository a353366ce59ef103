import "./sweep.css";
import { fileName, sweepProgressLabel } from "../../../server/src/protocol/labels";
import { unpack } from "../../../server/src/protocol/packed";
import { tellingFigures } from "../../../server/src/formats/results/sweep-figures";
import type { SweepPlace, SweepProgress, SweepResults } from "../../../server/src/protocol/sweeps";
import { h, isPointerDown, setChildren } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import type { Change, Store } from "../shell/store";
import type { View, ViewDefinition } from "../shell/view";
import { button, iconButton, searchField } from "../toolkit";
import { exportSvg } from "../widgets/export-svg";
import { emptyState, meter, notice, section } from "../widgets/parts";
import { fitSelection, isRatio, seriesOf, SPEED_UP, TIME } from "./analysis";
import type { Selection } from "./analysis";
import { drawChart } from "./chart";
import { axisPickers, field, statisticPicker } from "./controls";
import { measureOf } from "./labels";
import { PointsTable } from "./points";

export const sweepView: ViewDefinition = { id: "sweep", title: "Sweep", create: (store) => new SweepView(store) };

/** A running sweep sends news several times a second, so this long without any means that its server has gone. */
const SILENCE_MS = 10_000;
const WIDEST_CHART = 900;

class SweepView implements View {
  private readonly status = h("div", { class: "row sweep-status" });
  private readonly statistic = h("div");
  private readonly pickers = h("div", { class: "contents" });
  private readonly search = searchField("Search all statistics", () => this.drawStatisticPicker());
  private readonly chart = h("div", { class: "sweep-figure" });
  private readonly table = new PointsTable((folder) => this.openRun(folder));
  private readonly message = h("div");
  private readonly body = h(
    "div",
    { class: "stack" },
    h("div", { class: "fields" }, this.statistic, field("", this.search), this.pickers),
    this.chart,
    section("Points", this.table.element),
  );
  readonly element = h("div", { class: "page stack sweep" }, this.status, this.message, this.body);

  private place = host.recall<SweepPlace>("sweep");
  /** The description that the view last turned to. */
  private followed: string | undefined;
  private results: SweepResults | undefined;
  private selection: Selection | undefined;
  /** What the user has changed, as against what was chosen for them. */
  private chosen = host.recall<Partial<Selection>>("sweepSelection") ?? {};
  private progress: SweepProgress | undefined;
  private silence: ReturnType<typeof setTimeout> | undefined;
  private drawnPickers = "";
  private isLoading = false;
  private isLoadDue = false;

  constructor(private readonly store: Store) {
    this.body.hidden = true;
    host.on("sweepChanged", ({ file, progress }) => file === this.file && this.takeProgress(progress));
    let width = 0;
    new ResizeObserver(() => {
      if (width !== (width = this.chart.clientWidth)) requestAnimationFrame(() => this.drawChart());
    }).observe(this.chart);
  }

  show(target?: SweepPlace): void {
    const { file } = this.store.subject;
    const place = target ?? (file !== undefined && file !== this.followed ? { file } : this.place);
    this.followed = file ?? this.followed;
    if (JSON.stringify(place) !== JSON.stringify(this.place)) {
      this.place = place;
      this.results = this.progress = undefined;
      this.chosen = {};
      host.keep("sweep", place);
    }
    void this.load();
  }

  update(change: Change): void {
    // The list of runs is read again whenever a point's results appear, also from the command line.
    if (change === "subject" || change === "runs") this.show();
  }

  private get file(): string | undefined {
    return this.place && "file" in this.place ? this.place.file : undefined;
  }

  private takeProgress(progress: SweepProgress | undefined): void {
    const before = this.progress;
    this.progress = progress;
    clearTimeout(this.silence);
    if (progress) this.silence = setTimeout(() => this.takeProgress(undefined), SILENCE_MS);
    if (before?.stage !== progress?.stage || (progress?.stage === "running" && before?.done !== progress.done))
      void this.load();
    if (progress === undefined || !isPointerDown()) this.drawStatus();
  }

  /** One reading at a time, with one more after it if anything asked meanwhile. */
  private async load(): Promise<void> {
    this.isLoadDue = this.isLoading;
    if (this.isLoading) return;
    this.isLoading = true;
    const { place } = this;
    let fault: string | undefined;
    let results: SweepResults | undefined;
    try {
      const columns = [TIME, this.chosen.statistic ?? TIME];
      const packed = place && (await host.request("uncore/readSweep", { place, columns }));
      results = packed ? unpack(packed) : undefined;
    } catch (error) {
      fault = (error as Error).message;
    }
    if (isPointerDown()) await new Promise((resolve) => setTimeout(resolve, 300));
    this.isLoading = false;
    if (place === this.place) {
      this.results = results;
      this.draw(fault);
    }
    if (this.isLoadDue) await this.load();
  }

  private choose(change: Partial<Selection>): void {
    this.chosen = { ...this.selection, ...change };
    host.keep("sweepSelection", this.chosen);
    if (change.statistic === undefined) this.draw();
    else void this.load();
  }

  private draw(fault?: string): void {
    const { results } = this;
    this.drawStatus();
    this.body.hidden = results === undefined;
    this.message.hidden = results !== undefined;
    if (results === undefined)
      return setChildren(this.message, fault ? notice("error", fault) : !this.progress && this.invitation());
    const selection = (this.selection = fitSelection(results, this.chosen, firstStatistic(results)));
    // Drawing a picker again would close it under the user's hand.
    const pickers = JSON.stringify([selection, results.axes, results.columns.length]);
    if (pickers !== this.drawnPickers) {
      this.drawnPickers = pickers;
      this.drawStatisticPicker();
      setChildren(
        this.pickers,
        axisPickers(results, selection, (change) => this.choose(change)),
      );
    }
    this.drawChart();
    this.table.draw(results, selection);
  }

  private invitation(): Child {
    return emptyState(
      "No sweep has run yet",
      "A sweep runs the system at several values of a parameter, such as a cache's size, and charts the results.",
      this.file !== undefined &&
        button("Run Sweep", () => host.command("uncore.sweep"), { primary: true, icon: "play" }),
      button("Open Sweep Results", () => host.command("uncore.openSweep")),
    );
  }

  private drawStatus(): void {
    const { progress, results, file } = this;
    this.status.hidden = !progress && !results;
    if (progress) {
      const stop = button("Stop Sweep", () => void host.request("uncore/stopSweep", { file: file! }), {
        icon: "stop",
        key: "sweep",
      });
      return setChildren(
        this.status,
        h("span", null, sweepProgressLabel(progress)),
        meter(progress.done / progress.total),
        stop,
      );
    }
    if (results === undefined) return;
    const finished = results.rows.filter(({ status }) => status === "complete").length;
    setChildren(
      this.status,
      h(
        "span",
        { title: results.folder },
        `${fileName(results.source)}: ${finished} of ${results.rows.length} ${results.rows.length === 1 ? "point" : "points"} finished`,
      ),
      file !== undefined && button("Run Sweep", () => this.runAgain(file), { icon: "play", key: "sweep" }),
    );
  }

  private drawStatisticPicker(): void {
    setChildren(
      this.statistic,
      statisticPicker(this.results!, this.selection!, this.search.value, (change) => this.choose(change)),
    );
  }

  private drawChart(): void {
    const { results, selection } = this;
    if (!results || !selection || this.chart.clientWidth === 0) return;
    const series = seriesOf(results, selection);
    if (series.every(({ marks }) => marks.length === 0)) {
      return setChildren(
        this.chart,
        h("p", { class: "muted" }, "No point, or none with a baseline, has a value for this yet."),
      );
    }
    const others = results.axes.filter(({ name }) => name !== selection.across && name !== selection.series);
    const drawing = drawChart(
      {
        measure: measureOf(results, selection),
        across: results.axes.find(({ name }) => name === selection.across)!,
        series,
        seriesName: selection.series,
        note: others
          .map(({ name }) =>
            Object.hasOwn(selection.held, name) ? `${name} = ${selection.held[name]}` : `mean over ${name}`,
          )
          .join(", "),
        hasBaseline: isRatio(selection),
        open: ({ rows }) => this.openRun(results.rows[rows[0]].folder!),
      },
      Math.min(WIDEST_CHART, this.chart.clientWidth - 32),
    );
    const size = { width: drawing.width.baseVal.value, height: drawing.height.baseVal.value };
    const name = `${fileName(results.source).replace(/\.\w+$/, "")}-chart.svg`;
    setChildren(
      this.chart,
      drawing,
      iconButton("save", "Export the chart as SVG", () => exportSvg(name, drawing, size)),
    );
  }

  private async runAgain(file: string): Promise<void> {
    // The command takes the panel's subject, which may have become one of the points' runs.
    if (this.store.subject.file !== file) await host.request("editor/setSubject", { file });
    host.command("uncore.sweep");
  }

  private openRun(folder: string): void {
    this.store.choose({ run: folder });
    this.store.navigate({ view: "statistics" });
  }
}

/** Speed-up says nothing where the workload sets the length of the run, as a generator at a fixed rate does. */
function firstStatistic({ columns, values }: SweepResults): string {
  const time = { name: TIME, format: "time" } as const;
  const [first = SPEED_UP] = tellingFigures([time, ...columns], (name) => values[name] ?? []);
  return first === TIME ? SPEED_UP : first;
}
