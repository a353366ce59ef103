/**
 * Templates are WebAssembly in stack order, a word at a time:
 *
 * - `i64.add`: an instruction. `7`, `7L`, `7D`: an i32, i64 or f64 constant.
 * - `x`, `=x`: get or set one of the `LOCALS`.
 * - A name from `MACROS` stands for its text.
 * - Any other word is a `Hole`, which the translator fills for the instruction at hand.
 * - `?name` applies a macro only while the inexact flag is clear. Once it is raised, exactness no longer shows.
 */
import { invariant } from "../../kernel/errors";
import { FLOAT_MACROS } from "./float-macros";
import { Bytes } from "../../wasm/bytes";
import { ENCODINGS, Op, ValueType } from "../../wasm/opcodes";

export const enum Hole {
  /** The source operands, and the low words of the first two. */
  A,
  B,
  C,
  A32,
  B32,
  /** Takes a condition. If it is false, the whole instruction is left to the interpreter. */
  Require,
  /** The opposite. Given a plain less-than, it makes V8 put the exit out of the way of the usual path. */
  Reject,
  /** Rounds a double to a whole number in the instruction's mode. */
  Whole,
  /** `x * y + z` in doubles, rounded once, in the best way that the host has. */
  Fused,
}

const HOLES = ["a", "b", "c", "a32", "b32", "require", "reject", "whole", "fused.d"];

/** Every region's first locals. `fuel` is its parameter. */
export const LOCALS: ReadonlyMap<string, ValueType> = new Map([
  ...["fuel", "address", "i"].map((name) => [name, ValueType.I64] as const),
  ...["label", "entry", "fcsr", "j"].map((name) => [name, ValueType.I32] as const),
  ...[..."xyzrpstuv"].map((name) => [name, ValueType.F64] as const),
]);
const LOCAL_NAMES = [...LOCALS.keys()];

export interface WhileExact {
  readonly check: Template;
}

export type Template = readonly (Uint8Array | Hole | WhileExact)[];

const assembled = new Map<string, Template>();

export function template(text: string): Template {
  let parts = assembled.get(text);
  if (parts === undefined) assembled.set(text, (parts = assemble(text, LOCAL_NAMES)));
  return parts;
}

export function assemble(text: string, locals: readonly string[]): Template {
  const parts: Template[number][] = [];
  let code = new Bytes();
  const interrupt = (part: Hole | WhileExact): void => {
    if (code.length > 0) parts.push(code.content);
    parts.push(part);
    code = new Bytes();
  };
  for (const word of expand(text)) {
    if (HOLES.includes(word)) interrupt(HOLES.indexOf(word));
    else if (word.startsWith("?")) interrupt({ check: template(word.slice(1)) });
    else encode(word, locals, code);
  }
  return code.length > 0 ? [...parts, code.content] : parts;
}

function expand(text: string): string[] {
  return (text.match(/\S+/g) ?? []).flatMap((word) => (word in FLOAT_MACROS ? expand(FLOAT_MACROS[word]) : word));
}

function encode(word: string, locals: readonly string[], code: Bytes): void {
  const instruction = ENCODINGS.get(word);
  const local = locals.indexOf(word.replace("=", ""));
  if (instruction) code.append(instruction);
  else if (local >= 0) code.indexed(word.startsWith("=") ? Op.LocalSet : Op.LocalGet, local);
  else if (word.endsWith("L")) code.i64(BigInt.asIntN(64, BigInt(word.slice(0, -1))));
  else if (word.endsWith("D")) code.f64(Number(word.slice(0, -1)));
  else {
    invariant(Number.isInteger(Number(word)), `a template has only known words, unlike "${word}"`);
    code.i32(Number(word));
  }
}
