// The only module that knows @vscode/webview-ui-toolkit, which is no longer maintained and may need replacing.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodePanels,
  vsCodePanelTab,
  vsCodePanelView,
  vsCodeTextField,
} from "@vscode/webview-ui-toolkit";
import type { Checkbox, Dropdown, Panels, TextField } from "@vscode/webview-ui-toolkit";
import { h } from "./dom";
import type { Child } from "./dom";
import { icon } from "./widgets/icons";
import type { IconName } from "./widgets/icons";

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodePanels(),
  vsCodePanelTab(),
  vsCodePanelView(),
  vsCodeTextField(),
);

export function button(
  label: string,
  onclick: () => void,
  options: { primary?: boolean; icon?: IconName; key?: string } = {},
): HTMLElement {
  const appearance = options.primary ? "primary" : "secondary";
  const start = options.icon && h("span", { slot: "start" }, icon(options.icon));
  return h("vscode-button", { appearance, onclick, "data-key": options.key ?? label }, start, label);
}

export function iconButton(name: IconName, label: string, onclick: () => void): HTMLElement {
  const props = { appearance: "icon", "aria-label": label, title: label, onclick, "data-key": label };
  return h("vscode-button", props, icon(name));
}

export function checkbox(label: string, checked: boolean, change: (checked: boolean) => void): HTMLElement {
  const box = h("vscode-checkbox", { checked, "data-key": label }, label) as Checkbox;
  box.addEventListener("change", () => change(box.checked));
  return box;
}

export function searchField(label: string, input: (text: string) => void): HTMLElement & { value: string } {
  // The toolkit overwrites `aria-label` with the field's text, so the name goes in as text that is not shown.
  const start = h("span", { slot: "start" }, icon("search"), h("span", { hidden: true }, label));
  const field = h("vscode-text-field", { class: "search", placeholder: label }, start) as TextField;
  field.addEventListener("input", () => input(field.value));
  return field;
}

export interface Choice {
  value: string;
  label: string;
}

export function dropdown(
  label: string,
  choices: Choice[],
  chosen: string,
  change: (value: string) => void,
): HTMLElement {
  const options = choices.map(({ value, label }) => h("vscode-option", { value, selected: value === chosen }, label));
  const props = { "aria-label": label, title: label, position: "below", "data-key": label };
  const element = h("vscode-dropdown", props, options) as Dropdown;
  element.addEventListener("change", (event) => {
    event.stopPropagation();
    if (element.value !== chosen) change((chosen = element.value));
  });
  return element;
}

export interface Tabs {
  element: HTMLElement;
  select(id: string): void;
}

export function tabs(pages: { id: string; title: string; content: Child }[], selected: (id: string) => void): Tabs {
  const element = h(
    "vscode-panels",
    { "aria-label": "Views" },
    pages.map(({ id, title }) => h("vscode-panel-tab", { id }, title)),
    pages.map(({ id, content }) => h("vscode-panel-view", { id: `${id}-view` }, content)),
  ) as Panels;
  element.addEventListener("change", (event) => event.target === element && selected(element.activeid));
  return { element, select: (id) => (element.activeid = id) };
}
