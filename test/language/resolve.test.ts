import assert from "node:assert/strict";
import { readOverride } from "../../server/src/language";
import { builtIns } from "../../server/src/sim/built-ins";
import { param } from "../../server/src/sim/declare/params";
import { defineComponent } from "../../server/src/sim/declare/spec";
import { KiB, MiB } from "../../server/src/sim/declare/units";
import { Component } from "../../server/src/sim/kernel/component";
import { analyse, filesOf, messagesOf, PRELUDE, resolved, SKETCH, SKETCH_FILES, wiresOf } from "./support";

const system = (body, options, head = "") => resolved(`${PRELUDE}${head}\nsystem {\n${body}\n}`, options);
const valueOf = (expression) => {
  const description = analyse(`param it = ${expression}`);
  assert.deepEqual(messagesOf(description), []);
  return description.params[0].value;
};

describe("a description", () => {
  it("resolves modules, arrays, imports, references and inherited clocks", () => {
    const description = analyse(SKETCH, { files: SKETCH_FILES });
    const { graph, params, sweep } = description;
    assert.deepEqual(messagesOf(description), []);
    assert.equal(graph.node("system.core3.cpu").params.workload, "system.app");
    assert.equal(graph.node("system.core3.l1d.replacement_policy").type, "TreePLRURP");
    assert.equal(graph.node("system.core3.l1d").clock, 333);
    assert.equal(graph.node("system.net").clock, 667);
    assert.deepEqual([graph.node("system.l23").params.size, graph.node("system.l23").params.assoc], [256 * KiB, 16]);
    assert.deepEqual(graph.node("system.l23").params.addr_ranges[0].match, 3);
    assert.deepEqual(graph.node("system.app").params.cmd, ["./matmul", "128"]);
    assert.equal(graph.node("system.app").params.executable, "/work/matmul");
    assert.deepEqual(
      wiresOf(graph)
        .filter((wire) => wire.includes("-> net"))
        .slice(0, 3),
      [
        "core0.l1i.mem_side -> net.cpu_side_ports[0]",
        "core0.l1d.mem_side -> net.cpu_side_ports[1]",
        "core1.l1i.mem_side -> net.cpu_side_ports[2]",
      ],
    );
    assert.deepEqual(
      params.map(({ name, value }) => `${name}=${value}`),
      ["ways=16", "cores=4", "l2_size=1MiB", "Network=L2XBar"],
    );
    assert.deepEqual(
      sweep.map(({ values }) => values.map(({ label }) => label).join()),
      ["2,4,8", "256KiB,1MiB", "L2XBar,SystemXBar"],
    );
  });

  for (const [expression, value] of Object.entries({
    "1 + 2 * 3 - -4": "11",
    "(1 + 2) * 3 % 5": "4",
    "1MiB / 4": "256KiB",
    "1MiB / 64B": "16384",
    "1.5 KiB + 0x200": "2KiB",
    "1_000t + 1us": "1.001us",
    "1 / 2GHz": "500ps",
    "6cycles / 3GHz": "2ns",
    "64B * 1GHz": "62500000KiB/s",
    "1GiB/s * 1s": "1GiB",
    "25% * 1MiB": "256KiB",
    "max(floor(7 / 2), log2(4KiB))": "12",
    '"t" + 3 + ".txt"': '"t3.txt"',
    "([1, 2] + [3])[2]": "3",
    "if 1ns < 1us and not false then 1 else 2": "1",
    "LRURP == LRURP or 1 / 0 > 1": "true",
    "1GiB..": "1GiB..",
    "0..0xffffffffffffffff": "0..",
    "interleave(1GiB, ways = 4, stripe = 128B, match = 1)": "interleave(0..1GiB, masks = [0x80, 0x100], match = 1)",
  })) {
    it(`works out ${expression}`, () => assert.equal(valueOf(expression), value));
  }

  it("gives elements their index, and lets a dotted setting make an exception", () => {
    const graph = system(`gen[3]: Gen, l1[3]: L1 { size = 1KiB * pow2(index) }, mem[3]: Mem
      l1[2].size = 64KiB
      l1[1].replacement_policy = BIPRP
      l1[1].replacement_policy.btp = 9
      gen[*] -> l1[*] -> mem[*]`);
    assert.deepEqual(
      graph.ofType("Cache").map(({ params }) => params.size),
      [KiB, 2 * KiB, 64 * KiB],
    );
    assert.equal(graph.node("system.l11.replacement_policy").params.btp, 9);
  });

  it("reaches into a part that the text does not mention, keeping its preset", () => {
    const dram = system("gen: Gen, mem: MemCtrl { dram.page_policy = close }, gen -> mem").node("system.mem.dram");
    assert.deepEqual([dram.preset, dram.params.page_policy], ["DDR4_2400_8x8", "close"]);
  });

  it("passes arguments by position, by name, by default and from outside", () => {
    const head = `param size = 8KiB
      module Unit(ways, size = size) { gen: Gen, l1: L1 { size = size, assoc = ways }, mem: Mem, gen -> l1 -> mem }`;
    const graph = system(
      "a: Unit(2), b: Unit(size = 4KiB, ways = 1), c: Unit(2) { ways = 4, clock = 500ps }",
      {},
      head,
    );
    const shown = graph.ofType("Cache").map(({ params, clock }) => [params.size / KiB, params.assoc, clock]);
    assert.deepEqual(shown, [
      [8, 2, 1000],
      [4, 1, 1000],
      [8, 4, 500],
    ]);
  });

  it("takes the branch that holds, through a port wired straight across", () => {
    const head = `module Level(cached) {
        port in, port out
        if cached { l1: L1, in -> l1 -> out }
        else { in -> out }
      }`;
    const graph = system("gen: Gen, a: Level(false), b: Level(true), mem: Mem, gen -> a -> b -> mem", {}, head);
    assert.deepEqual(wiresOf(graph).sort(), ["b.l1.mem_side -> mem.port", "gen.port -> b.l1.cpu_side"]);
  });

  it("pairs a bundle with as many ends", () => {
    const head = `module Pair { port out, a: Gen, b: Gen, [a, b] -> out }
      module Four { port in, mem[4]: Mem, in -> mem[*] }`;
    const graph = system("pair[2]: Pair, four: Four, pair[*] -> four", {}, head);
    assert.deepEqual(
      wiresOf(graph).map((wire) => wire.replaceAll(".port", "")),
      ["pair0.a -> four.mem0", "pair0.b -> four.mem1", "pair1.a -> four.mem2", "pair1.b -> four.mem3"],
    );
  });

  it("numbers a port's places in the order of the text, around those that are stated", () => {
    const graph = system(`gen[4]: Gen, bus: IOXBar, mem: Mem
      gen[2..] -> bus
      gen[0] -> bus.cpu_side_ports[0]
      gen[1] ->
        bus
        -> mem`);
    assert.deepEqual(
      graph
        .linksTo(graph.node("system.bus"))
        .map(({ from, to }) => [from.node.at(-1), to.index])
        .sort(),
      [
        ["0", 0],
        ["1", 3],
        ["2", 1],
        ["3", 2],
      ],
    );
  });

  it("keeps gem5's names: another top, groups, instances inside components, and hyphens", () => {
    const graph = resolved(`uncore 1\n${PRELUDE}system board {
      gen: Gen { \`l1-d\`: L1, port -> \`l1-d\` }
      memory: { mem: Mem }
      gen.\`l1-d\` -> memory.mem.port
    }`);
    assert.equal(graph.root.path, "board");
    assert.deepEqual(wiresOf(graph), ["gen.port -> gen.l1-d.cpu_side", "gen.l1-d.mem_side -> memory.mem.port"]);
  });

  it("lets a type of the user's hide a built-in one, and none undo a setting", () => {
    const head = "type Cache = Cache { size = 1KiB, assoc = 1, prefetcher = TaggedPrefetcher }";
    const graph = system("gen: Gen, l1: Cache { prefetcher = none }, mem: Mem, gen -> l1 -> mem", {}, head);
    assert.deepEqual([graph.node("system.l1").params.size, graph.node("system.l1").params.prefetcher], [KiB, null]);
  });

  it("uses an imported system, with the importer's default for a param", () => {
    const files = {
      "lib/base.uncore": `${PRELUDE}param size = 1KiB
        system { gen: TracePlayer { trace = "a.txt" }, l1: L1 { size = size }, mem: Mem, gen -> l1 -> mem }`,
      "lib/a.txt": "",
    };
    const graph = resolved('import "lib/base.uncore"\nparam size = 4KiB', { files });
    assert.equal(graph.node("system.l1").params.size, 4 * KiB);
    assert.equal(graph.node("system.gen").params.trace, "/work/lib/a.txt");
  });

  it("takes types from imported code through its host", () => {
    class Mine extends Component {
      static spec = defineComponent("Mine", { brief: "", doc: "", params: { depth: param.count("") } });
    }
    const text = 'import "mine.ts"\nsystem { it: Mine { depth = 3 } }';
    const graph = resolved(text, { loadPlugin: () => [Mine] });
    assert.deepEqual([graph.system.plugins, graph.node("system.it").params.depth], [["/work/mine.ts"], 3]);
    assert.deepEqual(messagesOf(analyse(text, { loadPlugin: () => ({ problem: "it threw" }) })), [
      "cannot import /work/mine.ts: it threw",
    ]);
  });

  it("survives a type whose hook throws", () => {
    class Faulty extends Component {
      static spec = defineComponent("Faulty", { brief: "", doc: "", derive: () => assert.fail("oops") });
    }
    assert.match(
      messagesOf(analyse("system { it: Faulty }", { catalog: builtIns.with([Faulty]) })).join(),
      /own code failed.*oops$/,
    );
  });

  it("reads the same with any line ends, tabs and a byte-order mark", () => {
    const params = (text) =>
      resolved(text, { files: SKETCH_FILES }).nodes.map((node) => [node.path, node.params, node.doc]);
    for (const text of [
      SKETCH.replaceAll("\n", "\r\n"),
      SKETCH.replaceAll("\n", "\r"),
      `\ufeff${SKETCH.replaceAll(" ", "\t").trim()}`,
    ]) {
      assert.deepEqual(params(text), params(SKETCH));
    }
  });
});

describe("an override", () => {
  const text = `${PRELUDE}param size = 1KiB\nparam trace = "a.txt"\nparam Policy = LRURP\nparam extra = none
    system { gen: TracePlayer { trace = trace }, l1[2]: L1 { size = size, replacement_policy = Policy }, bus: L2XBar, out: SystemXBar
      mem: Mem, gen -> bus -> l1[*] -> out -> mem }`;
  const files = { "a.txt": "", "/here/b c.txt": "", "/1.gz": "", "/here/plain": "" };
  const set = (values) => resolved(text, { files, set: values });
  const sizes = (graph) => graph.ofType("Cache").map(({ params }) => params.size / KiB);

  it("sets a param to a quantity or a type", () => {
    const graph = set({ size: "2 * 4KiB", Policy: "BIPRP { btp = 5 }" });
    assert.deepEqual(sizes(graph), [8, 8]);
    assert.equal(graph.node("system.l10.replacement_policy").params.btp, 5);
  });

  it("takes a path without quotes, from the current folder", () => {
    for (const [name, value, path] of [
      ["trace", "b c.txt", "/here/b c.txt"],
      ["trace", "../1.gz", "/1.gz"],
      ["gen.trace", "plain", "/here/plain"],
      ["trace", '"plain"', "/here/plain"],
    ]) {
      assert.equal(set({ [name]: value }).node("system.gen").params.trace, path);
    }
  });

  it("reaches any component's parameter, named as the text or the results name it", () => {
    for (const name of ["l1[1].size", "l11.size", "system.l11.size"])
      assert.deepEqual(sizes(set({ [name]: "4KiB" })), [1, 4]);
    for (const name of ["l1[*].size", "l1.size"]) assert.deepEqual(sizes(set({ [name]: "4KiB" })), [4, 4]);
    assert.deepEqual([set({ seed: "7" }).root.params.seed, set({ clock: "2GHz" }).node("system.mem").clock], [7, 500]);
  });

  it("splits a command at blanks, and finds its program from the current folder", () => {
    const graph = resolved(SKETCH, { files: { ...SKETCH_FILES, "/here/fft": "" }, set: { "app.cmd": "./fft 64" } });
    assert.deepEqual(
      [graph.node("system.app").params.cmd, graph.node("system.app").params.executable],
      [["./fft", "64"], "/here/fft"],
    );
  });

  it("is named in the message when it is wrong", () => {
    const said = (values) => messagesOf(analyse(text, { files, set: values }));
    assert.deepEqual(said({ sise: "1" }), ["--set sise=1: no param is named sise; did you mean size?"]);
    assert.deepEqual(said({ "l1.assoc": "0" }), ["--set l1.assoc=0: assoc is 0, but must be at least 1"]);
    assert.deepEqual(said({ "l1[2].assoc": "1" }), [
      "--set l1[2].assoc=1: l1 has 2 elements, numbered from 0, so there is no l1[2]",
    ]);
    assert.deepEqual(said({ size: "" }), ["--set size=: the value is missing"]);
    assert.match(said({ Policy: "LRU" }).join(), /^--set Policy=LRU: no type is named LRU; did you mean LRURP/);
  });

  it("comes from a sweep's axis, whose paths start at the file", () => {
    const swept = `${text}\nlet sizes = [2KiB, 4KiB]\nsweep { size = sizes, trace = ["x/t.txt"], seed = 1..3, Policy = [BIPRP { btp = 7 }] }`;
    const options = { files: { ...files, "x/t.txt": "" } };
    const { sweep } = analyse(swept, options);
    assert.deepEqual(
      sweep.map(({ values }) => values.map(({ label }) => label)),
      [["2KiB", "4KiB"], ["x/t.txt"], ["1", "2"], ["BIPRP { btp = 7 }"]],
    );
    const graph = resolved(swept, { ...options, overrides: sweep.map(({ values }) => values.at(-1).override) });
    assert.deepEqual(
      [sizes(graph), graph.node("system.gen").params.trace, graph.root.params.seed],
      [[4, 4], "/work/x/t.txt", 2],
    );
    assert.equal(graph.node("system.l11.replacement_policy").params.btp, 7);
  });

  it("can be read for one parameter, with no description", () => {
    const read = (value) =>
      readOverride({ name: "l2.size", value, folder: "/" }, builtIns.find("Cache").params.size, filesOf());
    assert.deepEqual(read("1MiB"), { value: MiB });
    assert.deepEqual(read("1ns"), { problem: "--set l2.size=1ns: size needs a size such as 32KiB, but 1ns is a time" });
  });
});
