import assert from "node:assert/strict";
import { join } from "node:path";
import fc from "fast-check";
import { buildScript, bundled, fit, ROOT } from "../support/compiled";

const EDGES = [
  0,
  0.5,
  1,
  7,
  2 ** 31 - 1,
  2 ** 31,
  2 ** 32 + 5,
  2 ** 51,
  2 ** 53 - 1,
  2 ** 63,
  2 ** 64 + 2 ** 12,
  1e300,
];
const numbers = fc.oneof(
  fc.constantFrom(NaN, Infinity, -Infinity, ...EDGES, ...EDGES.map((edge) => -edge)),
  fc.integer(),
  fc.double({ min: -(2 ** 54), max: 2 ** 54 }),
);

describe("the compiler", () => {
  let sample;
  let leftToJavaScript;

  before(async () => {
    const { loadCompiler, runtime } = await buildScript();
    const paths = [join(__dirname, "sample.ts"), join(ROOT, "server/src/sim/kernel/intrinsics.ts")];
    const compilation = loadCompiler().compile(ROOT, paths, runtime);
    leftToJavaScript = compilation.leftToJavaScript;
    sample = await bundled(["test/compiler/sample"], compilation);
  });

  function compiled(events = new sample.EventQueue()) {
    const root = { events, compiled: { engine: null } };
    assert.equal(sample.useCompiledCode(root), null);
    return { events, engine: root.compiled.engine };
  }

  function assertAgrees(plain, { events, engine }, seed) {
    const agrees = (x, y) => {
      for (const side of [plain, events]) Object.assign(side, { x, y });
      plain.run(1);
      engine.run(1);
      assert.deepEqual([...events.out], plain.out);
    };
    fc.assert(fc.property(numbers, numbers, agrees), { seed, numRuns: 1500 });
  }

  it("gives JavaScript's results, in the general code and once it is fitted", () => {
    const [plain, made] = [new sample.EventQueue(), compiled()];
    assertAgrees(plain, made, 1);
    assert.ok(made.engine.generalCalls > 0);
    fit(made.engine);
    assertAgrees(plain, made, 2);
    assert.equal(made.engine.generalCalls, 0);
  });

  it("is right on paths that had not run when it was fitted", () => {
    const [plain, made] = [new sample.EventQueue(), compiled()];
    for (const side of [plain, made.events]) Object.assign(side, { x: 1, y: 1 });
    plain.run(1);
    made.engine.run(1);
    fit(made.engine);
    assertAgrees(plain, made, 3);
  });

  it("calls methods and functions that it has never seen, also in place of fitted ones", () => {
    class Circle extends sample.Shape {
      area(scale) {
        return Math.PI * scale;
      }
    }
    const [plain, made] = [new sample.EventQueue(), compiled()];
    assertAgrees(plain, made, 4);
    fit(made.engine);
    for (const side of [plain, made.events]) {
      side.shapes.splice(1, 0, new Circle());
      side.onValue = (value) => value < 0;
    }
    assertAgrees(plain, made, 5);
  });

  it("leaves a system alone if a class overrides a method that is called without a look-up", () => {
    class Triangle extends sample.Shape {
      sides() {
        return 3;
      }
    }
    const events = new sample.EventQueue();
    const { bytes } = events;
    events.shapes.push(new Triangle());
    assert.equal(sample.useCompiledCode({ events, compiled: { engine: null } }), "Triangle overrides sides");
    assert.equal(events.bytes, bytes);
    assert.equal(Object.getOwnPropertyDescriptor(events, "count").value, 0);
  });

  it("refuses a fraction in a whole field, and a read past an array's end", () => {
    const { events, engine } = compiled();
    assert.throws(() => (events.item = 0.5), /item must be a whole number, not 0.5/);
    events.item = 32;
    assert.throws(() => engine.run(1), WebAssembly.RuntimeError);
  });

  it("keeps the check of an index whose mask lets it reach the array's length", () => {
    const { events, engine } = compiled();
    Object.assign(events, { x: 31, y: 0, masksLoosely: true });
    engine.run(1);
    fit(engine);
    engine.run(1);
    events.x = 32;
    assert.throws(() => engine.run(1), WebAssembly.RuntimeError);
  });

  it("leaves alone what follows an array when it copies to the last byte", () => {
    const { events, engine } = compiled();
    Object.assign(events, { x: 5, edge: new Uint8Array(8) });
    for (let run = 0; run < 2; run++) engine.run(1);
    fit(engine);
    events.x = 9.1;
    engine.run(1);
    assert.equal(events.neighbour[0], 9.1);
  });

  it("refuses a change to a settled field", () => {
    const { events } = compiled();
    assert.equal(Reflect.set(events, "ways", 4), false);
    assert.equal(events.ways, 8);
  });

  it("lists what it leaves to JavaScript, with the place and the reason", () => {
    assert.deepEqual(leftToJavaScript.map((line) => line.replace(/^test.compiler.sample.ts:\d+: /, "")).sort(), [
      "new Link(1.5) (NewExpression)",
      "this.seen.set(this.x, (this.seen.get(this.x) ?? 0) + 1) (calling set)",
      "this.seen.size (the property size)",
      "x % y (this operator)",
    ]);
  });
});
