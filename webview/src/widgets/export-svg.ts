import { svg } from "../dom";
import { host } from "../host";

const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "opacity"];
const TEXT = ["font-family", "font-size", "font-weight", "text-anchor"];

/** Offers to save a drawing as a file that looks the same anywhere. Elements of class `screen-only` are left out. */
export function exportSvg(name: string, drawing: SVGElement, size: { width: number; height: number }): void {
  const background = svg("rect", { ...size, fill: plainColour(getComputedStyle(document.body).backgroundColor) });
  const children = [...drawing.children].map(selfContained);
  const file = svg("svg", { ...size, viewBox: `0 0 ${size.width} ${size.height}` }, background, children);
  void host.request("editor/saveAs", { name, text: `${new XMLSerializer().serializeToString(file)}\n` });
}

/** A copy with what the style sheet gave it written as attributes. */
function selfContained(original: Element): Element | null {
  const style = getComputedStyle(original);
  if (original.classList.contains("screen-only") || style.display === "none") return null;
  const copy = original.cloneNode() as Element;
  for (const name of copy.getAttributeNames()) {
    if (/^(class|style|tabindex|role|data-.*|aria-.*)$/.test(name)) copy.removeAttribute(name);
  }
  const properties = original.tagName === "text" ? [...PAINT, ...TEXT] : original.tagName === "g" ? [] : PAINT;
  for (const name of properties) copy.setAttribute(name, plainColour(style.getPropertyValue(name)));
  for (const child of original.childNodes)
    copy.append((child instanceof Element ? selfContained(child) : child.cloneNode()) ?? "");
  return copy;
}

/** Mixed colours compute to `color(srgb ...)`, which most drawing programs cannot read. */
function plainColour(value: string): string {
  const parts = /^color\(srgb (\S+) (\S+) ([^\s)]+)(?: \/ ([^)]+))?\)$/.exec(value);
  if (parts === null) return value;
  const channels = parts.slice(1, 4).map((part) => Math.round(255 * Number(part)));
  return parts[4] === undefined ? `rgb(${channels.join(", ")})` : `rgba(${channels.join(", ")}, ${parts[4]})`;
}
