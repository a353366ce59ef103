// Builds small systems straight from code, for tests of the simulator.
import assert from "node:assert/strict";
import { builtIns } from "../../server/src/sim/built-ins";
import { Simulation } from "../../server/src/sim/kernel/simulation";
import { flattenStats } from "../../server/src/sim/stats/records";
import { checkSystem } from "../../server/src/sim/system/check";
import { completeSystem, partPath } from "../../server/src/sim/system/complete";
import { ScriptedRequestor, ScriptedResponder } from "./scripted";

export const testCatalog = builtIns.with([ScriptedRequestor, ScriptedResponder]);

/**
 * `components` maps names to `{ type, ...params }` with resolved values; a part is written in the same way, and
 * `clock` is a period. Each wire is a chain such as "gen -> l1 -> bus.cpu_side_ports".
 */
export function resolve(components, wires = [], { system = {}, catalog = testCatalog } = {}) {
  const nodes = [];
  const add = (path, { type, clock, ...values }, inherited) => {
    const spec = catalog.find(type);
    assert.ok(spec, `unknown type ${type}`);
    const preset = catalog.presets.has(type) ? type : undefined;
    const node = { path, type: spec.name, preset, clock: clock ?? inherited, params: {}, set: {} };
    nodes.push(node);
    for (const [name, value] of Object.entries(values)) {
      assert.ok(spec.params[name], `${type} has no parameter ${name}`);
      const items = [value].flat();
      const resolved = items.map((item, index) =>
        item?.type ? add(partPath(path, name, index, items.length), item, node.clock) : item,
      );
      node.params[name] = spec.params[name].list ? resolved : resolved[0];
      node.set[name] = null;
    }
    return path;
  };
  add("system", { type: "System", ...system }, 1000);
  for (const [name, values] of Object.entries(components)) add(`system.${name}`, values, nodes[0].clock);

  const used = new Map();
  const endpoint = (text, role) => {
    const [name, named] = text.split(".");
    const node = `system.${name}`;
    const { ports } = catalog.find(nodes.find((candidate) => candidate.path === node).type);
    const port = named ?? Object.keys(ports).find((key) => ports[key].role === role && !ports[key].namedOnly);
    const index = used.get(`${node}.${port}`) ?? 0;
    used.set(`${node}.${port}`, index + 1);
    return ports[port].vector ? { node, port, index } : { node, port };
  };
  const links = wires.flatMap((wire) => {
    const chain = wire.split("->").map((part) => part.trim());
    return chain.slice(1).map((to, at) => ({ from: endpoint(chain[at], "request"), to: endpoint(to, "response") }));
  });
  return completeSystem({ source: "test.uncore", nodes, links, groups: [], plugins: [] }, catalog);
}

/** The problems that the checker finds in such a system. */
export function problemsOf(components, wires = [], options = {}) {
  return checkSystem(resolve(components, wires, options));
}

/** Builds and starts a system. It tracks data unless told otherwise; `host` adds to a host that keeps what is written. */
export function rig(components, wires = [], { host = {}, tracksData = true, ...options } = {}) {
  const outputs = new Map();
  const warnings = [];
  const createOutput = (name) => {
    outputs.set(name, "");
    return { write: (data) => outputs.set(name, outputs.get(name) + Buffer.from(data).toString("latin1")) };
  };
  const fullHost = { createOutput, warn: (message) => warnings.push(message), ...host };
  const sim = new Simulation(resolve(components, wires, options), fullHost, { tracksData });
  sim.start();
  return {
    sim,
    outputs,
    warnings,
    get: (name) => sim.component(`system.${name}`),
    /** Runs to the end. */
    run() {
      while (sim.advance(10_000));
      return this;
    },
    /** Runs every event due up to and including a tick. */
    runUntil(tick) {
      while (sim.events.nextTick <= tick) sim.events.run(1);
      return this;
    },
    stats: () => flattenStats(sim.readStats()),
    /** A line of stats.txt, without the `system.` in front. */
    stat(name) {
      const stats = this.stats();
      return stats.get(`system.${name}`) ?? stats.get(name) ?? 0;
    },
  };
}
