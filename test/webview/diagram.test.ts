import assert from "node:assert/strict";
import { inferGroups } from "../../server/src/lsp/runs/inferred-groups";
import { diagramOf } from "../../webview/src/topology/diagram";
import { declaredAt } from "../../webview/src/topology/navigation";
import { manyCores } from "../vscode/systems.mjs";
import { topologyFrom } from "./support";

const drawn = (topology, choices = {}) => diagramOf(topology, (key, usual) => choices[key] ?? usual, 8);
const ids = (shapes) => shapes.map(({ id }) => id);

describe("the topology's diagram", () => {
  it("opens small arrays, and draws a large one as one member that stands for all", () => {
    const { boxes, frames, wires, boxOf } = drawn(topologyFrom(manyCores(64)));
    assert.deepEqual(ids(boxes), [
      "core[*].gen",
      "core[*].l1",
      "net",
      "l2[0]",
      "l2[1]",
      "l2[2]",
      "l2[3]",
      "membus",
      "mem[0]",
      "mem[1]",
    ]);
    assert.deepEqual(frames[0].stack, { array: "core", count: 64 });
    assert.equal(boxOf.get("system.core63.l1").id, "core[*].l1");
    assert.equal(wires.find(({ to }) => to === "net").links.length, 64);
  });

  it("draws a folded module as one box, without the wires inside it", () => {
    const { boxes, wires } = drawn(topologyFrom(manyCores(2)), { "core[0]": false });
    assert.deepEqual(ids(boxes).slice(0, 3), ["core[0]", "core[1].gen", "core[1].l1"]);
    assert.deepEqual(ids(wires.filter(({ from }) => from === "core[0]")), ["core[0] -> net"]);
  });

  it("folds an array inside a folded array", () => {
    const topology = topologyFrom(`module Tile { port out\n gen[3]: TrafficGen\n gen[*] -> out }
      system { tile[5]: Tile\n bus: SystemXBar\n mem: SimpleMemory\n tile[*].out -> bus -> mem }`);
    const [box] = drawn(topology, { "tile[*].gen": false }).boxes;
    assert.deepEqual([box.id, box.stack.count, box.families[0].members.length], ["tile[*].gen[*]", 3, 15]);
  });

  it("finds the arrays and modules of a gem5 config in its names, and takes l2 and l3 for no array", () => {
    const names = ["cpu0", "cpu0.dcache", "cpu1", "cpu1.dcache", "hierarchy.l2", "hierarchy.l3"];
    const node = (path) => ({ path, type: "T", caption: "T", hasPorts: path !== "system" });
    const nodes = ["system", ...names.map((name) => `system.${name}`)].map(node);
    const topology = { nodes, groups: inferGroups(nodes), links: [], types: { T: { category: "cache", figures: [] } } };
    assert.deepEqual(ids(drawn(topology, { cpu: false }).boxes), [
      "cpu[*].",
      "cpu[*].dcache",
      "hierarchy.l2",
      "hierarchy.l3",
    ]);
  });

  it("takes a cursor within a block for that block's component", () => {
    const { nodes } = topologyFrom(
      "system {\n  l1: Cache {\n    size = 1KiB\n    assoc = 2\n  }\n  mem: SimpleMemory\n}",
    );
    const declared = nodes.filter(({ hasPorts }) => hasPorts).map((node) => ({ ...node, id: node.path }));
    const at = (line) => declaredAt(declared, { file: "/a.uncore", line }).join();
    assert.deepEqual([1, 2, 4, 6, 7].map(at), ["", "system.l1", "system.l1", "system.mem", ""]);
  });
});
