// Draws one page.
import type { Block, Line, Page, Table } from "../../../server/src/reference/page";
import { h } from "../dom";
import type { Child } from "../dom";
import { button } from "../toolkit";
import { disclosure, link, section, table } from "../widgets/parts";

export type Open = (name: string) => void;

/** A longer inherited table starts folded, unless it is all that its section has. */
const MOST_ROWS_UNFOLDED = 8;

/** A long name wraps at its separators and capitals. */
const wrappable = (name: string): Child => name.split(/(?<=[._])|(?<=[a-z])(?=[A-Z])/).map((part) => [part, h("wbr")]);

function drawLine(line: Line, open: Open): Child {
  return line.map(({ kind, text }) => {
    if (kind === "link") return link(h("code", null, text), () => open(text));
    return kind === "text" ? text : h(kind, null, kind === "code" ? wrappable(text) : text);
  });
}

function drawTable({ columns, rows }: Table, open: Open): HTMLElement {
  const element = table(
    columns.map((title) => ({ title })),
    rows.map((cells) => cells.map((cell) => drawLine(cell, open))),
  );
  element.classList.add(`of-${columns[0].toLowerCase()}`);
  return element;
}

function drawCode(text: string): HTMLElement {
  const copy = button("Copy", () => void navigator.clipboard.writeText(`${text}\n`));
  return h("div", { class: "listing" }, h("pre", { tabindex: "0" }, h("code", null, text)), copy);
}

function drawBlock(block: Block, open: Open, isFirst = false): Child {
  switch (block.kind) {
    case "paragraph":
      return h("p", null, drawLine(block.line, open));
    case "list":
      return h(
        block.isNumbered ? "ol" : "ul",
        null,
        block.items.map((item) => h("li", null, drawLine(item, open))),
      );
    case "code":
      return drawCode(block.text);
    case "table":
      return drawTable(block, open);
    case "inherited": {
      const count = block.table.rows.length;
      const element = disclosure(
        [`From ${block.from}`, h("span", { class: "muted" }, `(${count})`)],
        drawTable(block.table, open),
      );
      element.open = isFirst || count <= MOST_ROWS_UNFOLDED;
      return element;
    }
  }
}

/** A tree from the furthest base down to this type, and on to those directly below it. */
function inheritance({ name, ancestors, descendants }: Page, open: Open): Child {
  if (ancestors.length + descendants.length === 0) return null;
  const box = (other: string): HTMLElement => h("button", { class: "type", onclick: () => open(other) }, other);
  const below =
    descendants.length > 0 &&
    h(
      "ul",
      { class: "leaves" },
      descendants.map((each) => h("li", null, box(each))),
    );
  const self = h("li", null, h("span", { class: "type", "aria-current": "true" }, name), below);
  const tree = ancestors.reduceRight((inner, base) => h("li", null, box(base), h("ul", null, inner)), self);
  return section("Inheritance", h("ul", { class: "inheritance" }, tree));
}

export function article(page: Page, open: Open): HTMLElement {
  const sections = page.sections.map(({ title, blocks }) =>
    section(
      title,
      blocks.map((block, index) => drawBlock(block, open, index === 0)),
    ),
  );
  const jumps = page.sections.map(({ title }, index) => link(title, () => sections[index].scrollIntoView()));
  return h(
    "article",
    { class: "stack" },
    h(
      "header",
      { class: "section" },
      h(
        "div",
        { class: "heading" },
        h("h2", null, page.name),
        h("span", { class: "muted" }, `${page.group} · ${page.kind}`),
      ),
      h("p", { class: "lead" }, drawLine(page.brief, open)),
      jumps.length > 2 && h("nav", { class: "jumps", "aria-label": "On this page" }, jumps),
    ),
    h(
      "div",
      { class: "section" },
      page.description.map((block) => drawBlock(block, open)),
    ),
    inheritance(page, open),
    sections,
  );
}
