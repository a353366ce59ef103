import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { hostFusesMultiplyAdd } from "../../../../server/src/sim/cpu/jit/host-fma";
import { PhysicalMemory } from "../../../../server/src/sim/memory/physical-memory";
import { assertSameOutput, randomProgram } from "../../../support/instruction-streams";
import { BareMachine } from "./bare-machine";

const RELAXED_SIMD = "--experimental-wasm-relaxed-simd";
const FAMILIES = {
  "fused doubles": /^fn?m(add|sub)\.d/,
  "fused singles": /^fn?m(add|sub)\.s/,
  sums: /^f(add|sub)/,
  products: /^fmul/,
  "quotients and roots": /^f(div|sqrt)/,
  conversions: /^fcvt/,
};

describe("translated floating point agrees with the interpreter on many operands", () => {
  for (const [name, only] of Object.entries(FAMILIES)) {
    it(name, () => {
      const pieces = name === "conversions" ? 36 : 8;
      const program = randomProgram(5, { only, pieces, turns: 7200 / pieces });
      const [translated, interpreted] = [1, Infinity].map((hotAfter) => new BareMachine(program, hotAfter).run());
      assertSameOutput(program, translated.output, interpreted.output);
    });
  }

  it("with the host's own fused multiply-add, where that is still behind a flag", function () {
    const node = (...args) => execFileSync(process.execPath, args, { encoding: "utf8" });
    if (hostFusesMultiplyAdd(new PhysicalMemory().arena) || !node("--v8-options").includes(RELAXED_SIMD)) this.skip();
    const mocha = require.resolve("mocha/bin/mocha.js");
    assert.match(node(RELAXED_SIMD, mocha, __filename, "--grep", "fused doubles"), /1 passing/);
  });
});
