/** WebAssembly before linking: a tree of instructions whose locals, labels, offsets and callees are still objects. */
import type ts from "typescript";
import type { Conversion, Signature, Writer } from "../server/src/sim/compiled/code/routine";
import type { Slot } from "../server/src/sim/compiled/manifest";
import { ValueType } from "../server/src/sim/wasm/opcodes";
import type { Field, Method } from "./source/members";

export interface Local {
  type: ValueType;
}

export type Label = object;

/** A compiled function. Its first parameters are its first locals. */
export interface LoweredRoutine extends Signature {
  name: string;
  locals: Local[];
  /** The parameters that hold addresses. */
  references: number[];
  /** A branch to it returns. */
  exit: Label;
  body: Code;
}

/** A piece of JavaScript that compiled code calls. It is added to its own file, so that its names keep their meaning. */
export interface Callout extends Signature {
  node: ts.Node;
  text: string;
  reason: string;
}

/** Something whose place in memory is settled when all code is known. */
export type Placed =
  | { is: "field"; field: Field; slot: Slot }
  | { is: "record"; name: string; slot: Slot }
  | { is: "selector"; name: string }
  | { is: "constant"; variable: ts.VariableDeclaration; slot: Slot }
  | { is: "string"; text: string };

export type Instruction =
  | { is: "op"; name: string }
  | { is: "convert"; conversion: Conversion }
  | { is: "const"; type: ValueType; value: number }
  | { is: "get" | "set" | "tee"; local: Local }
  | { is: "access"; name: string; offset: number | Placed; writer?: Writer; array?: Local }
  /** Takes a condition that shows a fault in the simulator. */
  | { is: "check" }
  /** Takes a condition that nearly always holds. */
  | { is: "suppose" }
  | { is: "address"; of: Placed }
  | {
      is: "block" | "loop" | "if";
      label: Label;
      type: ValueType | null;
      body: Code;
      otherwise?: Code;
      /** Of a loop: the local that goes up by 1 from 0. */
      index?: Local;
    }
  | { is: "br" | "br_if"; label: Label }
  /** Takes an entry of a table of methods, and goes to the label of that method, or else to `otherwise`. */
  | { is: "dispatch"; name: string; cases: { method: Method; label: Label }[]; otherwise: Label }
  | { is: "call"; routine: LoweredRoutine; sealed?: Method }
  | { is: "callout"; callout: Callout }
  /** Takes a closure and its arguments, which must come straight from variables. */
  | { is: "closure"; signature: Signature; declaration: ts.SignatureDeclaration; otherwise: Code };

export type Code = Instruction | readonly Code[];

export function typeOf({ kind }: Slot): ValueType {
  return kind === "f64" ? ValueType.F64 : kind === "i64" ? ValueType.I64 : ValueType.I32;
}

export function resultTypeOf(slot: Slot | null): ValueType | null {
  return slot && typeOf(slot);
}

/** Instructions by their names in WebAssembly's text format. */
export function op(...names: string[]): Code {
  return names.map((name) => ({ is: "op", name }));
}

/** `writer` is for an offset that is only a number. */
export function access(name: string, offset: number | Placed, writer?: Writer): Instruction & { is: "access" } {
  return { is: "access", name, offset, writer };
}

export function load(slot: Slot, offset: number | Placed, writer?: Writer): Instruction & { is: "access" } {
  return access(slot.kind === "flag" ? "i32.load8_u" : `${prefixOf(slot)}.load`, offset, writer);
}

export function store(slot: Slot, offset: number | Placed): Code {
  return access(slot.kind === "flag" ? "i32.store8" : `${prefixOf(slot)}.store`, offset);
}

export const word = (offset: number, writer: Writer): Code => access("i32.load", offset, writer);
export const constant = (slot: Slot, value: number): Code => ({ is: "const", type: typeOf(slot), value });
export const i32 = (value: number): Code => constant({ kind: "i32" }, value);
export const i64 = (value: number): Code => constant({ kind: "i64" }, value);
export const f64 = (value: number): Code => constant({ kind: "f64" }, value);
export const get = (local: Local): Code => ({ is: "get", local });
export const set = (local: Local): Code => ({ is: "set", local });
export const tee = (local: Local): Code => ({ is: "tee", local });
export const br = (label: Label): Code => ({ is: "br", label });
export const brIf = (label: Label): Code => ({ is: "br_if", label });

export function block(label: Label, type: ValueType | null, ...body: Code[]): Code {
  return { is: "block", label, type, body };
}

export function loop(label: Label, ...body: Code[]): Instruction & { is: "loop" | "block" | "if" } {
  return { is: "loop", label, type: null, body };
}

/** Takes its condition from the stack. */
export function branch(type: ValueType | null, body: Code, otherwise?: Code): Code {
  return { is: "if", label: {}, type, body, otherwise };
}

export const trapIf: Code = { is: "check" };

export function forEachInstruction(code: Code, visit: (instruction: Instruction) => void): void {
  if (!("is" in code)) return code.forEach((part) => forEachInstruction(part, visit));
  visit(code);
  if ("body" in code) forEachInstruction([code.body, code.otherwise ?? []], visit);
  else if (code.is === "closure") forEachInstruction(code.otherwise, visit);
}

function prefixOf({ kind }: Slot): string {
  return kind === "f64" || kind === "i64" ? kind : "i32";
}
