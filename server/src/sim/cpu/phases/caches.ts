import type { BaseCache } from "../../cache/base-cache";
import type { Simulation } from "../../kernel/simulation";
import type { CheckpointSections } from "../program-host";

const HIERARCHY = "#hierarchy";

/** Nearest the cores first. */
function cachesOf(sim: Simulation): BaseCache[] {
  const { graph } = sim;
  return graph
    .ofType("BaseCache")
    .sort((a, b) => graph.allBelow(b).length - graph.allBelow(a).length)
    .map(({ path }) => sim.component(path) as BaseCache);
}

function cachesAbove({ sim: { graph }, node }: BaseCache): string[] {
  return graph
    .allAbove(node)
    .filter((above) => graph.isA(above, "BaseCache"))
    .map(({ path }) => path)
    .sort();
}

/** Which caches there are, and which lie above which. */
function hierarchyOf(sim: Simulation): string {
  return JSON.stringify(
    cachesOf(sim)
      .map((cache) => [cache.path, ...cachesAbove(cache)].join(" "))
      .sort(),
  );
}

/** Gives memory the newest of every line. Where two levels have one dirty, the upper is newer, so it goes last. */
export function writeBackCaches(sim: Simulation): void {
  for (const cache of cachesOf(sim).reverse()) cache.writeBackAll();
}

export function emptyCaches(sim: Simulation): void {
  writeBackCaches(sim);
  for (const cache of cachesOf(sim)) cache.invalidateAll();
}

/** What caches, predictors and the like have learnt. A run is right without it, only colder. */
export function storeWarmState(sim: Simulation): CheckpointSections {
  const sections: CheckpointSections = { [HIERARCHY]: { caches: hierarchyOf(sim) } };
  for (const component of sim.components) {
    const data = component.saveCheckpoint();
    if (data !== undefined) sections[component.path] = { ...data, "#type": component.node.type };
  }
  return sections;
}

/** A cache's lines may be older than those above it, so it is filled only if all of those are. */
export function restoreWarmState(sim: Simulation, sections: CheckpointSections, keepsAddresses: boolean): void {
  const load = ({ path, node }: Pick<BaseCache, "path" | "node">): boolean =>
    sections[path]?.["#type"] === node.type && sim.component(path).loadCheckpoint(sections[path]);
  const isSameHierarchy = keepsAddresses && sections[HIERARCHY]?.caches === hierarchyOf(sim);
  const cold = new Set<string>();
  for (const cache of cachesOf(sim)) {
    if (!isSameHierarchy || cachesAbove(cache).some((path) => cold.has(path)) || !load(cache)) cold.add(cache.path);
  }
  for (const component of sim.components) if (!sim.graph.isA(component.node, "BaseCache")) load(component);
  if (cold.size === 0) return;
  const names = [...cold].map((path) => sim.graph.shortName(sim.graph.node(path)));
  const shown = names.slice(0, 4).join(", ") + (names.length > 4 ? ` and ${names.length - 4} more` : "");
  sim.host.warn(`the checkpoint was taken with other caches, so these start empty: ${shown}`);
}
