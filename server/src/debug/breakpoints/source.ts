import { realpathSync } from "node:fs";
import { basename } from "node:path";
import type { Component } from "../../sim/kernel/component";
import { InputError } from "../../sim/kernel/errors";
import type { FilePlace } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import type { Connection } from "../../sim/ports/port";
import type { Origin, ResolvedNode } from "../../sim/system/resolved";
import type { Trigger } from "./trigger";

function canonical(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

/** What a line of a description declares or joins. With a column, a line of several arrows means the one there. */
function thingsAt(sim: Simulation, { file, line, column }: FilePlace): [Component[], Connection[]] {
  const { graph } = sim;
  const target = canonical(file);
  const files = new Map<string, boolean>();
  const isHere = (origin: Origin | null | undefined): boolean => {
    if (origin?.line !== line || !origin) return false;
    if (!files.has(origin.file)) files.set(origin.file, canonical(origin.file) === target);
    return files.get(origin.file)!;
  };
  const wired = (node: ResolvedNode | undefined): Component[] => {
    const component = node && sim.component(node.path);
    return component === undefined ? [] : component.ports.length > 0 ? [component] : wired(graph.owner(node!));
  };
  const modules = graph.system.groups.filter(({ kind, origin }) => kind === "module" && isHere(origin));
  const declared = graph.nodes.filter(
    ({ origin, path }) => isHere(origin) || modules.some((module) => path.startsWith(`${module.path}.`)),
  );
  const onLine = sim.connections.filter(({ link }) => isHere(link.origin));
  const columns = onLine.map(({ link }) => link.origin!.column).sort((a, b) => a - b);
  const chosen = column === undefined ? undefined : (columns.findLast((each) => each <= column) ?? columns[0]);
  const connections = onLine.filter(({ link }) => chosen === undefined || link.origin!.column === chosen);
  const configured = graph.nodes.filter(({ set }) => Object.values(set).some(isHere));
  return [[...new Set([...declared, ...configured].flatMap(wired))], connections];
}

/** A packet reaches a component on the line, or crosses a connection there. With `atLookup`, a cache hits or misses. */
export function sourceTrigger(sim: Simulation, origin: FilePlace, atLookup: boolean): Trigger {
  const [components, crossed] = thingsAt(sim, origin);
  if (components.length + crossed.length === 0)
    throw new InputError(
      `no component with ports and no connection of ${basename(sim.graph.system.source)} is on this line`,
    );
  const [receivers, links] = [new Set(components), new Set(crossed)];
  const below = crossed.map(({ responsePort }) => responsePort.owner);
  const caches = new Set([...components, ...below].filter(({ node }) => sim.graph.spec(node).category === "cache"));
  if (atLookup && caches.size === 0)
    throw new InputError("hit and miss are known only at a cache, and none is on this line");
  const cause = { reason: "breakpoint", origin } as const;
  return {
    connections: [...crossed, ...components.flatMap(({ ports }) => ports.flatMap((port) => port.connection ?? []))],
    instructions: false,
    fires({ what, component, connection }) {
      const isHit = atLookup
        ? (what === "hit" || what === "miss") && caches.has(component)
        : what === "hop" && (receivers.has(component) || links.has(connection));
      return isHit ? cause : undefined;
    },
  };
}
