import { byGroup, textOf } from "../../../server/src/reference/page";
import type { IndexEntry } from "../../../server/src/reference/page";
import { search } from "../../../server/src/reference/search";
import type { Match } from "../../../server/src/reference/search";
import { classes, h } from "../dom";
import type { Child } from "../dom";
import type { Open } from "./article";

/** Every page by group or, for a search, those that fit, best first. The list is one stop for the Tab key. */
export function indexList(index: IndexEntry[], query: string, current: string | undefined, open: Open): Child {
  const matches = query === "" ? index.map((entry): Match => ({ entry })) : search(index, query);
  if (matches.length === 0) return h("p", { class: "muted", role: "status" }, `No page is about “${query}”.`);
  const stop = (matches.find(({ entry }) => entry.name === current) ?? matches[0]).entry;

  function row({ entry, through }: Match): HTMLElement {
    const { name, kind } = entry;
    const brief = textOf(entry.brief);
    const props = { "data-key": name, title: brief, tabindex: entry === stop ? "0" : "-1", onclick: () => open(name) };
    return h(
      "button",
      { ...props, "aria-current": name === current && "page" },
      h("span", { class: classes("name", kind === "abstract type" && "abstract") }, name),
      h("span", { class: "tag" }, through ?? (kind === "preset" && kind)),
      h("span", { class: classes("brief", query !== "" && "found") }, brief),
    );
  }

  if (query !== "") return matches.map(row);
  return byGroup(index).map(([group, entries]) => [h("h2", null, group), entries.map((entry) => row({ entry }))]);
}

/** Moves the focus along the rows. Returns false if it would leave by the top. */
export function moveFocus(list: HTMLElement, step: 1 | -1): boolean {
  const rows = [...list.querySelectorAll("button")];
  const next = Math.min(rows.length - 1, rows.indexOf(document.activeElement as HTMLButtonElement) + step);
  rows[next]?.focus();
  return next >= 0;
}
