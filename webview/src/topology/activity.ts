// Paints a run over a scene: a figure and bars on each box, and traffic on each wire.
import { inlineLabel } from "../../../server/src/formats/results/figures";
import type { Readings } from "../../../server/src/formats/results/figures";
import type { Link } from "../../../server/src/sim/system/resolved";
import { keyFigure, worthShowing } from "../results/figures";
import type { SharedFigure } from "../results/figures";
import { compact, share, shortName } from "../results/format";
import type { OpenRun } from "../results/open-run";
import type { LinkTraffic } from "../results/series";
import { isWeighty } from "../statistics/findings";
import type { Wire } from "./diagram";
import { captionWidth, INSET } from "./metrics";
import type { DrawnBox, Scene } from "./scene";

/** From this share of the time blocked, or of packets refused, a thing is drawn as stalling. */
const STALLING = 0.25;
const LONGEST_BAR = 160;

export function paintActivity(scene: Scene, run: OpenRun | undefined): void {
  const readings = run?.recent;
  const withFindings = new Set(run?.findings.filter(isWeighty).flatMap(({ node, alike }) => [node, ...alike]));
  for (const drawn of scene.boxes) {
    const room = scene.layout.rects.get(drawn.box.id)!.width - 2 * INSET;
    const paths = drawn.box.families.flatMap(({ members, figures }) => [
      ...members,
      ...figures.flatMap(({ nodes }) => nodes),
    ]);
    drawn.element.classList.toggle(
      "noted",
      paths.some(({ path }) => withFindings.has(path)),
    );
    paintBox(drawn, room, readings);
    drawn.network?.paint(run?.isLive ? run.recorded : readings);
  }
  paintWires(scene, run);
}

function paintBox({ box, element, figure, load, blocked }: DrawnBox, room: number, readings?: Readings): void {
  const figures = readings
    ? worthShowing(
        box.families.flatMap((family) => family.figures),
        readings,
      )
    : [];
  const level = (role: string): number =>
    Math.min(
      1,
      Math.max(0, ...figures.filter(({ declared }) => declared.role === role).map((each) => each.value(readings!))),
    );
  load.setAttribute("width", String(Math.min(room, LONGEST_BAR) * level("load")));
  blocked.setAttribute("width", String(Math.min(room, LONGEST_BAR) * level("blocked")));
  element.classList.toggle("stalling", level("blocked") >= STALLING);
  figure.textContent = readings ? figureText(figures, readings, room) : "";
  element.classList.toggle("has-figure", figures.length > 0);
}

/** The key figure, with as much of its label as fits. */
function figureText(figures: SharedFigure[], readings: Readings, room: number): string {
  const figure = keyFigure(figures, readings);
  if (figure === undefined) return "";
  const value = (figure.declared.format === "percent" ? share : figure.format.bind(figure))(figure.value(readings));
  const words = inlineLabel(figure.label).split(" ");
  const choices = words.map((_, dropped) => `${value} ${words.slice(dropped).join(" ")}`);
  return choices.find((text) => captionWidth(text) <= room) ?? value;
}

const keyOf = ({ from, to }: Link): string => `${from.node} ${from.port} ${to.node}`;

function paintWires(scene: Scene, run: OpenRun | undefined): void {
  // The text may have changed since the run, so links are matched by their ends.
  const sampled = new Map(run?.traffic.map((traffic, index) => [keyOf(run.topology!.links[index]), traffic]));
  const traffic = scene.wires.map(({ wire }) => wire.links.flatMap((link) => sampled.get(keyOf(link)) ?? []));
  const rates = traffic.map((links) => links.reduce((sum, { rate }) => sum + rate, 0));
  const busiest = Math.max(1, ...rates);
  scene.wires.forEach(({ wire, element }, index) => {
    const refused = Math.max(0, ...traffic[index].map((link) => link.refused));
    element.style.setProperty("--traffic", String(Math.sqrt(rates[index] / busiest)));
    element.classList.toggle("busy", rates[index] > 0);
    element.classList.toggle("stalling", refused >= STALLING);
    element.firstElementChild!.textContent = wireText(
      wire,
      traffic[index].length > 0 ? { rate: rates[index], refused } : undefined,
    );
  });
}

function wireText({ links }: Wire, traffic: LinkTraffic | undefined): string {
  const [{ from, to }] = links;
  const more = links.length > 1 ? ` and ${links.length - 1} more` : "";
  const ends = `${shortName(from.node)}.${from.port} → ${shortName(to.node)}.${to.port}${more}`;
  if (traffic === undefined) return ends;
  const refused = traffic.refused > 0 ? `, up to ${share(traffic.refused)} refused` : "";
  return `${ends}\nAbout ${compact(traffic.rate / 1e6)} packets a microsecond${refused}`;
}
