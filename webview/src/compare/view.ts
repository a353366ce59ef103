import "./compare.css";
import { unpack } from "../../../server/src/protocol/packed";
import type { ViewTargets } from "../../../server/src/protocol/webview";
import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import { OpenRun } from "../results/open-run";
import { runChoice } from "../shell/header";
import type { Change, Store } from "../shell/store";
import type { View, ViewDefinition } from "../shell/view";
import { button, dropdown, iconButton } from "../toolkit";
import { emptyState, notice } from "../widgets/parts";
import { changedLines } from "./lines";
import { resultChanges } from "./results";
import { systemChanges } from "./system";

export const compareView: ViewDefinition = {
  id: "compare",
  title: "Compare",
  create: (store) => new CompareView(store),
};

type Pair = ViewTargets["compare"];

class CompareView implements View {
  private readonly pickers = h("div", { class: "pickers" });
  private readonly body = h("div", { class: "stack" });
  readonly element = h("div", { class: "page compare" }, this.pickers, this.body);
  /** The user's choice. Without one, the run in view is compared with the one before it. */
  private chosen: Pair | undefined;
  private shown = "";

  constructor(private readonly store: Store) {}

  show(target?: Pair): void {
    this.chosen = target ?? this.chosen;
    const runs = this.store.runs.filter(({ status }) => status !== "running" && status !== "interrupted");
    const isListed = (folder: string): boolean => runs.some((run) => run.folder === folder);
    const pair =
      this.chosen && isListed(this.chosen.before) && isListed(this.chosen.after) ? this.chosen : this.latestPair(runs);
    this.pickers.hidden = pair === undefined;
    if (pair === undefined) {
      this.shown = "";
      return setChildren(this.body, needsTwoRuns());
    }
    const picker = (side: keyof Pair, title: string): Child =>
      h(
        "div",
        null,
        h("span", { class: "muted" }, title),
        dropdown(title, runs.map(runChoice), pair[side], (folder) => this.show({ ...pair, [side]: folder })),
      );
    const swap = iconButton("swap", "Swap the two runs", () => this.show({ before: pair.after, after: pair.before }));
    setChildren(this.pickers, picker("before", "Baseline"), swap, picker("after", "Compared run"));
    void this.load(pair);
  }

  update(change: Change): void {
    if (change === "subject") this.chosen = undefined;
    if (change === "subject" || change === "runs") this.show();
  }

  private latestPair(runs: Store["runs"]): Pair | undefined {
    const { run, file } = this.store.subject;
    const after = runs.find(({ folder }) => folder === run) ?? runs.find(({ source }) => source === file) ?? runs[0];
    const others = runs.filter((other) => other !== after);
    const before =
      others.find(({ source, startedAt }) => source === after.source && startedAt < after.startedAt) ?? others[0];
    return before && { before: before.folder, after: after.folder };
  }

  private async load(pair: Pair): Promise<void> {
    const key = JSON.stringify(pair);
    if (key === this.shown) return;
    this.shown = key;
    setChildren(this.body, h("p", { class: "muted", role: "status" }, "Comparing…"));
    const content = await comparison(pair).catch((error: Error) => notice("error", error.message));
    if (key === this.shown) setChildren(this.body, content);
  }
}

async function comparison(pair: Pair): Promise<Child> {
  const [before, after, packed] = await Promise.all([
    OpenRun.load(pair.before),
    OpenRun.load(pair.after),
    host.request("uncore/compareRuns", pair),
  ]);
  const differences = unpack(packed);
  const partial = [before, after].filter(({ summary }) => summary.status !== "finished");
  return [
    partial.map(({ summary }) => notice("warning", `${summary.name} did not finish, so its counts cover less work.`)),
    h(
      "div",
      { class: "side-by-side" },
      systemChanges(differences.changes, before, after),
      resultChanges(before, after),
    ),
    changedLines(differences, [...before.records, ...after.records]),
  ];
}

function needsTwoRuns(): Child {
  return emptyState(
    "Comparing takes two runs",
    "Change a parameter and run again, or add a folder of results from Uncore or gem5.",
    button("Open Results Folder", () => host.command("uncore.openResults")),
  );
}
