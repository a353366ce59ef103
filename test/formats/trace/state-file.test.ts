import assert from "node:assert/strict";
import { checkTrafficInputs } from "../../../server/src/formats/trace/check-inputs";
import { parseStateFile } from "../../../server/src/formats/trace/state-file";
import { InputError } from "../../../server/src/sim/kernel/errors";
import { Random } from "../../../server/src/sim/kernel/random";
import { resolve } from "../../support/rig";
import { assertInputError, packetTrace, scratchFile } from "../../support/trace-files";

const CLEAN = `STATE 0 100 RANDOM 50 0 4096 64 10 20 0
STATE 1 0 EXIT
INIT 0
TRANSITION 0 1 0.25
TRANSITION 0 0 0.75
TRANSITION 1 1 1
`;
const parse = (text) => parseStateFile(text, scratchFile("", "states.cfg"));

describe("state files", () => {
  it("takes any case, line end, comment and 0x", () => {
    const saved = CLEAN.toLowerCase().replace("4096", "0x1000").replaceAll("\n", "\t# note\r\n") + "\r\n# end";
    assert.deepEqual(parse(saved), parse(CLEAN));
    assert.deepEqual(parse(CLEAN).states[0].transitions, [
      { to: 0, probability: 0.75 },
      { to: 1, probability: 0.25 },
    ]);
  });

  it("finds a trace beside itself, with spaces in its name", () => {
    const file = scratchFile(packetTrace([]), "my run.trc");
    assert.deepEqual(parse("STATE 0 0 TRACE my run.trc 64\nINIT 0").states[0].traffic, {
      kind: "trace",
      file,
      offset: 64,
    });
  });

  for (const [from, to, message, line] of [
    ["RANDOM", "RANDUM", /but found "RANDUM"/, 1],
    [" 20 0", " 20", /expected the data limit.*line ends/, 1],
    ["4096", "4k", /the end address, a whole number/, 1],
    ["STATE 1", "STATE 0", /already defined on line 1/, 2],
    ["STATE 1", "STATE 2", /leaves a gap/, 2],
    ["EXIT", "TRACE gone.trc 0", /"gone.trc" was not found at/, 2],
    ["INIT 0", "", /INIT 0/, undefined],
    ["1 1 1", "1 5 1", /no state 5/, 6],
  ]) {
    it(`refuses with ${message}`, () => assertInputError(() => parse(CLEAN.replace(from, to)), message, line));
  }

  it("gives only clean errors for mutated files", () => {
    const random = new Random(3);
    for (let round = 0; round < 1000; round++) {
      const text = [...CLEAN];
      text.splice(random.draw(0, text.length), random.draw(0, 4), String.fromCharCode(random.draw(9, 127)));
      try {
        parseStateFile(text.join(""), "states.cfg");
      } catch (error) {
        assert.ok(error instanceof InputError, error.stack);
      }
    }
  });
});

describe("checks on input files", () => {
  const mem = { type: "ScriptedResponder", range: { start: 0, end: 8192 } };
  const messages = (source) =>
    checkTrafficInputs(resolve({ source, mem }, ["source -> mem"]))
      .map(({ severity, message }) => `${severity}: ${message}`)
      .join("\n");
  const generator = (text) => messages({ type: "TrafficGen", config_file: scratchFile(text) });
  const player = (text, values) => messages({ type: "TracePlayer", trace: scratchFile(text), ...values });

  it("passes sound files", () => assert.equal(generator(CLEAN) + player("r 1a\n"), ""));

  it("finds faults in a generator's graph", () => {
    assert.match(generator(CLEAN.replace("0.25", "0.2")), /^error: source: .*:1: state 0: .* add up to 0.95/);
    assert.match(generator(CLEAN.replace("4096", "9000")), /^warning: .*outside memory/);
    assert.match(generator(CLEAN.replace("0 EXIT", "5 IDLE")), /^warning: .*nothing ends the run/);
    assert.match(generator(CLEAN.replace("EXIT", "IDLE")), /^error: .*time cannot pass/);
    assert.match(generator(CLEAN.replace("EXIT", `TRACE ${scratchFile("r 1a")} 0`)), /use a TracePlayer/);
  });

  it("asks for a mapping when a trace starts outside memory", () => {
    assert.match(player("r 1a\nr 7ffe0000\n"), /^error: .*:2: the address 0x7ffe0000 .*first_touch/);
    assert.equal(player("r 7ffe0000\n", { address_mapping: "first_touch" }), "");
  });

  it("reports a missing trace", () => {
    assert.match(messages({ type: "TracePlayer", trace: "absent.txt" }), /absent.txt: there is no such file/);
  });
});
