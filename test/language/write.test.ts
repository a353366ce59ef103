import fc from "fast-check";
import assert from "node:assert/strict";
import { CLOCK, readOverride, writeClock, writeValue } from "../../server/src/language";
import { builtIns } from "../../server/src/sim/built-ins";
import { param } from "../../server/src/sim/declare/params";
import { UNBOUNDED } from "../../server/src/sim/ports/address-range";
import { filesOf } from "./support";

const readBack = (value, spec) => readOverride({ name: "it", value, folder: "/" }, spec, filesOf());

describe("a written value", () => {
  it("has the unit that a person would choose", () => {
    const written = [
      writeValue(1_572_864, param.size("")),
      writeValue(13_750, param.time("")),
      writeValue(0.043, param.current("")),
      writeValue(12.8 * 2 ** 30, param.bandwidth("")),
      writeValue({ start: 0x1234, end: UNBOUNDED }, param.range("")),
      writeClock(333),
      writeClock(667),
    ];
    assert.deepEqual(written, ["1.5MiB", "13.75ns", "43mA", "12.8GiB/s", "0x1234..", "3GHz", "1.5GHz"]);
  });

  it("reads back exactly", () => {
    const whole = fc.oneof(fc.integer({ min: 1, max: 100_000 }), fc.integer({ min: 1, max: 2 ** 52 }));
    const real = fc.double({ min: 1e-9, max: 1e13, noNaN: true });
    const cases = [
      ...["size", "time", "address", "count"].map((kind) => [param[kind](""), whole]),
      ...["bandwidth", "current", "voltage", "real"].map((kind) => [param[kind](""), real]),
      [
        param.list(param.text("")),
        fc.array(fc.string({ unit: "binary", maxLength: 8 }), { minLength: 1, maxLength: 3 }),
      ],
      [param.range(""), whole.map((mask) => ({ start: 64, end: 64 + mask, masks: [mask, 128], match: 3 }))],
      [param.range(""), whole.map((end) => ({ start: 0, end, modulo: { stripe: 64, ways: 3 }, match: 2 }))],
    ];
    for (const [spec, values] of cases) {
      const holds = (value) => assert.deepEqual(readBack(writeValue(value, spec), spec), { value });
      fc.assert(fc.property(values, holds), { seed: 1, numRuns: 60 });
    }
    for (let period = 1; period < 3000; period += 17)
      assert.deepEqual(readBack(writeClock(period), CLOCK), { value: period });
  });

  it("reads back for every default of every type", () => {
    const params = new Set([...builtIns.specs.values()].flatMap((spec) => Object.values(spec.params)));
    for (const spec of [...params].filter(
      ({ type, kind, default: value }) => !type && kind !== "path" && value !== undefined,
    )) {
      assert.deepEqual(readBack(writeValue(spec.default, spec), spec), { value: spec.default }, spec.doc);
    }
  });
});
