import { fileName, progressLabel, runTitle, startLabel, STATUS_WORDS } from "../../../server/src/protocol/labels";
import type { RunSummary } from "../../../server/src/protocol/runs";
import { classes, h, setChildren } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import { button, dropdown } from "../toolkit";
import type { Choice } from "../toolkit";
import type { Change, Store } from "./store";

export const runChoice = (run: RunSummary): Choice => ({
  value: run.folder,
  label: `${runTitle(run)} · ${startLabel(run)}`,
});

/** Names the subject, and holds the choice of run, its state, and Run or Stop. */
export function createHeader(store: Store): { element: HTMLElement; update(change: Change): void } {
  const title = h("h1");
  const status = h("span", { class: "run-status" });
  const controls = h("div", { class: "row" });
  const bar = h("div", { class: "progress", role: "progressbar", "aria-label": "Progress of the run" });
  const element = h("header", { class: "header" }, h("div", { class: "title" }, title, status), controls, bar);

  function update(change: Change): void {
    if (change === "cursor" || change === "description" || change === "pins") return;
    const run = store.run?.summary;
    const source = store.subject.file ?? (run?.simulator === "uncore" ? run.source : undefined);
    const isLive = store.run?.isLive === true;
    status.className = classes("run-status", run?.status);
    status.textContent = run
      ? isLive
        ? progressLabel(run)
        : run.simulator === "gem5"
          ? "gem5"
          : STATUS_WORDS[run.status]
      : "";
    bar.hidden = !isLive || run?.progress === undefined;
    bar.style.width = `${100 * (run?.progress ?? 0)}%`;
    bar.ariaValueNow = String(Math.floor(100 * (run?.progress ?? 0)));
    if (change === "samples") return;
    title.textContent = source ? fileName(source) : run ? runTitle(run) : "Uncore";
    element.dataset.run = run?.name;
    title.title = source ?? run?.folder ?? "";
    setChildren(controls, runPicker(store, source), runButton(store));
  }

  update("subject");
  return { element, update };
}

function runPicker(store: Store, source: string | undefined): Child {
  const runs = store.runs.filter((run) => source !== undefined && run.source === source);
  const chosen = store.subject.run;
  if (runs.length < 2 || !runs.some(({ folder }) => folder === chosen)) return null;
  return dropdown("Run to show", runs.map(runChoice), chosen!, (run) => {
    const isLatest = run === runs[0].folder && source!.endsWith(".uncore");
    store.choose({ file: isLatest ? source : undefined, run });
  });
}

function runButton({ run, subject }: Store): Child {
  if (run?.isLive)
    return button("Stop", () => host.command("uncore.stop", run.summary.folder), { icon: "stop", key: "run" });
  if (subject.file === undefined) return null;
  return button("Run", () => host.command("uncore.run"), { icon: "play", primary: true, key: "run" });
}
