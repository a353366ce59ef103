// The sizes of things in the drawing. The type sizes match topology.css.
import type { Box, Frame } from "./diagram";
import type { Size } from "./geometry";
import { networkSize } from "./network";

export const BOX_HEIGHT = 62;
export const INSET = 10;
export const FRAME_HEADING = 28;
export const TOGGLE_SIZE = 16;
export const STACK_OFFSET = 4;

const NARROWEST_BOX = 116;
const LONGEST_TEXT = 28;
/** Widths come in steps, so that typing a longer value seldom moves anything. */
const WIDTH_STEP = 12;

const context = document.createElement("canvas").getContext("2d")!;
const fontFamily = getComputedStyle(document.body).getPropertyValue("--vscode-font-family") || "sans-serif";

function widthOf(text: string, font: string): number {
  context.font = `${font} ${fontFamily}`;
  return context.measureText(text).width;
}

export const captionWidth = (text: string): number => widthOf(text, "11px");

/** A long name keeps its end, which is what tells it from its neighbours. */
export function titleOf({ label, stack }: Box | Frame): string {
  const name = label.length > LONGEST_TEXT ? `…${label.slice(1 - LONGEST_TEXT)}` : label;
  return stack ? `${name} ×${stack.count}` : name;
}

export const captionOf = ({ caption }: Box | Frame): string =>
  caption.length > LONGEST_TEXT ? `${caption.slice(0, LONGEST_TEXT - 1)}…` : caption;

export const titleWidth = (shape: Box | Frame): number => widthOf(titleOf(shape), "600 13px");

export function boxSize(box: Box): Size {
  const text = Math.max(titleWidth(box) + (box.toggle ? TOGGLE_SIZE + 4 : 0), captionWidth(captionOf(box)));
  const width = Math.max(NARROWEST_BOX, WIDTH_STEP * Math.ceil((text + 2 * INSET + 3) / WIDTH_STEP));
  if (!box.network) return { width, height: BOX_HEIGHT };
  const inside = networkSize(box.network);
  return { width: Math.max(width, inside.width + 2 * INSET), height: BOX_HEIGHT + inside.height };
}

export const frameWidth = (frame: Frame): number =>
  Math.ceil(titleWidth(frame) + captionWidth(captionOf(frame)) + TOGGLE_SIZE + 2 * INSET + 12);
