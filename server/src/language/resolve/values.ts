import type { ComponentSpec, PresetValues } from "../../sim/declare/spec";
import type { AddrRange } from "../../sim/ports/address-range";
import { DIMENSION_NAMES, writeQuantity } from "../quantities";
import type { Dimension } from "../quantities";
import type { Block, Name, StatementOf } from "../syntax/ast";
import type { Span } from "../syntax/source";
import { writeRange, writeText } from "../write";
import type { Entity, Scope } from "./scope";

export interface Quantity {
  kind: "quantity";
  amount: number;
  dimension: Dimension;
}

/** A block of statements, and the names that it sees. */
export interface Layer {
  block: Block;
  scope: Scope;
}

/** What an instance is made from. With neither `spec` nor `module`, it is a plain group. */
export interface TypeValue {
  kind: "type";
  name: string;
  spec?: ComponentSpec;
  preset?: string;
  /** What the owner's preset gives this part. */
  defaults?: PresetValues;
  module?: StatementOf<"module">;
  args?: ReadonlyMap<string, Value>;
  /** Later ones override earlier ones. */
  layers: readonly Layer[];
}

/** One name of a dotted path, with the elements that it picks. */
export interface Step {
  name: Name;
  index?: number | "every" | { start: number; end: number };
  at: Span;
}

/** Followed only when every instance exists, so it may name one that is declared further down. */
export interface InstanceValue {
  kind: "instance";
  holder: Entity;
  steps: readonly Step[];
}

export type Value =
  | Quantity
  | TypeValue
  | InstanceValue
  /** As a path, it starts from the folder of the file that it was written in. */
  | { kind: "text"; text: string; folder: string }
  | { kind: "flag"; on: boolean }
  | { kind: "none" }
  | { kind: "list"; items: readonly Value[] }
  | { kind: "range"; range: AddrRange }
  /** A name that is declared nowhere: one of a parameter's choices, or a slip. Where it is used decides. */
  | { kind: "word"; name: Name; scope: Scope };

export const quantity = (amount: number, dimension: Dimension = "number"): Quantity => ({
  kind: "quantity",
  amount,
  dimension,
});

/** A value as it could be written. Long lists are cut short. */
export function showValue(value: Value, room = 16): string {
  switch (value.kind) {
    case "quantity":
      return writeQuantity(value.amount, value.dimension);
    case "type":
      return value.name;
    case "instance":
      return value.steps
        .map(({ name, index }) => name.name + (typeof index === "number" ? `[${index}]` : ""))
        .join(".");
    case "text":
      return writeText(value.text);
    case "flag":
      return String(value.on);
    case "none":
      return "none";
    case "list": {
      const shown = value.items.slice(0, room).map((item) => showValue(item, Math.floor(room / 2)));
      return `[${[...shown, ...(value.items.length > room ? ["..."] : [])].join(", ")}]`;
    }
    case "range":
      return writeRange(value.range);
    case "word":
      return value.name.name;
  }
}

const KIND_NAMES = {
  type: "a type",
  instance: "an instance",
  text: "a string",
  flag: "a truth value",
  none: "no value",
  list: "a list",
  range: "a range",
  word: "a bare word",
};

/** `3ns is a time` */
export function describe(value: Value): string {
  const kind = value.kind === "quantity" ? DIMENSION_NAMES[value.dimension] : KIND_NAMES[value.kind];
  return `${showValue(value).slice(0, 80)} is ${kind}`;
}

/** The bare name that a value was written as. A choice may be spelt like a type or an instance. */
export function wordOf(value: Value): string | undefined {
  if (value.kind === "text") return value.text;
  return ["word", "type", "instance", "none", "flag"].includes(value.kind) ? showValue(value) : undefined;
}
