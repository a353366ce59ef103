import { classes, h } from "../dom";
import type { Child } from "../dom";

/** Below this, a change is shown but not stressed. */
const NOTABLE = 0.01;

/** How far apart two values are, for sorting: the same for a doubling as for a halving. */
export const distance = (before = 0, after = 0): number =>
  Math.abs((after || 0) - (before || 0)) / Math.max(Math.abs(before || 0), Math.abs(after || 0)) || 0;

function changeText(before: number, after: number): string {
  if (before === after) return "same";
  if (before === 0) return "from 0";
  const ratio = after / before;
  if (ratio >= 2) return `${Number(ratio.toPrecision(3)).toLocaleString("en")}×`;
  const percent = Math.abs(100 * (ratio - 1));
  return percent < 0.1 ? "<0.1%" : `${ratio > 1 ? "+" : "−"}${Number(percent.toPrecision(percent < 10 ? 2 : 3))}%`;
}

/** A relative change, with a bar that leaves the middle to the left or right. Whether more is better is not ours to say. */
export function change(before: number | undefined, after: number | undefined): Child {
  if (!Number.isFinite(before) || !Number.isFinite(after)) return null;
  const size = distance(before, after);
  const bar = h("span", { class: after! > before! ? "up" : "down", style: { width: `${50 * Math.min(1, size)}%` } });
  return h(
    "span",
    { class: classes("change", size < NOTABLE && "muted") },
    h("span", null, changeText(before!, after!)),
    h("span", { class: "swing", "aria-hidden": "true" }, bar),
  );
}

export const CHANGE_COLUMNS = ["Baseline", "Compared", "Change"].map((title) => ({ title, isNumber: true }));
