import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { compareRuns, differs, mainDump } from "../../../server/src/formats/results/compare";
import { readRunFolder } from "../../../server/src/formats/results/read";
import { importConfig } from "../../../server/src/run/import";
import { loadSystem } from "../../../server/src/run/load";
import { builtIns } from "../../../server/src/sim/built-ins";
import { InputError } from "../../../server/src/sim/kernel/errors";
import { asIni, asJson, gem5Folder, generator, machine, multicore, oneGenerator } from "../../support/gem5-configs";
import { simpleMemory, statsText } from "../../support/gem5-configs";
import type { Objects } from "../../support/gem5-configs";
import { scratch } from "../../support/scratch";

const RELEASE_1 = join(__dirname, "../../fixtures/run-folder-1");

const open = (objects: Objects, ...dumps: string[][]) =>
  readRunFolder(dirname(gem5Folder(objects, { "m5out/stats.txt": statsText(...dumps) })));

describe("a run's folder", () => {
  it("in version 1 of the format still opens", () => {
    const { system, dumps, timeline, report } = readRunFolder(RELEASE_1);
    assert.deepEqual([system!.nodes.length, dumps[0].end, report!.status], [4, 1030000, "complete"]);
    assert.equal(timeline!.samples.at(-1)!.values[timeline!.lines.indexOf("system.gen.totalReads")], 100);
  });

  it("from a newer Uncore, or with a damaged file, is refused by name", () => {
    const withReport = (text: string) => () => readRunFolder(scratch({ "run.json": text, "system.json": "{}" }));
    assert.throws(withReport('{"version": 2}'), /a newer Uncore wrote this, in version 2/);
    assert.throws(withReport('{"version": 1, "status": "comp'), /damaged/);
  });

  it("of gem5's shows its longest dump first", () => {
    const spans = [5, 900, 2].map((ticks) => [`simTicks ${ticks}`, "finalTick 1000"]);
    const run = open(oneGenerator(), ...spans);
    assert.deepEqual([mainDump(run), run.dumps[1].start], [1, 100]);
  });

  it("of gem5's shows a class that we lack under its own name", () => {
    const memory = open(oneGenerator({ type: "CfiMemory" })).system!.nodes[2];
    assert.deepEqual([memory.type, memory.preset], ["SimpleMemory", "CfiMemory"]);
  });

  it("of a Ruby run is drawn from the cores down to memory", () => {
    const link = (to: string) => ({ type: "SimpleExtLink", ext_node: `system.ruby.${to}` });
    const objects = {
      gen: generator,
      mem: simpleMemory,
      ruby: { type: "RubySystem" },
      "ruby.l1": { type: "L1Cache_Controller", sequencer: "system.ruby.l1.sequencer", number_of_TBEs: 256 },
      "ruby.l1.sequencer": { type: "RubySequencer" },
      "ruby.dir": { type: "Directory_Controller" },
      "ruby.network": { type: "SimpleNetwork" },
      "ruby.network.ext_links0": link("l1"),
      "ruby.network.ext_links1": link("dir"),
    };
    const { system } = open(
      machine(objects, [
        ["gen.port", "ruby.l1.sequencer.in_ports"],
        ["ruby.dir.memory_out_port", "mem.port"],
      ]),
    );
    const below = new Map(system!.links.map(({ from, to }) => [from.node, to.node]));
    const route = ["system.gen"];
    while (below.has(route.at(-1)!)) route.push(below.get(route.at(-1)!)!);
    assert.deepEqual(
      route.map((path) => system!.nodes.find((node) => node.path === path)!.type),
      ["TrafficGen", "RubySequencer", "L1Cache_Controller", "SimpleNetwork", "Directory_Controller", "SimpleMemory"],
    );
  });

  it("of gem5's compares by preset, not by the dozens of values that come with one", () => {
    const [a, b] = ["DDR3_1600_8x8", "DDR4_2400_8x8"].map((preset, index) => {
      const values = builtIns.presets.get(preset)!.values as Objects[string];
      const dram = { ...values, type: "DRAMInterface", range: "0:1073741824", ...(index === 1 && { tCL: 20000 }) };
      const objects = { gen: generator, ctrl: { type: "MemCtrl", dram: "system.ctrl.dram" }, "ctrl.dram": dram };
      return open(machine(objects, [["gen.port", "ctrl.port"]]));
    });
    assert.deepEqual(
      compareRuns(a, b, builtIns).changes.filter(({ node }) => node !== "gen"),
      [
        { node: "ctrl.dram", a: "DDR3_1600_8x8", b: "DDR4_2400_8x8" },
        { node: "ctrl.dram", param: "tCL", a: "13.75ns", b: "20ns" },
      ],
    );
  });

  it("of a board compares with that of a system, old names with new", () => {
    const wires: [string, string][] = [["gen.port", "mem.port"]];
    const board = machine({ gen: generator, mem: { ...simpleMemory, latency: 9000 } }, wires, "board");
    const a = open(board, ["sim_ticks 10", "board.mem.num_reads::total 4", "host_seconds 1"]);
    const b = open(oneGenerator(), ["simTicks 10", "system.mem.numReads::total 5", "hostSeconds 2"]);
    const { changes, lines } = compareRuns(a, b, builtIns);
    assert.deepEqual(changes.at(-1), { node: "mem", param: "latency", a: "9ns", b: "30ns" });
    assert.deepEqual(lines.filter(differs), [{ name: "board.mem.numReads::total", a: 4, b: 5 }]);
  });
});

describe("a mangled file gives only clean errors:", () => {
  const PIECES = [
    "",
    "",
    "\n",
    "=",
    ".",
    "[",
    "]",
    "{",
    "}",
    '"',
    ":",
    "::",
    "|",
    " ",
    "-",
    "0",
    "9e99",
    "Null",
    "__proto__",
  ];
  const edit = fc.record({
    at: fc.nat(),
    cut: fc.nat(12),
    piece: fc.constantFrom(...PIECES),
    from: fc.nat(),
    kind: fc.nat(3),
  });
  const runs = Number(process.env.UNCORE_MUTATIONS ?? 120);

  /** Half of the edits give a line another's value, which keeps the syntax and breaks the meaning. */
  function mangled(text: string) {
    return fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }).map((edits) =>
      edits.reduce((before, { at, cut, piece, from, kind }) => {
        const [place, lines] = [at % before.length, before.split("\n")];
        if (kind === 0) return before.slice(0, place) + piece + before.slice(place + cut);
        const value = /(?<==|": ).*?(?=,?$)/.exec(lines[from % lines.length])?.[0] ?? piece;
        lines[at % lines.length] =
          kind === 1 ? "" : lines[at % lines.length].replace(/(?<==|": ).*?(?=,?$)/, () => value);
        return lines.join("\n");
      }, text),
    );
  }

  function survives(name: string, text: string, others: Record<string, string>, use: (file: string) => void) {
    it(name, () => {
      const file = join(scratch({ ...others, "bin/app": "" }), name);
      const property = fc.property(mangled(text), (content) => {
        writeFileSync(file, content);
        try {
          use(file);
        } catch (error) {
          if (!(error instanceof InputError) || error.place === undefined) throw error;
        }
      });
      fc.assert(property, { seed: 9, numRuns: runs, endOnFailure: true });
    }).timeout(0);
  }

  const compareWithItself = (file: string) => {
    const run = readRunFolder(file);
    assert.deepEqual(compareRuns(run, run, builtIns).changes, []);
  };

  const useConfig = (file: string) => {
    assert.deepEqual(
      loadSystem(file).problems.filter(({ code, origin }) => code === "internal" || origin === undefined),
      [],
    );
    importConfig(file, join(dirname(file), "a.uncore"));
    compareWithItself(file);
  };

  const ours = Object.fromEntries(
    ["run.json", "system.json", "stats.json", "samples.json"].map((name) => [
      name,
      readFileSync(join(RELEASE_1, name), "utf8"),
    ]),
  );
  const histogram = ["h::samples 3", "h::mean 2", "h::0-1 1 33% 33% # Waits (Tick)", "h | 1 2% 3% | 4 5% 6%"];
  survives("config.ini", asIni(multicore(["cpu0", "cpu1"])), {}, useConfig);
  survives("config.json", asJson(multicore(["cpu"])), {}, useConfig);
  survives("stats.txt", statsText(["sim_ticks 5", ...histogram], histogram), {}, compareWithItself);
  for (const [name, text] of Object.entries(ours)) survives(name, text, ours, compareWithItself);
});
