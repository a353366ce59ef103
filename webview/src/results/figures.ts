import { evaluateFigure, figureInputs, formatFigure } from "../../../server/src/formats/results/figures";
import type { Readings } from "../../../server/src/formats/results/figures";
import { spaced } from "../../../server/src/protocol/labels";
import type { TopologyNode } from "../../../server/src/protocol/topology";
import type { Figure, FigureFormat } from "../../../server/src/sim/declare/spec";

export const capitalised = (text: string): string => text.replace(/^./, (letter) => letter.toUpperCase());

const ADDED_UP: FigureFormat[] = ["count", "size", "bandwidth"];

/** A declared figure of one or more like components: their total if it is an amount, else their weighted mean. */
export class SharedFigure {
  /** For each line of the first node that has been read, the same line of every node. */
  private readonly alikeLines = new Map<string, string[]>();
  private readonly ownLines: string[];

  constructor(
    readonly declared: Figure,
    readonly nodes: TopologyNode[],
  ) {
    this.ownLines = figureInputs({ ...declared, peak: undefined, spikes: undefined }).flatMap((name) =>
      this.alike(`${nodes[0].path}.${name}`),
    );
  }

  get label(): string {
    return capitalised(this.declared.label);
  }

  /** NaN if the readings have none of its lines, as when another simulator wrote them. */
  value(readings: Readings): number {
    const isRecorded = this.ownLines.some((line) => readings.line(line) !== undefined);
    return isRecorded ? this.evaluate(this.declared.formula, readings) : NaN;
  }

  peak(readings: Readings): number | undefined {
    const peak = this.declared.peak === undefined ? 0 : this.evaluate(this.declared.peak, readings);
    return peak > 0 && peak < Infinity ? peak : undefined;
  }

  /** The share of the figure's events that the cause of its spikes struck. */
  struckShare(readings: Readings): number {
    const { spikes } = this.declared;
    return spikes ? this.mean(spikes.share, readings) : NaN;
  }

  /** The least and the most among the nodes. */
  spread(readings: Readings): [number, number] {
    const values = this.nodes
      .map((node) => evaluateFigure(this.declared.formula, node, readings))
      .filter(Number.isFinite);
    return [Math.min(...values), Math.max(...values)];
  }

  format(value: number): string {
    return spaced(formatFigure(value, this.declared.format));
  }

  private evaluate(formula: string, readings: Readings): number {
    return this.mean(formula, readings) * (ADDED_UP.includes(this.declared.format) ? this.nodes.length : 1);
  }

  private mean(formula: string, readings: Readings): number {
    const { nodes } = this;
    const line = (name: string): number =>
      this.alike(name).reduce((sum, each) => sum + (readings.line(each) ?? 0), 0) / nodes.length;
    return evaluateFigure(formula, nodes[0], { ticks: readings.ticks, line });
  }

  private alike(line: string): string[] {
    let lines = this.alikeLines.get(line);
    if (lines === undefined) {
      const name = line.slice(this.nodes[0].path.length);
      this.alikeLines.set(line, (lines = this.nodes.map(({ path }) => path + name)));
    }
    return lines;
  }
}

/** A load or stall under a thousandth is noise. */
const LEAST_SHARE = 0.001;

/** Those that have a value, less the loads and stalls that are too small to matter. */
export function worthShowing(figures: SharedFigure[], readings: Readings): SharedFigure[] {
  return figures.filter((figure) => {
    const value = figure.value(readings);
    return Number.isFinite(value) && (value >= LEAST_SHARE || figure.declared.role === undefined);
  });
}

/** Amounts grow with the length of a run, so they say little by themselves. */
export const isAmount = ({ declared }: SharedFigure): boolean => ["count", "size"].includes(declared.format);

/** The one figure that best stands for a component. */
export function keyFigure(figures: SharedFigure[], readings: Readings): SharedFigure | undefined {
  const shown = worthShowing(figures, readings);
  return shown.find((figure) => !isAmount(figure)) ?? shown[0];
}
