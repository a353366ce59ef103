// Small pieces that every view is made of. Their styles are in parts.css.
import type { Origin } from "../../../server/src/sim/system/resolved";
import { classes, h } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import { icon } from "./icons";

export function link(content: Child, onclick: () => void, title?: string): HTMLElement {
  const element = h("button", { class: "link", onclick, title }, content);
  element.dataset.key = element.textContent!;
  return element;
}

/** Leads to a place in a description, or is plain text if there is none. */
export function sourceLink(content: Child, origin: Origin | undefined): Child {
  return origin ? link(content, () => host.reveal(origin), `Go to line ${origin.line}`) : content;
}

export function emptyState(title: string, text: Child, ...actions: Child[]): HTMLElement {
  return h("div", { class: "empty" }, h("h2", null, title), h("p", null, text), h("div", { class: "row" }, actions));
}

export function notice(kind: "error" | "warning", ...content: Child[]): HTMLElement {
  return h("div", { class: `notice ${kind}`, role: "status" }, icon("warning"), h("div", null, content));
}

export function section(title: string, ...content: Child[]): HTMLElement {
  return h("section", { class: "section", "aria-label": title }, h("h2", null, title), content);
}

export function card(title: Child, note: Child, ...content: Child[]): HTMLElement {
  const caption = h("figcaption", null, h("h3", null, title), note && h("p", { class: "muted" }, note));
  return h("figure", { class: "card" }, caption, content);
}

/** A bar filled to a share from 0 to 1. */
export function meter(share: number, kind?: string): HTMLElement {
  const width = `${100 * Math.min(1, Math.max(0, share || 0))}%`;
  return h("span", { class: classes("meter", kind), "aria-hidden": "true" }, h("span", { style: { width } }));
}

export interface Column {
  title: string;
  isNumber?: boolean;
  hint?: string;
}

export function table(columns: Column[], rows: Child[][]): HTMLElement {
  const kind = (index: number): string | undefined => (columns[index].isNumber ? "number" : undefined);
  const head = columns.map(({ title, hint }, index) =>
    h("th", { class: kind(index), scope: "col", title: hint }, title),
  );
  const body = rows.map((cells) =>
    h(
      "tr",
      null,
      cells.map((cell, index) => h("td", { class: kind(index) }, cell)),
    ),
  );
  return h("div", { class: "table" }, h("table", null, h("thead", null, h("tr", null, head)), h("tbody", null, body)));
}

/** Names and their values, in two columns. */
export function pairs(rows: [name: Child, value: Child, hint?: string][]): HTMLElement {
  const items = rows.map(([name, value, title]) => h("div", { title }, h("dt", null, name), h("dd", null, value)));
  return h("dl", { class: "pairs" }, items);
}

/** One choice among a few, all in sight. */
export function segmented<Id extends string>(
  label: string,
  choices: Record<Id, string>,
  chosen: Id,
  choose: (id: Id) => void,
): HTMLElement {
  const buttons = (Object.keys(choices) as Id[]).map((id) =>
    h("button", { "aria-pressed": String(id === chosen), "data-key": id, onclick: () => choose(id) }, choices[id]),
  );
  return h("div", { class: "segmented", role: "group", "aria-label": label }, buttons);
}

export function disclosure(title: Child, ...content: Child[]): HTMLDetailsElement {
  return h(
    "details",
    null,
    h("summary", { "data-key": typeof title === "string" && title }, icon("chevron"), title),
    content,
  );
}

/** Whether a text holds every word of a search. */
export function matcher(search: string): (text: string) => boolean {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return (text) => {
    const lower = text.toLowerCase();
    return words.every((word) => lower.includes(word));
  };
}
