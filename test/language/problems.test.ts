import assert from "node:assert/strict";
import { analyse, checkProblems, messagesOf, PRELUDE } from "./support";

const inFile = (text, options) => checkProblems(PRELUDE + text, options);
const inSystem = (body, options) => inFile(`system {${body}\n}`, options);

describe("a name or value", () => {
  it("offers the nearest parameter, and does not also miss it", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: Cache { sise = 32KiB, assoc = 8 }
    #             ^^^^ unknown-parameter: did you mean size?`));

  it("offers the nearest type, and says nothing of its wires", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1.cpu_side, l1 -> mem
      l1: Cahce { size = 32KiB }
    #     ^^^^^ unknown-type: did you mean Cache?`));

  it("offers today's name", () =>
    inSystem(`
      gen: Gen, bus: L2XBar, mem: DRAMCtrl, l1: L1 { hit_latency = 2 }
    #                             ^^^^^^^^ former-name: MemCtrl
    #                                                ^^^^^^^^^^^ former-name: tag_latency
      gen -> l1 -> bus.slave
    #                  ^^^^^ former-name: cpu_side_ports`));

  it("finds a type by another word for it", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { prefetcher = NextLinePrefetcher }
    #                       ^^^^^^^^^^^^^^^^^^ unknown-type: TaggedPrefetcher`));

  it("points to the part that has the parameter", () =>
    inSystem(`
      gen: Gen, mem: MemCtrl { range = 0..1GiB }, gen -> mem
    #                          ^^^^^ unknown-parameter: write dram.range`));

  it("needs required parameters, and a type that is not abstract", () =>
    inSystem(`
      gen: Gen, l1: Cache, mem: AbstractMemory
    #           ^^ missing-parameter: size and assoc must be set
    #                           ^^^^^^^^^^^^^^ abstract-type: SimpleMemory`));

  it("keeps within bounds", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { assoc = 0, mshrs = 5 / 2, clock = 0GHz }
    #                  ^ bad-value: at least 1
    #                             ^^^^^ bad-value: 2.5, but must be a whole number
    #                                            ^^^^ bad-value: above zero`));

  it("needs the right unit", () =>
    inSystem(`
      clock = 2400MT/s
    #         ^^^^^^^^ wrong-unit: that is 1.2GHz
      gen: Gen, l1: L1 { tag_latency = 3ns, size = 32K }, mem: Mem { latency = 40 }
    #                                  ^^^ wrong-unit: at 1GHz that is 3 cycles
    #                                              ^^^ unknown-unit: did you mean 32KiB?
    #                                                                          ^^ wrong-unit: as gem5's ticks, 40 is 40ps
      gen -> l1 -> mem`));

  it("shows a decimal prefix both ways", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { size = 32kB }
    #                 ^^^^ decimal-prefix: 32,768 bytes, not 32,000`));

  it("checks arithmetic by dimension", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { size = 1KiB + 1ns, assoc = 1 / 0, mshrs = 2 * nothing }
    #                 ^^^^^^^^^^ wrong-unit: cannot join
    #                                     ^^^^^ wrong-value: no finite result
    #                                                        ^^^^^^^ unknown-name: nothing is named nothing`));

  it("needs the right kind of value", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { clusivity = mostly_exc, replacement_policy = TaggedPrefetcher, is_read_only = 1, size = none }
    #                      ^^^^^^^^^^ unknown-choice: mostly_excl
    #                                                       ^^^^^^^^^^^^^^^^ wrong-value: TaggedPrefetcher is not one
    #                                                                                        ^ wrong-value: true or false
    #                                                                                                  ^^^^ wrong-value: cannot be none`));

  it("is set once", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { assoc = 2, assoc = 4 }
    #                     ^^^^^ duplicate: set twice`));

  it("says where a file was sought", () =>
    inSystem(`
      gen: TracePlayer { trace = "../t.txt" }, mem: Mem, gen -> mem
    #                            ^^^^^^^^^^ missing-file: there is no /t.txt`));

  it("is reported once for a whole array", () =>
    inSystem(`
      gen[8]: Gen, l1[8]: L1 { size = 30KiB }, mem[8]: Mem { latency = 1 }
    #                          ^^^^^^^^^^^^ cache-geometry: l10 (and 7 more)
    #                                                                  ^ wrong-unit: needs a unit
      gen[*] -> l1[*] -> mem[*]`));

  it("cannot clash with an array's element in the results", () =>
    inSystem(`
      l[2]: Gen, l1: Gen
    #            ^^ duplicate: named l1 in the results`));

  it("is not defined through itself", () =>
    inFile(`
      param a = b
    #       ^ circular: a is defined through itself
      param b = a + 1`));

  it("is checked in a module that nothing uses", () =>
    inFile(`
      module Idle(size) { l1: Cache { size = size, asoc = 2 } }
    #                                              ^^^^ unknown-parameter: assoc`));

  it("fits its module's arguments", () =>
    inFile(`
      module M(a) {}
      system { x: M, y: M(1, 2), z: M(b = 1) }
    #          ^ arguments: needs its argument a
    #                        ^ arguments: takes no more
    #                                 ^ arguments: no argument b`));

  it("exists, to be swept", () =>
    inFile(`
      param Policy = LRURP
      system {}
      sweep { polisy = [1], Policy = [LRUR] }
    #         ^^^^^^ unknown-parameter: did you mean Policy?
    #                                 ^^^^ unknown-type: LRURP`));
});

describe("syntax", () => {
  it("needs a comma", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { size = 1KiB assoc = 2 }
    #                      ^^^^^ syntax: a comma or a new line`));

  it("tells = from :", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> l2 -> mem
      l1 = L1
    # ^^ syntax: as in l1: L1
      l2: Cache { assoc = 2, size: 1KiB }
    #                        ^^^^ syntax: as in size = 1KiB`));

  it("gives one message for a half-typed line, and reads on", () =>
    inSystem(`
      gen: Gen, mem: Mem
      l1: L1 {
        size =
    #   ^^^^^^ syntax: a value is needed
        assoc = 0
    #           ^ bad-value: at least 1
      }
      gen -> l1 ->
    #           ^^ syntax: after ->`));

  it("points at the bracket that is not closed", () =>
    inSystem(`
      gen: TrafficGen { states = [IdleTraffic }
    #                            ^ syntax: never closed
      mem: Mem`));

  it("knows the habits of other languages", () =>
    inSystem(`
      // a comment
    # ^^ syntax: comments start with #`));

  it("needs quotes around a path", () =>
    inSystem(`
      gen: TracePlayer { trace = traces/a.txt }, mem: Mem, gen -> mem
    #                            ^^^^^^^^^^^^ syntax: double quotes`));

  it("keeps statements in their place", () =>
    inFile(`
      uncore 2
    # ^^^^^^^^ version: only version 1
      l1: L1
    # ^^^ misplaced: inside system
      system { param x = 1 }
    #          ^^^^^ misplaced: with let`));

  it("does not miss the names of an import that failed", () =>
    inFile(`
      import "b.uncore"
    #        ^^^^^^^^^^ import: no such file
      system { x: FromB }`));
});

describe("wiring", () => {
  it("takes two open ports for one missing wire", () =>
    inSystem(`
      gen: Gen, l1: L1, mem: Mem, gen -> l1
    #           ^^ open-port: nor is mem.port`));

  it("finds the one core that is left out", () =>
    inSystem(`
      gen[4]: Gen, bus: IOXBar, mem: Mem, gen[0..3] -> bus -> mem
    # ^^^ open-port: gen3: port is not connected`));

  it("finds a module's open port", () =>
    inFile(`
      module M { port out, gen: Gen, gen -> out }
      system { m[2]: M }
    #          ^ open-module-port: m0.out is not connected`));

  it("runs towards memory", () =>
    inSystem(`
      gen: Gen, l1: L1, mem: Mem, mem -> l1 -> gen
    #                             ^^^ wrong-direction: towards memory`));

  it("joins a single port once", () =>
    inSystem(`
      gen[2]: Gen, mem: Mem, gen[*] -> mem
    #                        ^^^^^^^^^^^^^ port-used-twice: gen0 and gen1; put a crossbar between`));

  it("has no loop", () =>
    inSystem(`
      gen: Gen, bus: L2XBar, l1: L1, gen -> bus -> l1 -> bus
    #                                              ^^^^^^^^^ loop: bus -> l1 -> bus`));

  it("matches counts and indexes", () =>
    inSystem(`
      gen[2]: Gen, mem[3]: Mem
      gen[*] -> mem[*]
    # ^^^^^^^^^^^^^^^^ wire-count: 2 ends and mem[*] has 3
      gen -> mem[0]
    # ^^^ bad-index: gen[*]
      gen[0] -> mem[3]
    #           ^^^^^^ bad-index: has 3 elements`));

  it("names the port where several fit", () =>
    inSystem(
      `
      cpu: TimingSimpleCPU { workload = Process { cmd = "a" } }, mem: Mem, cpu -> mem
    #                                                                      ^^^ ambiguous-port: icache_port or dcache_port`,
      { files: { a: "" } },
    ));

  it("leaves no gap on a port", () =>
    inSystem(`
      gen: Gen, bus: IOXBar, mem: Mem, gen -> bus.cpu_side_ports[1] -> mem
    #                                         ^^^^^^^^^^^^^^^^^^^^^ port-order: leaves a gap`));

  it("warns of what nothing uses", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> mem, bus: L2XBar, p: StridePrefetcher
    #                                 ^^^ unused-component: nothing sends
    #                                              ^ unused-component: Cache { prefetcher = StridePrefetcher }`));

  it("warns of caches that cannot snoop each other", () =>
    inSystem(`
      gen[2]: Gen, l1[2]: L1, bus: IOXBar, mem: Mem, gen[*] -> l1[*] -> bus -> mem
    #                         ^^^ not-coherent: l10 and l11`));

  it("warns of a cache behind a bridge", () =>
    inSystem(`
      gen[2]: Gen, l1[2]: L1, far: Bridge, bus: SystemXBar, mem: Mem
    #                         ^^^ not-coherent: passes no snoops
      gen[*] -> l1[*], l1[0] -> far -> bus, l1[1] -> bus -> mem`));

  it("lets banks share a crossbar that does not snoop", () =>
    inSystem(`
      gen: Gen, top: L2XBar, l1[2]: L1, bus: IOXBar, mem: Mem, gen -> top -> l1[*] -> bus -> mem`));
});

describe("addresses", () => {
  it("may not overlap", () =>
    inSystem(`
      gen: Gen, bus: IOXBar, a: Mem, b: Mem { range = 512MiB..2GiB }, gen -> bus -> [a, b]
    #                                         ^^^^^^^^^^^^^^^^^^^^ address-overlap: 0x20000000..0x40000000, as a does`));

  it("may not double a share", () =>
    inSystem(`
      gen: Gen, bus: IOXBar, gen -> bus -> mem[*]
      mem[4]: Mem { range = interleave(0..1GiB, ways = 4, stripe = 64B, match = min(index, 2)) }
    #               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ address-overlap: claims 0x80`));

  it("may not overlap through different stripes", () =>
    inSystem(`
      gen: Gen, bus: IOXBar, gen -> bus -> mem[*]
      mem[2]: Mem { range = interleave(0..1GiB, ways = 2, stripe = 64B * (index + 1), match = index) }
    #               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ address-overlap: claims 0x80`));

  it("may not lack a share", () =>
    inSystem(`
      gen: Gen, bus: IOXBar, gen -> bus -> mem[*]
      mem[2]: Mem { range = interleave(0..1GiB, ways = 3, stripe = 64B, match = index) }
    #               ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ interleave-incomplete: no memory has match = 2`));

  it("may not split a line, even in a cache that takes every address", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { addr_ranges = [0.., interleave(0..1GiB, ways = 2, stripe = 32B, match = 0)] }
    #          ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ bank-stripe: every 32B`));

  it("may not split a line between banks", () =>
    inSystem(`
      gen: Gen, mem: Mem, up: IOXBar, down: SystemXBar, gen -> up -> l1[*] -> down -> mem
      l1[2]: L1 { addr_ranges = interleave(0..1GiB, ways = 2, stripe = 32B, match = index) }
    #             ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ bank-stripe: every 32B, so one 64B line`));

  it("must get through a cache", () =>
    inSystem(`
      gen: Gen, mem: Mem, gen -> l1 -> mem
      l1: L1 { addr_ranges = 0..2MiB }
    #          ^^^^^^^^^^^^^^^^^^^^^ cache-range-gap: the memory at 0x200000`));
});

describe("a limit", () => {
  const chain = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("\n");
  const imports = Object.fromEntries(
    Array.from({ length: 40 }, (_, index) => [`${index}.uncore`, `import "${index + 1}.uncore"`]),
  );
  const cases = {
    "the file has 1,000,001 characters": " ".repeat(1_000_001),
    "core would have 1,000,000,000 elements": "system { core[1000000000]: MemTest }",
    "more than 20,000 components": "system { a[4096]: { b[4096]: { c[4096]: {} } } }",
    "does A contain itself": "module A { a[2]: A }\nsystem { a: A }",
    "nested more than 100 deep": `param a = ${"[".repeat(100_000)}`,
    "this is nested more than 100": `param a = 1${" + 1".repeat(5000)}`,
    "is nested more than": chain(5000, (index) => `let a${index} = a${index + 1}`),
    "longer than the limit": `let a0 = [1]\n${chain(60, (index) => `let a${index + 1} = a${index} + a${index}`)}`,
    "more than 100,000 wires": `system { a[4096]: MemTest, b: L2XBar\n${"a[*] -> b\n".repeat(30)}}`,
    "steps to work out": `system { a[4096]: { b[4]: { let x = [${"1, ".repeat(500)}] } } }`,
    "imports are nested more than 32 deep": 'import "0.uncore"',
    "in a circle: main.uncore -> back.uncore -> main.uncore": 'import "back.uncore"',
  };
  for (const [words, text] of Object.entries(cases)) {
    it(`refuses with "${words}"`, () => {
      const messages = messagesOf(analyse(text, { files: { ...imports, "back.uncore": 'import "main.uncore"' } }));
      assert.deepEqual(
        messages.map((message) => (message.includes(words) ? words : message)),
        [words],
      );
    });
  }
});
