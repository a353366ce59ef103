import { svg } from "../dom";
import { grown } from "./geometry";
import type { Point, Rect, Size } from "./geometry";

const SCALES = { least: 0.03, mostWhenFitting: 1.25, most: 4 };
/** The pointer may slip this far during a click. */
const DRAG_THRESHOLD = 4;

/** An SVG that pans and zooms. Until the user moves it, it keeps its content fitted. */
export class Viewport {
  readonly content = svg("g");
  readonly element = svg("svg", { class: "canvas", role: "group" }, this.content);
  private size: Size = { width: 1, height: 1 };
  private offset: Point = { x: 0, y: 0 };
  private scale = 1;
  private isFitted = true;

  constructor() {
    this.element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    this.element.addEventListener("pointerdown", (event) => event.button === 0 && this.drag(event));
    new ResizeObserver(() => this.isFitted && this.fit()).observe(this.element);
  }

  setSize(size: Size): void {
    this.size = size;
    if (this.isFitted) this.fit();
  }

  fit(): void {
    const { width, height } = this.element.getBoundingClientRect();
    if (width === 0) return;
    const scale = Math.min(SCALES.mostWhenFitting, width / this.size.width, height / this.size.height);
    this.move({ x: (width - scale * this.size.width) / 2, y: (height - scale * this.size.height) / 2 }, scale);
    this.isFitted = true;
  }

  /** Zooms about a point of the viewport, by default its middle. */
  zoom(factor: number, about?: Point): void {
    const { x, y } = about ?? { x: this.element.clientWidth / 2, y: this.element.clientHeight / 2 };
    const scale = Math.min(SCALES.most, Math.max(SCALES.least, this.scale * factor));
    const ratio = scale / this.scale;
    this.move({ x: x - (x - this.offset.x) * ratio, y: y - (y - this.offset.y) * ratio }, scale);
  }

  pan(dx: number, dy: number): void {
    this.move({ x: this.offset.x + dx, y: this.offset.y + dy }, this.scale);
  }

  /** Pans as little as will bring part of the content into sight. */
  bringIntoSight(rect: Rect): void {
    if (this.isFitted) return;
    const { x, y, width, height } = grown(rect, 12);
    const shift = (start: number, length: number, room: number): number =>
      start < 0 ? -start : -Math.min(start, Math.max(0, start + length - room));
    this.pan(
      shift(this.offset.x + x * this.scale, width * this.scale, this.element.clientWidth),
      shift(this.offset.y + y * this.scale, height * this.scale, this.element.clientHeight),
    );
  }

  private move(offset: Point, scale: number): void {
    this.offset = offset;
    this.scale = scale;
    this.isFitted = false;
    this.content.setAttribute("transform", `translate(${offset.x} ${offset.y}) scale(${scale})`);
  }

  /** A pinch arrives as the wheel with Ctrl held. */
  private wheel(event: WheelEvent): void {
    event.preventDefault();
    if (!event.ctrlKey && !event.metaKey) return this.pan(-event.deltaX, -event.deltaY);
    const { left, top } = this.element.getBoundingClientRect();
    const step = Math.max(-30, Math.min(30, event.deltaY));
    this.zoom(Math.exp(-step / 120), { x: event.clientX - left, y: event.clientY - top });
  }

  private drag(start: PointerEvent): void {
    const { element } = this;
    const ended = new AbortController();
    let last = start;
    const onMove = (event: PointerEvent): void => {
      const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
      if (event.buttons === 0) return ended.abort();
      if (last === start && Math.hypot(dx, dy) < DRAG_THRESHOLD) return;
      element.setPointerCapture(event.pointerId);
      this.pan(dx, dy);
      last = event;
    };
    const onUp = (): void => {
      ended.abort();
      if (last === start) return;
      // The click that ends a drag is not a choice of anything.
      const swallowing = new AbortController();
      window.addEventListener("click", (event) => event.stopPropagation(), {
        capture: true,
        signal: swallowing.signal,
      });
      setTimeout(() => swallowing.abort());
    };
    element.addEventListener("pointermove", onMove, ended);
    element.addEventListener("pointerup", onUp, ended);
  }
}
