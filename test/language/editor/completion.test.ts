import assert from "node:assert/strict";
import { complete } from "../../../server/src/language/editor/completion";
import { atCursor, PRELUDE, resolved } from "../support";

const FILES = { "lib/a.uncore": "", "lib/notes.txt": "", "traces/gcc.txt": "" };

function offersIn(marked) {
  const { text, description, offset } = atCursor(PRELUDE + marked, { files: FILES });
  const { from, to, offers } = complete(description, offset);
  return Object.assign(offers, { replaces: text.slice(from, to) });
}

const labelsIn = (marked) => offersIn(marked).map(({ label }) => label);
const offerIn = (marked, label) => offersIn(marked).find((offer) => offer.label === label);

function checkOffers(marked, wanted, unwanted) {
  const labels = labelsIn(marked);
  assert.deepEqual(
    [...wanted, ...unwanted].filter((label) => labels.includes(label)),
    wanted,
  );
}

describe("completion", () => {
  it("starts a file", () => {
    checkOffers("$0", ["system", "param", "system with a cache"], ["Cache"]);
    checkOffers("system {}\n$0", ["sweep"], ["system"]);
  });

  it("has a starter that is right as it stands", () => {
    const text = offerIn("$0", "system with a cache").snippet.replace(/\$\{\d:(.*?)\}/g, "$1");
    assert.equal(resolved(text).links.length, 2);
  });

  it("offers whole components after a colon, even in an unclosed block", () => {
    checkOffers(
      "module M {}\nsystem {\n  l2: $0",
      ["Cache", "L2XBar", "L1", "M", "Process"],
      ["LRURP", "BaseCache", "System", "DDR4_2400_8x8"],
    );
  });

  it("writes the required parameters and arguments, unless a block follows", () => {
    assert.equal(offerIn("system { a: Ca$0 }", "Cache").snippet, "Cache { size = ${1:32KiB}, assoc = ${2:8} }");
    assert.equal(offerIn("system { a: Ca$0 { } }", "Cache").snippet, undefined);
    assert.equal(offerIn("system { a: $0 }", "L1").snippet, "L1");
    assert.equal(offerIn("module M(app, n = 1) {}\nsystem { a: $0 }", "M").snippet, "M(${1:app})");
  });

  it("offers the parameters not yet set, required ones first", () => {
    checkOffers("system { a: Cache { size = 1KiB, $0 } }", ["assoc", "mshrs", "clock"], ["size", "latency"]);
    assert.ok(
      offerIn("system { a: Cache {\n $0\n } }", "assoc").rank < offerIn("system { a: Cache { $0 } }", "mshrs").rank,
    );
    checkOffers("system { a: MemCtrl { dram.$0 } }", ["tCL", "range"], ["dram"]);
    checkOffers("system { a: MemCtrl { dram = DDR4_2400_8x8 { tC$0 = 1ns } } }", ["tCL"], ["dram"]);
  });

  it("offers only values that fit", () => {
    checkOffers(
      "system { a: L1 { replacement_policy = $0 } }",
      ["LRURP", "TreePLRURP"],
      ["Cache", "TaggedPrefetcher", "none"],
    );
    checkOffers("system { a: MemCtrl { dram = $0 } }", ["DDR4_2400_8x8"], ["LRURP"]);
    assert.deepEqual(labelsIn("system { a: L1 { clusivity = $0 } }"), ["mostly_incl", "mostly_excl"]);
    assert.deepEqual(labelsIn("system { a: L1 { is_read_only = $0 } }"), ["true", "false"]);
    checkOffers(
      "param big = 1MiB\nparam slow = 1ns\nsystem { a[2]: L1 { size = $0 } }",
      ["big", "index"],
      ["slow", "L1"],
    );
    checkOffers("system { app: Process, m: Mem, cpu: TimingSimpleCPU { workload = $0 } }", ["app", "Process"], ["m"]);
  });

  it("follows a param to the parameter that it is for", () => {
    checkOffers(
      "param P = LRURP\nsystem { a: L1 { replacement_policy = P } }\nsweep { P = [LRURP, $0] }",
      ["FIFORP"],
      ["Cache"],
    );
    checkOffers("param Net = L2XBar\nsystem { a: Net }\nsweep { Net = [$0] }", ["SystemXBar"], ["Cache"]);
    checkOffers("param n = 1\nsystem { a: L1 }\nsweep { $0 }", ["n", "seed", "a"], ["L1"]);
  });

  it("offers the units of the right dimension", () => {
    checkOffers("system { a: L1 { size = 32$0 } }", ["32B", "32KiB"], ["32ns"]);
    checkOffers("system { clock = 1.5G$0 }", ["1.5GHz", "1.5ps"], ["1.5GiB"]);
    assert.deepEqual(labelsIn("system { a: L1 { assoc = 8$0 } }"), []);
    assert.deepEqual(labelsIn("param cores = 4$0"), []);
  });

  it("finds a type or a parameter by another name", () => {
    const offers = offersIn("system { a: L1 { prefetcher = next-li$0 } }");
    assert.deepEqual(
      [offers.replaces, offers.filter(({ filter }) => filter).map(({ label }) => label)],
      ["next-li", ["TaggedPrefetcher"]],
    );
    assert.equal(offersIn("system { a: L1 { hit_$0 } }").find(({ filter }) => filter).label, "tag_latency");
  });

  it("offers only ends that can be joined", () => {
    const parts =
      "module M { port out, g: Gen, g -> out }\nsystem { m[2]: M, gen: Gen, l1: L1, bus: L2XBar, mem: Mem, app: Process\n";
    assert.deepEqual(labelsIn(`${parts} gen -> $0\n}`), ["l1", "bus", "mem"]);
    checkOffers(`${parts} $0\n}`, ["m[*]", "gen", "l1", "clock"], ["mem", "app"]);
    assert.deepEqual(labelsIn(`${parts} gen -> l1.$0\n}`), ["cpu_side"]);
    checkOffers(`${parts} m[*].$0\n}`, ["out"], ["cpu_side"]);
    assert.deepEqual(labelsIn("module M { port out, g: Gen, g -> $0 }"), ["out"]);
    assert.deepEqual(labelsIn("system { c: TimingSimpleCPU, a: L1\n c.icache_port -> a\n c.$0 -> a }"), [
      "dcache_port",
    ]);
  });

  it("offers files", () => {
    assert.deepEqual(labelsIn('import "lib/$0"'), ["a.uncore"]);
    assert.deepEqual(labelsIn('system { t: TracePlayer { trace = "$0" } }'), ["lib/", "traces/"]);
    const offers = offersIn('param t = "traces/g$0x"\nsystem { p: TracePlayer { trace = t } }');
    assert.deepEqual([offers.replaces, offers[0].label], ["gx", "gcc.txt"]);
  });

  it("is silent in a comment and on a new name", () => {
    assert.deepEqual(labelsIn("system { # a $0\n}"), []);
    assert.deepEqual(labelsIn("param $0"), []);
  });
});
