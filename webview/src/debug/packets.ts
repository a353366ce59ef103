// Draws a paused run over a scene: how many packets each box holds, and the hop that is about to happen.
import type { PacketInFlight, Picture } from "../../../server/src/protocol/debug";
import { classes, svg } from "../dom";
import { shortName } from "../results/format";
import type { Scene } from "../topology/scene";

const MOST_LISTED = 12;

export function paintPackets(scene: Scene, picture: Picture | null): void {
  scene.element.querySelector(".in-flight")?.remove();
  if (picture === null) return;
  const { boxOf } = scene.diagram;
  const badges = scene.diagram.boxes.map((box) => {
    const held = picture.packets.filter(({ node }) => boxOf.get(node) === box);
    const { x, y, width, height } = scene.layout.rects.get(box.id)!;
    return held.length > 0 && badge(held, x + width - 4, y + height - 2);
  });
  const layer = svg("g", { class: "in-flight" }, badges);
  scene.element.append(layer);
  if (picture.hop !== undefined) layer.prepend(...hopMarks(scene, picture.hop));
}

function badge(held: PacketInFlight[], x: number, y: number): SVGElement {
  const lines = held
    .slice(0, MOST_LISTED)
    .map(({ node, place, packet }) => `${packet} in ${shortName(node)}, ${place}`);
  if (held.length > MOST_LISTED) lines.push(`and ${held.length - MOST_LISTED} more`);
  const count = String(held.length);
  const width = 10 + 7 * count.length;
  return svg(
    "g",
    { class: classes("held", held.some(({ isCurrent }) => isCurrent) && "current"), transform: `translate(${x} ${y})` },
    svg("title", null, lines.join("\n")),
    svg("rect", { x: -width / 2, y: -8, width, height: 16, rx: 8 }),
    svg("text", { y: 4 }, count),
  );
}

/** The wire, and a dot at the end where the packet arrives. */
function hopMarks(scene: Scene, { from, to, packet }: NonNullable<Picture["hop"]>): SVGElement[] {
  const [sender, receiver] = [from, to].map((path) => scene.diagram.boxOf.get(path)?.id);
  const drawn = scene.wires.find(
    ({ wire }) => (wire.from === sender && wire.to === receiver) || (wire.from === receiver && wire.to === sender),
  );
  if (drawn === undefined) return [];
  const route = scene.layout.routes.get(drawn.wire.id) ?? [];
  const end = route.at(drawn.wire.to === receiver ? -1 : 0);
  const title = svg("title", null, `${packet} from ${shortName(from)} to ${shortName(to)}`);
  const wire = svg("path", { class: "hop", d: drawn.element.getAttribute("d") });
  return end ? [wire, svg("circle", { class: "arrival", cx: end.x, cy: end.y, r: 5.5 }, title)] : [wire];
}
