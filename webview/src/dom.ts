// Elements are built, never parsed from markup, so that a user's text stays text.

export type Child = Node | string | false | null | undefined | Child[];

type Listeners = { [Type in keyof HTMLElementEventMap as `on${Type}`]?: (event: HTMLElementEventMap[Type]) => void };

/** Attributes by name and listeners as `onclick`. `style` is set property by property, as the security policy asks. */
export type Props = Listeners & { style?: Record<string, string>; [attribute: string]: unknown };

function fill<E extends HTMLElement | SVGElement>(element: E, props: Props | null, children: Child[]): E {
  for (const [name, value] of Object.entries(props ?? {})) {
    if (value === undefined || value === false) continue;
    if (name === "style") for (const entry of Object.entries(props!.style!)) element.style.setProperty(...entry);
    else if (name.startsWith("on")) element.addEventListener(name.slice(2), value as EventListener);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...flatten(children));
  return element;
}

function flatten(children: Child[]): (Node | string)[] {
  return children.flatMap((child) => (Array.isArray(child) ? flatten(child) : child ? [child] : []));
}

export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  props?: Props | null,
  ...children: Child[]
): HTMLElementTagNameMap[Tag];
export function h(tag: string, props?: Props | null, ...children: Child[]): HTMLElement;
export function h(tag: string, props: Props | null = null, ...children: Child[]): HTMLElement {
  return fill(document.createElement(tag), props, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  props: Props | null = null,
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), props, children);
}

/**
 * Replaces an element's content. If the focus was on an element with a `data-key`, it returns to that key, and
 * disclosures that were open stay so.
 */
export function setChildren(parent: Element, ...children: Child[]): void {
  const focused = document.hasFocus() && parent.contains(document.activeElement) ? document.activeElement : null;
  const key = focused?.getAttribute("data-key");
  const opened = [...parent.querySelectorAll("details[open] > summary")].map(({ textContent }) => textContent);
  parent.replaceChildren(...flatten(children));
  for (const summary of opened.length > 0 ? parent.querySelectorAll("summary") : []) {
    if (opened.includes(summary.textContent)) summary.parentElement!.setAttribute("open", "");
  }
  if (key) parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** A click is lost if its target is replaced between the press and the release, so live redraws wait. */
export const isPointerDown = (): boolean => document.body.matches(":active");

export const classes = (...names: (string | false | undefined)[]): string => names.filter(Boolean).join(" ");

/** A declaration's sentence, with its `code spans` set as code. */
export function prose(text: string): Child {
  return text.split(/`([^`]+)`/).map((part, index) => (index % 2 === 1 ? h("code", null, part) : part));
}

/** A long dotted name that wraps after its separators. */
export function breakable(name: string): Child {
  return name.split(/(?<=\.|::)/).map((part) => [part, h("wbr")]);
}
