import { ValueType } from "../../../sim/wasm/opcodes";
import { CARRIAGE_RETURN, LINE_FEED } from "../line-scanner";
import { doWhile, i16x8, i32, i32x4, i64, i64x2, i8x16, v128, when } from "./expressions";
import type { Expression, Local } from "./expressions";
import type { ProgramWriter } from "./program";

const VECTOR_SIZE = 16;
const WORD_SIZE = 8;
const SPACES = 0x2020202020202020n;

const code = (character: string): number => character.charCodeAt(0);

/**
 * Writes the code that splits a line into fields and converts them. It works on bitmaps and vectors, with no loop over
 * bytes, since a mispredicted branch costs as much as a whole field.
 */
export class LineFields {
  private readonly text = this.writer.workspace.input.byteOffset;
  private readonly lineEnd = this.writer.local(ValueType.I32);
  /** A bit for the first byte of each field yet to be taken, and for the byte after its last. */
  private readonly edges = this.writer.local(ValueType.I64);
  /** Of the present field. */
  private readonly start = this.writer.local(ValueType.I32);
  private readonly end = this.writer.local(ValueType.I32);
  private readonly vector = this.writer.local(ValueType.V128);
  private readonly length = i32.sub(this.end, this.start);
  /** An i32. */
  readonly noneLeft = i64.isZero(this.edges);

  constructor(private readonly writer: ProgramWriter) {}

  /** Fills the bitmaps. A comma separates only straight after a field, so one that ends an empty cell stops the scan. */
  classifyInput(): Expression {
    const { writer, text, vector } = this;
    const { separators, lineEnds } = writer.workspace;
    const offset = writer.local(ValueType.I32);
    const is = (byte: number): Expression => i8x16.equal(vector, this.bytesOf(byte));
    const followsField = i8x16.greaterSigned(v128.load(text - 1, offset), this.bytesOf(code(",")));
    const mark = (bitmap: Uint8Array, lanes: Expression): Expression =>
      i32.store16(bitmap.byteOffset, i32.shiftRight(offset, 3), i8x16.topBits(lanes));
    const classify = [
      vector.set(v128.load(text, offset)),
      mark(separators, v128.or(is(code(" ")), is(code("\t")), v128.and(is(code(",")), followsField))),
      mark(lineEnds, v128.or(is(LINE_FEED), is(CARRIAGE_RETURN))),
      offset.set(i32.add(offset, VECTOR_SIZE)),
    ];
    return doWhile(classify, i32.below(offset, writer.inputEnd));
  }

  /** Stops if the line's end is not in the input, or beyond the 57 or more bits that one load brings. */
  beginLine(): Expression {
    const { writer, edges, lineEnd } = this;
    const { at, workspace } = writer;
    const ends = writer.local(ValueType.I64);
    const bitsOf = (bitmap: Uint8Array): Expression =>
      i64.shiftRight(i64.load(bitmap.byteOffset, i32.shiftRight(at, 3)), i64.extend(i32.and(at, 7)));
    return [
      ends.set(bitsOf(workspace.lineEnds)),
      writer.stopIf(i64.isZero(ends)),
      lineEnd.set(this.placeOf(ends)),
      writer.stopIf(i32.above(i32.add(lineEnd, 1), writer.inputEnd)),
      edges.set(i64.and(i64.sub(ends, 1n), i64.xor(i64.or(ends, bitsOf(workspace.separators)), -1n))),
      edges.set(i64.xor(edges, i64.shiftLeft(edges, 1n))),
    ];
  }

  nextLine(): Expression {
    const isPair = i32.equal(i32.load16(this.text, this.lineEnd), CARRIAGE_RETURN | (LINE_FEED << 8));
    const pass = (size: number): Expression => this.writer.at.set(i32.add(this.lineEnd, size));
    return when(isPair, pass(2), pass(1));
  }

  /** A missing field has no length. */
  nextField(): Expression {
    const { edges } = this;
    return [this.start, this.end].map((edge) => [
      edge.set(this.placeOf(edges)),
      edges.set(i64.and(edges, i64.sub(edges, 1n))),
    ]);
  }

  /** Stops if what is left of the line could begin with something that the careful scanner takes for a separator. */
  ignoreRest(): Expression {
    const isWithin = (first: string, last: string): Expression =>
      i32.below(i32.sub(i32.load8(this.text, this.start), code(first)), code(last) - code(first) + 1);
    const isPlain = i32.or(isWithin("0", "9"), isWithin("A", "z"), isWithin("#", "#"));
    return when(this.noneLeft, [], [this.nextField(), this.writer.stopIf(i32.isZero(isPlain))]);
  }

  /** The field's bytes, each XORed with a space so that none is zero. */
  word(value: Local): Expression {
    const bytes = i64.xor(i64.load(this.text - WORD_SIZE, this.end), SPACES);
    return [
      this.stopIfLonger(WORD_SIZE),
      value.set(i64.shiftRight(bytes, i64.extend(i32.sub(64, i32.shiftLeft(this.length, 3))))),
    ];
  }

  decimal(value: Local): Expression {
    const { vector } = this;
    const half = (lane: number): Expression => i64.extend(i32x4.lane(vector, lane));
    return [
      this.takeDigits(i8x16.sub(this.lastBytes(), this.bytesOf(code("0"))), 10),
      vector.set(i16x8.dot(i16x8.shiftRight(vector, 8), this.pairsOf(100, 1))),
      vector.set(i16x8.dot(i16x8.narrow(vector, vector), this.pairsOf(10_000, 1))),
      value.set(i64.add(i64.mul(half(0), 100_000_000n), half(1))),
    ];
  }

  /** An address in hex if it has `0x`, and otherwise as `bare` says. */
  address(value: Local, bare: "hex" | "decimal" | "unpadded decimal"): Expression {
    const { start, text, writer } = this;
    const hasPrefix = i32.equal(i32.or(i32.load16(text, start), 0x2000), code("0") | (code("x") << 8));
    if (bare === "hex") return [start.set(i32.add(start, i32.shiftLeft(hasPrefix, 1))), this.hex(value)];
    const isPadded = i32.and(i32.equal(i32.load8(text, start), code("0")), i32.above(this.length, 1));
    const decimal = [bare === "decimal" ? [] : writer.stopIf(isPadded), this.decimal(value)];
    return when(hasPrefix, [start.set(i32.add(start, 2)), this.hex(value)], decimal);
  }

  private hex(value: Local): Expression {
    const { vector } = this;
    const digits = this.writer.local(ValueType.V128);
    // Each reading gives more than 15 for a byte that is not of its kind.
    const asDigits = v128.or(digits, i8x16.greaterSigned(digits, this.bytesOf(9)));
    const letters = i8x16.sub(v128.or(vector, this.bytesOf(0x20)), this.bytesOf(code("a")));
    const pairs = [15, 13, 11, 9, 7, 5, 3, 1];
    return [
      vector.set(this.lastBytes()),
      digits.set(i8x16.sub(vector, this.bytesOf(code("0")))),
      this.takeDigits(i8x16.min(asDigits, i8x16.addSaturating(letters, this.bytesOf(10))), 16),
      value.set(i64x2.lane(i8x16.pick(vector, [...pairs, ...pairs]), 0)),
    ];
  }

  /** Checks the field's digits, and leaves the value of each pair of them in an odd byte of `vector`. */
  private takeDigits(digits: Expression, radix: number): Expression {
    const { vector, writer } = this;
    const masks = writer.workspace.constant(new Uint8Array(2 * VECTOR_SIZE).fill(0xff, VECTOR_SIZE));
    return [
      this.stopIfLonger(VECTOR_SIZE),
      vector.set(v128.and(digits, v128.load(masks, this.length))),
      writer.stopIf(v128.anyTrue(i8x16.subSaturating(vector, this.bytesOf(radix - 1)))),
      vector.set(i16x8.mul(vector, this.repeated([1, radix]))),
    ];
  }

  /** Or if it is empty. */
  private stopIfLonger(most: number): Expression {
    return this.writer.stopIf(i32.above(i32.sub(this.length, 1), most - 1));
  }

  private placeOf(bits: Local): Expression {
    return i32.add(this.writer.at, i32.wrap(i64.trailingZeros(bits)));
  }

  private lastBytes(): Expression {
    return v128.load(this.text - VECTOR_SIZE, this.end);
  }

  private bytesOf(byte: number): Expression {
    return this.repeated([byte]);
  }

  private pairsOf(first: number, second: number): Expression {
    return this.repeated([first, first >> 8, second, second >> 8]);
  }

  /** Loaded, because V8 builds a vector constant afresh at each use. */
  private repeated(bytes: number[]): Expression {
    const pattern = Uint8Array.from({ length: VECTOR_SIZE }, (_, lane) => bytes[lane % bytes.length]);
    return v128.load(this.writer.workspace.constant(pattern));
  }
}
