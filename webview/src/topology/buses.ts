import type { Box, Diagram, Wire } from "./diagram";
import { boundsOf, centreOf, grown, overlap } from "./geometry";
import type { Layout, Point, Rect } from "./geometry";

/** How far a bar reaches past its outermost wire. */
const OVERHANG = 58;

/**
 * Draws each interconnect as architects do: one bar under all that it joins, with wires that drop straight onto it.
 * Where something is in the way, ELK's own placing and routes stand.
 */
export function stretchBuses(diagram: Diagram, layout: Layout): void {
  for (const box of diagram.boxes) if (box.category === "interconnect") stretch(box, diagram, layout);
  for (const wire of diagram.wires) straighten(wire, diagram, layout);
}

function stretch(bus: Box, { boxes, frames, wires }: Diagram, layout: Layout): void {
  const { rects, routes } = layout;
  const own = rects.get(bus.id)!;
  const touches = ({ from, to }: Wire): boolean => from === bus.id || to === bus.id;
  const ends = wires.filter(touches).map(({ from, to }) => centreOf(rects.get(from === bus.id ? to : from)!).x);
  if (ends.length < 3) return;
  const room = bus.parent === undefined ? { x: 0, width: layout.width } : rects.get(bus.parent)!;
  const left = Math.max(room.x + 10, Math.min(own.x, Math.min(...ends) - OVERHANG));
  const right = Math.min(room.x + room.width - 10, Math.max(own.x + own.width, Math.max(...ends) + OVERHANG));
  const bar = { ...own, x: left, width: right - left };
  const others = [...boxes, ...frames].filter(({ id, parent }) => id !== bus.id && parent === bus.parent);
  const obstacles = [
    ...others.map(({ id }) => rects.get(id)!),
    ...wires.filter((wire) => !touches(wire)).flatMap(({ id }) => segmentsOf(routes.get(id) ?? [])),
  ];
  if (!obstacles.some((obstacle) => overlap(grown(bar, 4), obstacle))) rects.set(bus.id, bar);
}

function segmentsOf(route: Point[]): Rect[] {
  return route.slice(1).map((point, index) => grown(boundsOf([route[index], point]), 1));
}

/** If the narrower end's middle lies straight above or below the other end, with nothing between, joins them there. */
function straighten({ id, from, to }: Wire, { boxes }: Diagram, { rects, routes }: Layout): void {
  const [upper, lower] = [rects.get(from)!, rects.get(to)!];
  const [narrow, wide] = upper.width <= lower.width ? [upper, lower] : [lower, upper];
  const { x } = centreOf(narrow);
  const drop = [
    { x, y: upper.y + upper.height },
    { x, y: lower.y },
  ];
  if (drop[1].y <= drop[0].y || x < wide.x + 8 || x > wide.x + wide.width - 8) return;
  const lane = grown(boundsOf(drop), 3);
  if (!boxes.some((box) => box.id !== from && box.id !== to && overlap(lane, rects.get(box.id)!))) routes.set(id, drop);
}
