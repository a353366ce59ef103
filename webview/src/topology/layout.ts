import ELK from "elkjs/lib/elk.bundled.js";
import type { ElkNode } from "elkjs/lib/elk.bundled.js";
import { stretchBuses } from "./buses";
import type { Diagram } from "./diagram";
import type { Layout } from "./geometry";
import { boxSize, FRAME_HEADING, frameWidth, INSET } from "./metrics";

const SPACING = {
  "elk.spacing.nodeNode": "14",
  "elk.spacing.edgeNode": "10",
  "elk.spacing.edgeEdge": "6",
  "elk.layered.spacing.nodeNodeBetweenLayers": "26",
  "elk.layered.spacing.edgeNodeBetweenLayers": "10",
  "elk.layered.spacing.edgeEdgeBetweenLayers": "6",
  "elk.layered.nodePlacement.bk.fixedAlignment": "BALANCED",
};

const ROOT_OPTIONS = {
  ...SPACING,
  "elk.algorithm": "layered",
  "elk.direction": "DOWN",
  "elk.hierarchyHandling": "INCLUDE_CHILDREN",
  "elk.padding": "[top=16,left=16,bottom=16,right=16]",
  "elk.json.shapeCoords": "ROOT",
  "elk.json.edgeCoords": "ROOT",
  // Keeps members of arrays in their order, and the picture still while the text changes.
  "elk.layered.considerModelOrder.strategy": "NODES_AND_EDGES",
  "elk.layered.crossingMinimization.greedySwitchHierarchical.type": "OFF",
  // A loop, such as a full system's I/O makes, is cut where it turns back, which leaves the cores on top.
  "elk.layered.cycleBreaking.strategy": "DEPTH_FIRST",
  "elk.layered.thoroughness": "1",
};

let elk: InstanceType<typeof ELK> | undefined;
let last: { key: string; layout: Layout } | undefined;

/** Places a diagram in layers, from the sources of requests at the top down to memory. */
export async function layOut(diagram: Diagram): Promise<Layout> {
  const graph = elkGraph(diagram);
  const key = JSON.stringify(graph);
  if (last?.key === key) return last.layout;
  const placed = await (elk ??= new ELK()).layout(graph);
  const layout: Layout = { width: placed.width!, height: placed.height!, rects: new Map(), routes: new Map() };
  collect(placed, layout);
  stretchBuses(diagram, layout);
  last = { key, layout };
  return layout;
}

function elkGraph({ boxes, frames, wires }: Diagram): ElkNode {
  const edges = wires.map(({ id, from, to }) => ({ id, sources: [from], targets: [to] }));
  const root: ElkNode = { id: "the system", layoutOptions: ROOT_OPTIONS, children: [], edges };
  const frameById = new Map(frames.map((frame) => [frame.id, frame]));
  const made = new Map<string, ElkNode>();

  /** A frame joins its parent with its first box, which keeps the order of the text. */
  function container(id: string | undefined): ElkNode {
    if (id === undefined) return root;
    if (!made.has(id)) {
      const frame = frameById.get(id)!;
      const layoutOptions = {
        ...SPACING,
        "elk.padding": `[top=${FRAME_HEADING},left=${INSET},bottom=${INSET},right=${INSET}]`,
        "elk.nodeSize.constraints": "MINIMUM_SIZE",
        // ELK turns this with the direction of the layout.
        "elk.nodeSize.minimum": `(0, ${frameWidth(frame)})`,
      };
      made.set(id, { id, layoutOptions, children: [] });
      container(frame.parent).children!.push(made.get(id)!);
    }
    return made.get(id)!;
  }

  for (const box of boxes) container(box.parent).children!.push({ id: box.id, ...boxSize(box) });
  return root;
}

function collect(node: ElkNode, layout: Layout): void {
  for (const { id, sections = [] } of node.edges ?? []) {
    layout.routes.set(
      id,
      sections.flatMap((part) => [part.startPoint, ...(part.bendPoints ?? []), part.endPoint]),
    );
  }
  for (const child of node.children ?? []) {
    layout.rects.set(child.id, { x: child.x!, y: child.y!, width: child.width!, height: child.height! });
    collect(child, layout);
  }
}
