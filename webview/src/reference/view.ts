import "./reference.css";
import type { IndexEntry } from "../../../server/src/reference/page";
import { h, setChildren } from "../dom";
import { host } from "../host";
import type { View, ViewDefinition } from "../shell/view";
import { button, iconButton, searchField } from "../toolkit";
import { emptyState, notice } from "../widgets/parts";
import { article } from "./article";
import { indexList, moveFocus } from "./index-list";

const KEPT_PAGE = "referencePage";

/** The index beside a page. Where there is room for only one, `data-shows` says which. */
class ReferenceView implements View {
  private readonly search = searchField("Search the reference", () => this.showIndex());
  private readonly back = iconButton("back", "Back", () => this.goBack());
  private readonly list = h("nav", { class: "reference-index", "aria-label": "Index of the reference" });
  private readonly reading = h("div", { class: "reference-page page", tabindex: "-1" });
  readonly element = h(
    "div",
    { class: "reference", onkeydown: (event) => this.press(event) },
    h(
      "div",
      { class: "reference-bar" },
      this.back,
      iconButton("list", "Index", () => this.open(undefined)),
      this.search,
    ),
    this.list,
    this.reading,
  );

  private index: IndexEntry[] = [];
  private name = host.recall<string>(KEPT_PAGE);
  private readonly history: { name: string | undefined; scroll: number }[] = [];
  /** What is drawn, so that an edit which changes nothing here moves nothing. */
  private drawn = "";

  show(target?: unknown): void {
    if (typeof target === "string") this.open(target);
    else void this.load();
  }

  /** A user's own components may have changed. */
  update(change: string): void {
    if (change === "description") void this.load();
  }

  private open(name: string | undefined): void {
    if (name !== this.name) this.history.push({ name: this.name, scroll: this.reading.scrollTop });
    if (name === undefined) this.search.value = "";
    void this.turnTo(name, 0);
  }

  private goBack(): void {
    const last = this.history.pop();
    if (last) void this.turnTo(last.name, last.scroll);
  }

  private async turnTo(name: string | undefined, scroll: number): Promise<void> {
    const hadFocus = this.element.contains(document.activeElement);
    host.keep(KEPT_PAGE, (this.name = name));
    await this.load();
    if (name !== this.name) return;
    this.element.dataset.shows = name === undefined ? "index" : "page";
    this.reading.scrollTop = scroll;
    this.list.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
    if (hadFocus && document.hasFocus()) (name === undefined ? this.search : this.reading).focus();
  }

  private async load(): Promise<void> {
    const { name } = this;
    try {
      const [index, page] = await Promise.all([
        host.request("uncore/referenceIndex", {}),
        name === undefined ? null : host.request("uncore/referencePage", { name }),
      ]);
      if (name !== this.name) return;
      this.index = index;
      this.element.dataset.shows ??= name === undefined ? "index" : "page";
      this.back.toggleAttribute("disabled", this.history.length === 0);
      this.drawIndex();
      const drawn = JSON.stringify([name, page]);
      if (drawn === this.drawn) return;
      this.drawn = drawn;
      this.reading.replaceChildren(page ? article(page, (next) => this.open(next)) : this.noPage());
    } catch (error) {
      this.drawn = "";
      this.element.dataset.shows = "page";
      setChildren(this.reading, notice("error", (error as Error).message));
    }
  }

  private noPage(): HTMLElement {
    if (this.name !== undefined) {
      const why = "It is no built-in type. A component of your own has a page once an open description imports it.";
      return emptyState(`No page for ${this.name}`, why);
    }
    const starts = ["Cache", "MSHR", "MemCtrl"].map((name) => button(name, () => this.open(name)));
    return emptyState(
      "Component reference",
      "Choose a page, or search by any word for the idea, such as “next-line”.",
      starts,
    );
  }

  private showIndex(): void {
    this.element.dataset.shows = "index";
    this.drawIndex();
    this.list.scrollTop = 0;
  }

  private drawIndex(): void {
    setChildren(
      this.list,
      indexList(this.index, this.search.value.trim(), this.name, (name) => this.open(name)),
    );
  }

  private press(event: KeyboardEvent): void {
    const isInSearch = event.target === this.search;
    if (event.key === "Enter" && isInSearch) this.list.querySelector("button")?.click();
    else if (event.key === "/" && !isInSearch) this.search.focus();
    else if (event.key === "Backspace" && !isInSearch) this.goBack();
    else if (!/^Arrow(Up|Down)$/.test(event.key) || !(isInSearch || this.list.contains(event.target as Node))) return;
    else if (!moveFocus(this.list, event.key === "ArrowDown" ? 1 : -1)) this.search.focus();
    event.preventDefault();
  }
}

export const referenceView: ViewDefinition = { id: "reference", title: "Reference", create: () => new ReferenceView() };
