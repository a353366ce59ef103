import { ValueType } from "../../wasm/opcodes";
import type { Copier } from "./copier";
import { Verb } from "./operations";
import { Conversion, End } from "./routine";
import { Is, Likelihood, NO_VALUES } from "./values";
import type { Value } from "./values";

/** Added to a small whole number, it leaves that in the low bits of the sum. */
const WHOLE_BITS = 1.5 * 2 ** 52;
const WHOLE_EXPONENT = 1023 + 52;

/** Turns doubles into integers. V8's own conversion takes a long chain of tests, so it gets only what is rare. */
export class Conversions {
  constructor(private readonly copier: Copier) {}

  convert(conversion: Conversion, value: Value): Value {
    const { graph, arithmetic } = this.copier;
    const whole = this.wholeBehind(value);
    if (whole !== undefined) return conversion === Conversion.Whole ? whole : arithmetic.operate("i32.wrap_i64", whole);
    const sum = arithmetic.operate("f64.add", value, graph.constant(ValueType.F64, WHOLE_BITS));
    const bits = arithmetic.operate("i64.reinterpret_f64", sum);
    if (conversion === Conversion.Index) return arithmetic.operate("i32.wrap_i64", bits);
    const exponent = arithmetic.operate("i64.shr_u", bits, graph.constant(ValueType.I64, 52));
    const tests = [arithmetic.operate("i64.eq", exponent, graph.constant(ValueType.I64, WHOLE_EXPONENT))];
    if (conversion === Conversion.Whole) {
      const quick = arithmetic.operate(
        "i64.sub",
        bits,
        graph.constant(ValueType.I64, (WHOLE_EXPONENT + 0.5) * 2 ** 52),
      );
      return this.either(tests, quick, () => arithmetic.operate("i64.trunc_sat_f64_s", value));
    }
    const rounded = arithmetic.operate("f64.sub", sum, graph.constant(ValueType.F64, WHOLE_BITS));
    tests.push(arithmetic.operate("f64.eq", rounded, value));
    return this.either(tests, arithmetic.operate("i32.wrap_i64", bits), () => this.lowBitsOfAny(value));
  }

  /** The integer that a double is known to be. */
  private wholeBehind(value: Value): Value | undefined {
    const { graph, arithmetic } = this.copier;
    if (value.is === Is.Constant)
      return Number.isSafeInteger(value.number) ? graph.constant(ValueType.I64, value.number + 0) : undefined;
    if (value.verb === Verb.FromWhole) return value.operands[0];
    return value.verb === Verb.FromWord ? arithmetic.operate("i64.extend_i32_s", value.operands[0]) : undefined;
  }

  /** The conversion saturates at 2^63, so the multiples of 2^32 go first. */
  private lowBitsOfAny(value: Value): Value {
    const { graph, arithmetic } = this.copier;
    const times = (a: Value, b: number): Value => arithmetic.operate("f64.mul", a, graph.constant(ValueType.F64, b));
    const high = times(arithmetic.operate("f64.trunc", times(value, 2 ** -32)), 2 ** 32);
    return arithmetic.operate(
      "i32.wrap_i64",
      arithmetic.operate("i64.trunc_sat_f64_s", arithmetic.operate("f64.sub", value, high)),
    );
  }

  /** `quick` if all the tests hold, as they nearly always do. */
  private either(tests: Value[], quick: Value, slow: () => Value): Value {
    const { copier } = this;
    const { graph } = copier;
    const failures = tests.map((test) => {
      const ways = copier.fork(test, Likelihood.Usual);
      graph.begin(ways[1]);
      const failure = graph.end(End.Jump);
      graph.begin(ways[0]);
      return failure;
    });
    const usual = graph.end(End.Jump);
    usual.handsOn = [quick];
    graph.beginAfter(failures);
    const value = slow();
    const rare = graph.end(End.Jump);
    rare.handsOn = [value];
    const region = graph.beginAfter([usual, rare]);
    region.merges = [graph.add(Is.Merge, quick.type, null, NO_VALUES)];
    return region.merges[0];
  }
}
