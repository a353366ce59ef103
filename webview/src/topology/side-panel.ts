import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { iconButton } from "../toolkit";

/** Beside the drawing, or under it in a narrow editor. */
export class SidePanel {
  readonly element = h("aside", { class: "side", hidden: true });
  private readonly title = h("h2");
  private readonly body = h("div", { class: "side-body" });

  constructor(close: () => void) {
    this.element.append(h("header", null, this.title, iconButton("close", "Close", close)), this.body);
    this.element.addEventListener("keydown", ({ key }) => key === "Escape" && close());
  }

  show(title: string, content: Child): void {
    this.element.hidden = false;
    this.element.ariaLabel = this.title.textContent = title;
    setChildren(this.body, content);
  }

  hide(): void {
    this.element.hidden = true;
  }
}
