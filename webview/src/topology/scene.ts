import { classes, svg } from "../dom";
import type { Child } from "../dom";
import type { Box, Diagram, Frame, Wire } from "./diagram";
import { pathThrough } from "./geometry";
import type { Layout, Rect } from "./geometry";
import { BOX_HEIGHT, captionOf, INSET, STACK_OFFSET, titleOf, titleWidth, TOGGLE_SIZE } from "./metrics";
import { drawNetwork, networkSize } from "./network";
import type { NetworkDrawing } from "./network";

export interface DrawnBox {
  box: Box;
  element: SVGGElement;
  figure: SVGTextElement;
  load: SVGRectElement;
  blocked: SVGRectElement;
  network?: NetworkDrawing;
}

/** A diagram as SVG. Shapes carry their id in `data-key`, and fold controls their key in `data-toggle`. */
export class Scene {
  readonly element: SVGGElement;
  readonly boxes: DrawnBox[];
  readonly wires: { wire: Wire; element: SVGPathElement }[];

  constructor(
    readonly diagram: Diagram,
    readonly layout: Layout,
  ) {
    this.boxes = diagram.boxes.map((box) => drawBox(box, layout.rects.get(box.id)!));
    this.wires = diagram.wires.map((wire) => {
      const d = pathThrough(layout.routes.get(wire.id) ?? []);
      return { wire, element: svg("path", { class: "wire", d }, svg("title")) };
    });
    const frames = diagram.frames.map((frame) => drawFrame(frame, layout.rects.get(frame.id)!));
    const elementsOf = (drawn: { element: SVGElement }[]): Child => drawn.map(({ element }) => element);
    this.element = svg(
      "g",
      null,
      frames.map(({ ground }) => ground),
      elementsOf(this.wires),
      elementsOf(frames),
      elementsOf(this.boxes),
    );
  }

  /** Boxes, then frames. */
  get shapes(): (Box | Frame)[] {
    return [...this.diagram.boxes, ...this.diagram.frames];
  }

  elementOf(id: string): SVGGElement | null {
    return this.element.querySelector(`[data-key="${CSS.escape(id)}"]`);
  }

  /** Gives a class to these shapes and to no other. */
  mark(name: string, ids: string[]): void {
    for (const element of this.element.querySelectorAll(`.${name}`)) element.classList.remove(name);
    for (const id of ids) this.elementOf(id)?.classList.add(name);
  }
}

function focusable(shape: Box | Frame, kind: string, { x, y }: Rect, ...content: Child[]): SVGGElement {
  const props = {
    class: kind,
    transform: `translate(${x} ${y})`,
    tabindex: -1,
    role: "button",
    "data-key": shape.id,
    "aria-label": `${shape.id}, ${shape.caption}${shape.stack ? `, ${shape.stack.count} alike` : ""}`,
    "aria-expanded": shape.toggle && String(shape.toggle.isOpen),
  };
  return svg("g", props, content);
}

/** Two more outlines behind a shape say that it stands for many. */
function sheets({ stack }: Box | Frame, { width, height }: Rect): Child {
  const offsets = stack ? [2 * STACK_OFFSET, STACK_OFFSET] : [];
  return offsets.map((offset) => svg("rect", { class: "sheet", x: offset, y: -offset, width, height, rx: 6 }));
}

function drawToggle({ toggle }: Box | Frame, { width }: Rect): Child {
  if (toggle === undefined) return null;
  const transform = `translate(${width - TOGGLE_SIZE - 6} 6)`;
  return svg(
    "g",
    { class: "toggle screen-only", transform, "data-toggle": toggle.key },
    svg("title", null, toggle.isOpen ? "Fold" : "Unfold"),
    svg("rect", { width: TOGGLE_SIZE, height: TOGGLE_SIZE, rx: 3 }),
    svg("path", { d: toggle.isOpen ? "M4.5 8h7" : "M4.5 8h7M8 4.5v7" }),
  );
}

/** Wires pass over a frame's ground and under its heading. */
function drawFrame(frame: Frame, rect: Rect): { ground: SVGElement; element: SVGElement } {
  const { x, y, width, height } = rect;
  const outline = { width, height, rx: 8 };
  const ground = svg(
    "g",
    { class: "ground", transform: `translate(${x} ${y})` },
    sheets(frame, rect),
    svg("rect", outline),
  );
  const element = focusable(
    frame,
    "frame",
    rect,
    svg("rect", { class: "ring screen-only", ...outline }),
    svg("text", { class: "title", x: INSET, y: 18 }, titleOf(frame)),
    svg("text", { class: "caption", x: INSET + titleWidth(frame) + 6, y: 18 }, captionOf(frame)),
    drawToggle(frame, rect),
  );
  return { ground, element };
}

function drawBox(box: Box, rect: Rect): DrawnBox {
  const { width, height } = rect;
  const figure = svg("text", { class: "figure", x: INSET, y: 48 });
  const bar = { x: INSET, y: BOX_HEIGHT - 8, width: 0, height: 3, rx: 1.5 };
  const [load, blocked] = ["load", "blocked"].map((role) => svg("rect", { class: `bar ${role}`, ...bar }));
  const network =
    box.network &&
    drawNetwork(box.families[0].members[0], box.network, {
      x: INSET,
      y: BOX_HEIGHT - 4,
      width: width - 2 * INSET,
      height: networkSize(box.network).height,
    });
  const element = focusable(
    box,
    classes("box", `category-${box.category}`, box.severity),
    rect,
    sheets(box, rect),
    svg("rect", { class: "ring screen-only", x: -3, y: -3, width: width + 6, height: height + 6, rx: 9 }),
    svg("rect", { class: "body", width, height, rx: 6 }),
    svg("text", { class: "title", x: INSET, y: 18 }, titleOf(box)),
    svg("text", { class: "caption", x: INSET, y: 33 }, captionOf(box)),
    figure,
    load,
    blocked,
    network?.element,
    drawToggle(box, rect),
    svg("g", { class: "flag" }, svg("circle", { r: 7 }), svg("path", { d: "M0-3.5V.8M0 3.2v.3" })),
  );
  return { box, element, figure, load, blocked, network };
}
