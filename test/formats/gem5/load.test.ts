import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseRange } from "../../../server/src/formats/gem5/values";
import { loadSystem } from "../../../server/src/run/load";
import type { Override } from "../../../server/src/run/load";
import { GiB } from "../../../server/src/sim/declare/units";
import { asIni, ddr3, gem5Folder, generator, machine, oneGenerator, simpleMemory } from "../../support/gem5-configs";
import type { Objects } from "../../support/gem5-configs";
import { scratch } from "../../support/scratch";

function load(objects: Objects, overrides: Override[] = []) {
  const { graph, problems } = loadSystem(gem5Folder(objects), overrides);
  assert.deepEqual(
    problems.filter(({ severity }) => severity === "error"),
    [],
  );
  return graph!;
}

/** The one error, after the text of the line that it points at. */
function errorOf(file: string, overrides: Override[] = []) {
  const errors = loadSystem(file, overrides).problems.filter(({ severity }) => severity === "error");
  assert.equal(errors.length, 1);
  const { origin, message } = errors[0];
  return `${origin ? readFileSync(file, "utf8").split("\n")[origin.line - 1].trim() : ""} | ${message}`;
}

const withController = (settings: Objects[string], parts: Objects = {}) =>
  machine({ gen: generator, ctrl: settings, ...parts }, [["gen.port", "ctrl.port"]]);

describe("a gem5 config", () => {
  it("keeps its names, and converts its units", () => {
    const graph = load(oneGenerator());
    assert.deepEqual(
      graph.nodes.map(({ path, type, clock }) => `${path} ${type} ${clock}`),
      ["system System 1000", "system.gen TrafficGen 1000", "system.mem SimpleMemory 1000"],
    );
    const { range, latency, bandwidth } = graph.node("system.mem").params;
    assert.deepEqual([range, latency, bandwidth], [{ start: 0, end: 1048576 }, 30000, 12.8 * GiB]);
  });

  it("gives the same system from config.json", () => {
    const ini = gem5Folder(oneGenerator());
    const [a, b] = [ini, ini.replace(/ini$/, "json")].map((file) => {
      const { nodes, links } = loadSystem(file).graph!;
      return [
        nodes.map(({ path, params, clock }) => ({ path, params, clock })),
        links.map(({ from, to }) => [from, to]),
      ];
    });
    assert.deepEqual(a, b);
  });

  it("has its inputs sought beside it, then in the folder above", () => {
    const found = (file: string) => loadSystem(file).graph!.node("system.gen").params.config_file;
    const above = gem5Folder(oneGenerator());
    const beside = gem5Folder(oneGenerator(), { "m5out/gen.cfg": "" });
    assert.equal(found(above), join(dirname(above), "..", "gen.cfg"));
    assert.equal(found(beside), join(dirname(beside), "gen.cfg"));
  });

  it("divides derived clocks", () => {
    const objects = oneGenerator({ clk_domain: "system.slow" });
    objects["system.slow"] = { type: "DerivedClockDomain", clk_domain: "system.clk_domain", clk_divider: 4 };
    assert.equal(load(objects).node("system.mem").clock, 4000);
  });

  it("reads all three forms of range", () => {
    assert.deepEqual(parseRange("0:18446744073709551615"), { start: 0, end: 2 ** 64 });
    assert.deepEqual(parseRange("0:4096:5:64:128:256"), { start: 0, end: 4096, masks: [64, 128, 256], match: 5 });
    assert.deepEqual(parseRange("0:4095:0:0:0:0"), { start: 0, end: 4096 });
    // Two bits that end at bit 8, each XORed with one of the two that end at bit 11.
    assert.deepEqual(parseRange("0:4095:8:11:2:3"), { start: 0, end: 4096, masks: [128 + 1024, 256 + 2048], match: 3 });
    assert.equal(parseRange("0:4096:2:64"), undefined);
  });

  it("splits a DRAMCtrl into controller and devices", () => {
    const old = { type: "DRAMCtrl", range: "0:1048575:0:0:0:0", tCL: 15000, static_backend_latency: 7000, channels: 1 };
    const graph = load(withController({ ...ddr3, ...old }));
    assert.equal(graph.node("system.ctrl").params.static_backend_latency, 7000);
    assert.equal(graph.node("system.ctrl.dram").params.tCL, 15000);
    assert.equal(graph.node("system.ctrl.dram").params.tCWL, 15000);
  });

  it("takes --set by a component's path", () => {
    const graph = load(oneGenerator(), [
      ["mem.latency", "45ns"],
      ["system.max_time", "2us"],
      ["clock", "2GHz"],
    ]);
    const memory = graph.node("system.mem");
    assert.deepEqual([memory.params.latency, memory.clock, graph.root.params.max_time], [45000, 500, 2e6]);
    const file = gem5Folder(oneGenerator());
    assert.match(errorOf(file, [["mem.latancy", "1ns"]]), /no parameter latancy; the nearest is latency/);
    assert.match(errorOf(file, [["memm.latency", "1ns"]]), /the nearest is system\.mem$/);
    assert.match(errorOf(file, [["mem.latency", "1KiB"]]), /--set mem.latency=1KiB: .*time/);
  });
});

describe("what we cannot model in a gem5 config is an error that names it:", () => {
  const dram = { "ctrl.dram": { type: "DRAMInterface", range: "0:1048576" } };
  const controller = { type: "MemCtrl", dram: "system.ctrl.dram" };
  const cases: [string, Objects, RegExp][] = [
    ["a class", oneGenerator({ type: "CfiMemory" }), /^\[system.mem\] \| system.mem: .* the class CfiMemory/],
    ["a fork's parameter", oneGenerator({ turbo: true }), /^turbo=true \| .*turbo=true in a SimpleMemory/],
    ["QoS", withController({ ...controller, qos_priorities: 4 }, dram), /^qos_priorities=4 \|/],
    ["a choice", withController({ ...controller, mem_sched_policy: "atlas" }, dram), /mem_sched_policy=atlas/],
    ["an object with no ports", { ...oneGenerator(), "system.hello": { type: "HelloObject" } }, /class HelloObject/],
    ["another instruction set", { ...oneGenerator(), "system.isa": { type: "X86ISA" } }, /X86 instruction set/],
    ["Ruby", { ...oneGenerator(), "system.ruby": { type: "RubySystem" } }, /^\[system.ruby\] \| .*uses Ruby/],
    ["a full system", { ...oneGenerator(), root: { type: "Root", full_system: true } }, /^full_system=true \|/],
  ];
  for (const [what, objects, expected] of cases) it(what, () => assert.match(errorOf(gem5Folder(objects)), expected));
});

describe("a malformed gem5 config gets its line and the cause:", () => {
  const good = asIni(machine({ gen: generator, mem: simpleMemory }, [["gen.port", "mem.port"]]));
  const cases: [string, string, RegExp][] = [
    ["config.ini", good.replace("latency=30000", "latency=30ns"), /^latency=30ns \| .*whole number of ticks/],
    ["config.ini", good.replace("latency=30000", "latency"), /^latency \| expected key=value/],
    ["config.ini", good.replace("latency=30000", "latency=-5"), /^latency=-5 \| .*latency/],
    ["config.ini", good.replace("port=system.mem.port", "port=system.ram.port"), /system.ram.port.*not joined back/],
    ["config.ini", good.replace("clock=1000", "clock=0"), /^clock=0 \| .*1 tick or more/],
    ["config.ini", `${good}[system.mem]\n`, /defined a second time/],
    ["config.ini", "", /no object of type System/],
    ["config.json", '{\n"type": "Root",\n"path" "root"}', /^"path" "root"} \| expected a colon/],
    ["config.json", '{"type": "Root", "path": "root", "a": [', /but the file ends/],
    ["config.json", '{"name": "my-package"}', /not a gem5 config.json/],
    ["config.json", `{"a":${"[".repeat(9999)}`, /nest at most/],
  ];
  for (const [name, text, expected] of cases) {
    it(expected.source, () => assert.match(errorOf(join(scratch({ [name]: text, "gen.cfg": "" }), name)), expected));
  }
});
