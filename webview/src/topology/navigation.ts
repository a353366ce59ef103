import type { Origin } from "../../../server/src/sim/system/resolved";
import type { Diagram } from "./diagram";
import { centreOf } from "./geometry";
import type { Layout, Point } from "./geometry";

export const ARROWS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

/** The shape that an arrow key leads to. A frame is reached at its heading. */
export function neighbourOf(id: string, direction: Point, { frames }: Diagram, { rects }: Layout): string | undefined {
  const frameIds = new Set(frames.map((frame) => frame.id));
  const anchor = (of: string): Point => {
    const rect = rects.get(of)!;
    return frameIds.has(of) ? { x: centreOf(rect).x, y: rect.y } : centreOf(rect);
  };
  const here = anchor(id);
  const candidates = [...rects.keys()].flatMap((other) => {
    const [dx, dy] = [anchor(other).x - here.x, anchor(other).y - here.y];
    const [along, across] = [dx * direction.x + dy * direction.y, Math.abs(dx * direction.y + dy * direction.x)];
    // Sideways, keep to the layer; up and down, go to the next layer before a nearer shape beyond it.
    const cost = direction.y === 0 ? along + 50 * across : along + across / 20;
    return along > 1 ? [{ other, cost }] : [];
  });
  return candidates.sort((a, b) => a.cost - b.cost)[0]?.other;
}

export interface Declared {
  id: string;
  origin?: Origin;
  /** The last line of what is written about it. */
  lastLine?: number;
}

/** The shapes whose declaration holds a line of a file. Where declarations nest, the innermost. */
export function declaredAt(declared: Declared[], { file, line }: { file: string; line: number }): string[] {
  const around = declared.filter(
    ({ origin, lastLine }) => origin?.file === file && origin.line <= line && line <= (lastLine ?? origin.line),
  );
  const innermost = Math.max(...around.map(({ origin }) => origin!.line));
  return around.filter(({ origin }) => origin!.line === innermost).map(({ id }) => id);
}
