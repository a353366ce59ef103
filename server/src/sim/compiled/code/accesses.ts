import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { Heap } from "../state/heap";
import { isOperation } from "./arithmetic";
import type { Arithmetic } from "./arithmetic";
import type { Graph } from "./graph";
import { constantOf, distanceOf, read, withoutNull } from "./knowledge";
import { operationNamed } from "./operations";
import type { Operation } from "./operations";
import { rangeOfResult } from "./ranges";
import { Writer } from "./routine";
import type { Step } from "./routine";
import { ANY_NUMBER, Is } from "./values";
import type { Value } from "./values";

/** The load that gives back what a store wrote, if that was within the load's range. */
const LOADS: Record<string, string | undefined> = {
  "i32.store": "i32.load",
  "i64.store": "i64.load",
  "f64.store": "f64.load",
  "i32.store8": "i32.load8_u",
  "i32.store16": "i32.load16_u",
};

/** When stores were last made to an area. A holder is the object or array that is written, if that is a constant. */
class Area {
  ever = 0;
  withoutHolder = 0;
  readonly byHolder = new Map<number, number>();
}

/**
 * Makes loads and stores. V8 repeats every load, so this leaves out those whose result is at hand: in the heap for good,
 * or from an earlier access that no store since can have outdated.
 */
export class Accesses {
  private readonly areas = new Map<number, Area>();
  /** The latest access to each constant address. Others are listed under their base. */
  private readonly byAddress = new Map<number, Value>();
  private forgottenAt = 0;

  constructor(
    private readonly graph: Graph,
    private readonly arithmetic: Arithmetic,
    private readonly heap: Heap,
  ) {}

  /** After anything that may have written anywhere. */
  forgetAll(): void {
    this.forgottenAt = ++this.graph.time;
  }

  load(step: Step, from: Value, array: Value | undefined): Value {
    const { graph } = this;
    const operation = operationNamed(step.name);
    const address = this.withoutNull(from);
    const places = address.is === Is.Constant ? address.known : withoutNull(address.known);
    const known = step.writer === Writer.Anybody ? undefined : read(this.heap, step, places, withoutNull(array?.known));
    const constant = constantOf(known);
    if (constant !== undefined) return graph.constant(operation.type, constant);
    const distance = step.name === "i32.load" ? distanceOf(places, known) : undefined;
    if (distance !== undefined && places === address.known)
      return this.arithmetic.operate("i32.add", address, graph.word(distance));
    const base = this.baseOf(address, step.number);
    const offset = step.number + distanceFrom(base, address);
    const atHand = this.recall(operation, base, offset, this.changedAt(step, address, array));
    if (atHand !== undefined) return graph.resolve(atHand);
    const value = this.note(graph.add(Is.Load, operation.type, operation, [base], offset));
    value.range = rangeOfResult(operation, ANY_NUMBER, ANY_NUMBER);
    return graph.settle(value, known);
  }

  store(step: Step, to: Value, value: Value, array: Value | undefined): void {
    const { graph } = this;
    const address = this.withoutNull(to);
    const base = this.baseOf(address, step.number);
    const offset = step.number + distanceFrom(base, address);
    const load = LOADS[step.name];
    const held = load && this.recall(operationNamed(load), base, offset, this.changedAt(step, address, array));
    if (held && graph.resolve(held) === value) return;
    const { time } = this.note(graph.add(Is.Store, null, operationNamed(step.name), [base, value], offset));
    if (!this.areas.has(step.area)) this.areas.set(step.area, new Area());
    const area = this.areas.get(step.area)!;
    const holder = holderOf(step, address, array);
    area.ever = time;
    if (holder === undefined) area.withoutHolder = time;
    else area.byHolder.set(holder, time);
  }

  /** Of a word that only the engine writes, between events. */
  loadWord(address: Value, offset: number): Value {
    const load = operationNamed("i32.load");
    return (
      this.recall(load, address, offset, this.forgottenAt) ??
      this.note(this.graph.add(Is.Load, ValueType.I32, load, [address], offset))
    );
  }

  private changedAt(step: Step, address: Value, array: Value | undefined): number {
    const area = this.areas.get(step.area);
    if (area === undefined || step.writer === Writer.Nobody) return this.forgottenAt;
    const holder = holderOf(step, address, array);
    const written = holder === undefined ? area.ever : Math.max(area.withoutHolder, area.byHolder.get(holder) ?? 0);
    return Math.max(written, this.forgottenAt);
  }

  /** What a load would give, by an access that is no older than `since` and has been made on every way here. */
  private recall(load: Operation, base: Value, offset: number, since: number): Value | undefined {
    const { graph } = this;
    let access = base.is === Is.Constant ? (this.byAddress.get(offset) ?? null) : base.derived;
    for (; access !== null && access.time >= since; access = access.sibling) {
      if (access.is === Is.Operation || access.number !== offset || !graph.isDominatedBy(access.region)) continue;
      if (access.is === Is.Load) return access.operation === load ? access : undefined;
      const { prefix, verb } = access.operation!;
      if (prefix !== load.prefix || verb.slice("store".length) !== load.verb.slice("load".length).replace("_u", ""))
        return undefined;
      const value = access.operands[1];
      const [held, given] = [rangeOfResult(load, ANY_NUMBER, ANY_NUMBER), graph.rangeOf(value)];
      return verb === "store"
        ? value
        : given.low >= held.low && given.high <= held.high && value.type === load.type
          ? value
          : undefined;
    }
    return undefined;
  }

  private note(access: Value): Value {
    const base = access.operands[0];
    if (base.is === Is.Constant) {
      access.sibling = this.byAddress.get(access.number) ?? null;
      this.byAddress.set(access.number, access);
    } else {
      access.sibling = base.derived;
      base.derived = access;
    }
    return access;
  }

  /** Only a constant can be null where it is used as an address, and then stands for the start of the heap. */
  private withoutNull(address: Value): Value {
    const only = address.is === Is.Constant ? undefined : constantOf(withoutNull(address.known));
    return only === undefined ? address : this.graph.word(only);
  }

  /** Takes a constant term out of an address, for the access to add. The other term is never negative. */
  private baseOf(address: Value, offset: number): Value {
    if (address.is === Is.Constant) return this.graph.word(0);
    const isSum = isOperation(address, "i32", "add") && address.operands[1].is === Is.Constant;
    return isSum && address.operands[1].number + offset >= 0 ? address.operands[0] : address;
  }
}

function distanceFrom(base: Value, address: Value): number {
  return address.is === Is.Constant ? address.number >>> 0 : base === address ? 0 : address.operands[1].number;
}

function holderOf({ area }: Step, address: Value, array: Value | undefined): number | undefined {
  const holder = area > Header.ViewItems ? address : array;
  return holder?.is === Is.Constant ? holder.number : undefined;
}
