import { svg } from "../dom";

/** Strokes on a grid of 16. */
const PATHS = {
  play: "M4.5 2.5v11l9-5.5z",
  stop: "M3.5 3.5h9v9h-9z",
  search: "M14 14l-3.6-3.6M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0z",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  fold: "M4.5 2.5 8 6l3.5-3.5M4.5 13.5 8 10l3.5 3.5",
  unfold: "M4.5 6 8 2.5 11.5 6M4.5 10 8 13.5 11.5 10",
  map: "M3.5 1.5h9v13h-9zM3.5 6h9M3.5 9h9",
  save: "M8 2v8M4.5 7 8 10.5 11.5 7M2.5 13.5h11",
  pin: "M5.5 2.5h5M6.5 2.5V7L4 10h8L9.5 7V2.5M8 10v4.5",
  chevron: "M6 3.5 10.5 8 6 12.5",
  back: "M13.5 8h-11M7 3.5 2.5 8 7 12.5",
  list: "M2.5 4h11M2.5 8h11M2.5 12h11",
  swap: "M2.5 5h11M11 2.5 13.5 5 11 7.5M13.5 11h-11M5 8.5 2.5 11 5 13.5",
  bulb: "M6 11.5c0-2-2-2.5-2-5.5a4 4 0 0 1 8 0c0 3-2 3.5-2 5.5zM6.5 14h3",
  warning: "M8 2l6.5 11.5h-13zM8 6.5V10M8 11.5v.5",
  output: "M1.5 2.5h13v11h-13zM4 6l2.5 2L4 10M8 10.5h4",
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): SVGElement {
  const props = { class: `icon icon-${name}`, viewBox: "0 0 16 16", "aria-hidden": "true" };
  return svg("svg", props, svg("path", { d: PATHS[name] }));
}
