import assert from "node:assert/strict";
import { join, relative } from "node:path";
import fc from "fast-check";
import { buildScript, bundled, fit, ROOT } from "../support/compiled";
import { scratch } from "../support/scratch";
import { randomSource } from "./random-source";

const SEED = Number(process.env.SEED ?? 1);
const PROGRAMS = 12;
const narrow = fc.nat(2);
const wide = fc.oneof(fc.integer({ min: -9, max: 40 }), fc.integer());

describe("fitting, on random programs", () => {
  let built;

  before(async () => {
    const { loadCompiler, runtime } = await buildScript();
    const sim = join(ROOT, "server/src/sim");
    const path = join(scratch({ "programs.ts": randomSource(SEED, PROGRAMS, sim) }), "programs.ts");
    const compilation = loadCompiler().compile(ROOT, [path, join(sim, "kernel/intrinsics.ts")], runtime);
    // A comparison is left where TypeScript has narrowed a variable to `never`.
    assert.deepEqual(
      compilation.leftToJavaScript.filter((line) => !/seen\.set|\.act =|this comparison/.test(line)),
      [],
    );
    built = await bundled([relative(ROOT, path)], compilation);
  });

  const stateOf = ({ result, parts }) => ({
    result,
    parts: parts.map((part) => ({
      fields: [part.a, part.b, part.sum, part.wide, part.real + 0, part.flag, parts.indexOf(part.next)],
      arrays: [part.own, part.words, part.table, part.stack, part.seen].map((items) => [...items]),
    })),
  });

  /** The same program in JavaScript and compiled. */
  function pair(choice) {
    const sides = [new built.EventQueue(), new built.EventQueue()];
    const root = { events: sides[1], compiled: { engine: null } };
    assert.equal(built.useCompiledCode(root), null);
    const { engine } = root.compiled;
    const compare = (numbers, numRuns, seed) => {
      for (const [x, y] of fc.sample(fc.tuple(numbers, numbers), { seed, numRuns })) {
        for (const side of sides) Object.assign(side, { x, y, choice });
        sides[0].run(1);
        engine.run(1);
        assert.deepEqual(stateOf(sides[1]), stateOf(sides[0]));
      }
    };
    return { sides, engine, compare };
  }

  for (let choice = 0; choice < PROGRAMS; choice++) {
    it(`keeps the results of program ${choice} through paths that had not run, changed fields and refitting`, () => {
      const { sides, engine, compare } = pair(choice);
      compare(narrow, choice % 2 === 0 ? 3 : 60, 1);
      fit(engine);
      compare(narrow, 20, 2);
      compare(wide, 100, 3);
      for (const { parts } of sides) Object.assign(parts[0], { peer: parts[2], table: parts[1].own });
      compare(wide, 40, 4);
      for (const seed of [5, 6]) {
        fit(engine);
        compare(wide, 100, seed);
      }
    });
  }

  it("takes in the paths that have come into use", () => {
    const calls = { before: 0, after: 0 };
    for (let choice = 0; choice < PROGRAMS; choice++) {
      const { engine, compare } = pair(choice);
      compare(narrow, 200, 1);
      fit(engine);
      compare(wide, 200, 2);
      calls.before += engine.generalCalls;
      fit(engine);
      compare(wide, 200, 2);
      calls.after += engine.generalCalls;
    }
    assert.ok(calls.after < calls.before / 2, JSON.stringify(calls));
  });
});
