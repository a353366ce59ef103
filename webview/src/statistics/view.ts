import "./statistics.css";
import { h, isPointerDown, setChildren } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import type { OpenRun } from "../results/open-run";
import type { Change, Store } from "../shell/store";
import type { View, ViewDefinition } from "../shell/view";
import { welcome } from "../shell/welcome";
import { button } from "../toolkit";
import { emptyState, link, notice, segmented } from "../widgets/parts";
import { ComponentsPage } from "./components";
import { dumpPicker } from "./dumps";
import { Overview } from "./overview";
import { TablePage } from "./table";

export const statisticsView: ViewDefinition = {
  id: "statistics",
  title: "Statistics",
  create: (store) => new StatisticsView(store),
};

const PAGE_TITLES = { overview: "Overview", components: "Components", table: "Table" };
type PageId = keyof typeof PAGE_TITLES;

class StatisticsView implements View {
  readonly element = h("div", { class: "page statistics" });
  private readonly bar = h("div", { class: "row page-bar" });
  private readonly notices = h("div", { class: "notices" });
  private readonly pages;
  private page: PageId = "overview";

  constructor(private readonly store: Store) {
    const table = new TablePage(store);
    const components = new ComponentsPage((text) => {
      this.turnTo("table");
      table.search(text);
    });
    this.pages = { overview: new Overview(store), components, table };
  }

  show(): void {
    const { run } = this.store;
    if (run === undefined) return setChildren(this.element, this.placeholder());
    if (run.summary.simulator === "gem5" && run.dumps.length === 0) {
      return setChildren(
        this.element,
        emptyState("No statistics", "This folder has a configuration alone. Its topology can be seen."),
      );
    }
    // Without a system there is nothing for the other pages to show.
    if (run.topology === null) this.page = "table";
    const page = this.pages[this.page];
    setChildren(
      this.bar,
      run.topology && segmented("Page", PAGE_TITLES, this.page, (id) => this.turnTo(id)),
      dumpPicker(run, (index) => void this.store.chooseDump(index)),
    );
    setChildren(this.notices, noticesOf(run));
    if (!page.element.isConnected) setChildren(this.element, this.bar, this.notices, page.element);
    page.drawRecords(run);
    void this.drawSamples(run);
  }

  update(change: Change): void {
    const { run } = this.store;
    if (change === "samples" && run) void this.drawSamples(run);
    else if (change === "subject" || change === "run" || change === "pins") this.show();
  }

  private async drawSamples(run: OpenRun): Promise<void> {
    if (this.page === "overview") this.pages.overview.drawSamples(run);
    if ((await run.refreshRecords(this.page !== "overview")) && run === this.store.run && !isPointerDown())
      this.pages[this.page].drawRecords(run);
  }

  private turnTo(page: PageId): void {
    this.page = page;
    this.show();
    this.element.scrollTop = 0;
  }

  private placeholder(): Child {
    const { subject, runError } = this.store;
    const run =
      subject.file !== undefined && button("Run", () => host.command("uncore.run"), { primary: true, icon: "play" });
    if (runError !== undefined) return emptyState("This run has no results", runError, run);
    if (subject.run !== undefined) return null;
    return run ? emptyState("No results yet", "Run the system to see its statistics as they come.", run) : welcome();
  }
}

function noticesOf({ summary: { status, reason, place }, notes }: OpenRun): Child {
  const source = place && link("Go to source", () => host.reveal(place));
  return [
    status === "failed" && notice("error", `The run failed: ${reason} `, source),
    status === "interrupted" && notice("error", `The run was cut short, and its results were not saved: ${reason}.`),
    status === "stopped" && notice("warning", "The run was stopped early, so these results are partial."),
    notes.length > 0 &&
      notice("warning", notes.slice(0, 3).join("\n"), notes.length > 3 && `\nand ${notes.length - 3} more`),
  ];
}
