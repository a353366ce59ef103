// The inside of a multistage network: its terminals, its rows of switches, and its channels coloured by use.
import type { Readings } from "../../../server/src/formats/results/figures";
import type { NetworkShape, TopologyNode } from "../../../server/src/protocol/topology";
import { svg } from "../dom";
import { share } from "../results/format";
import type { Rect, Size } from "./geometry";

const TERMINAL_PITCH = 32;
const ROW_PITCH = 46;
const SWITCH_HEIGHT = 12;
const LABEL_ROOM = 20;

export function networkSize({ terminals, stages }: NetworkShape): Size {
  return { width: terminals * TERMINAL_PITCH, height: (stages + 1) * ROW_PITCH + 2 * LABEL_ROOM };
}

export interface NetworkDrawing {
  element: SVGElement;
  paint(readings: Readings | undefined): void;
}

export function drawNetwork(node: TopologyNode, shape: NetworkShape, area: Rect): NetworkDrawing {
  const { terminals, stages, radix, channels, terminalNames } = shape;
  const pitch = area.width / terminals;
  const x = (position: number): number => area.x + (position + 0.5) * pitch;
  const y = (row: number): number => area.y + LABEL_ROOM + row * ROW_PITCH;
  const gap = (row: number): number => (row === 0 || row > stages ? 0 : SWITCH_HEIGHT / 2);

  const lines = channels.map(({ row, from, to }) => {
    const d = `M${x(from)} ${y(row) + gap(row)}L${x(to)} ${y(row + 1) - gap(row + 1)}`;
    return svg("path", { class: "channel", d }, svg("title"));
  });
  const switches = Array.from({ length: (stages * terminals) / radix }, (_, index) => {
    const [row, first] = [1 + Math.floor((index * radix) / terminals), (index * radix) % terminals];
    const size = { width: (radix - 1) * pitch + 16, height: SWITCH_HEIGHT };
    return svg("rect", { class: "switch", x: x(first) - 8, y: y(row) - SWITCH_HEIGHT / 2, rx: 3, ...size });
  });
  const labels = terminalNames.flatMap((name, terminal) =>
    [y(0) - 6, y(stages + 1) + 13].map((top) => svg("text", { class: "terminal", x: x(terminal), y: top }, name)),
  );

  function paint(readings: Readings | undefined): void {
    const uses = channels.map((_, index) => readings?.line(`${node.path}.channel_use::${index}`) ?? 0);
    const busiest = Math.max(1, ...uses);
    lines.forEach((line, index) => {
      const use = readings ? `: in use for ${share((uses[index] * node.clock) / readings.ticks)} of the cycles` : "";
      line.firstElementChild!.textContent = `Channel ${index}${use}`;
      line.classList.toggle("used", uses[index] > 0);
      line.style.setProperty("--use", String(uses[index] / busiest));
    });
  }

  return { element: svg("g", { class: "network" }, lines, switches, labels), paint };
}
