import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { Heap } from "../state/heap";
import type { Arithmetic } from "./arithmetic";
import type { Graph } from "./graph";
import { constantOf, distanceOf, read, withoutNull } from "./knowledge";
import type { Known } from "./knowledge";
import { operationNamed, Verb } from "./operations";
import type { Operation } from "./operations";
import { rangeOfResult } from "./ranges";
import { Writer } from "./routine";
import type { Step } from "./routine";
import { ANY_NUMBER, Is } from "./values";
import type { Value } from "./values";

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

  load(step: Step, from: Value, array: Value | null): Value {
    const { graph } = this;
    const operation = operationNamed(step.name);
    const address = this.withoutNull(from);
    const known = step.writer === Writer.Anybody ? undefined : this.read(step, address, array);
    if (known?.isSure) {
      if (known.values.length === 1) return graph.constant(operation.type, known.values[0]);
      const distance = step.name === "i32.load" ? distanceOf(address.known, known) : undefined;
      if (distance !== undefined) return this.arithmetic.operate("i32.add", address, graph.word(distance));
    }
    const base = this.baseOf(address, step.number);
    const offset = step.number + distanceFrom(base, address);
    const atHand = this.recall(operation, base, offset, this.changedAt(step, address, array));
    if (atHand !== undefined) return graph.resolve(atHand);
    const value = this.note(graph.add(Is.Load, operation.type, operation, [base], offset));
    value.range = rangeOfResult(operation, ANY_NUMBER, ANY_NUMBER);
    return known === undefined ? value : graph.settle(value, known);
  }

  store(step: Step, to: Value, value: Value, array: Value | null): void {
    const { graph } = this;
    const address = this.withoutNull(to);
    const base = this.baseOf(address, step.number);
    const offset = step.number + distanceFrom(base, address);
    const operation = operationNamed(step.name);
    const held = operation.load && this.recall(operation.load, base, offset, this.changedAt(step, address, array));
    if (held && graph.resolve(held) === value) return;
    const { time } = this.note(graph.add(Is.Store, null, operation, [base, value], offset));
    let area = this.areas.get(step.area);
    if (area === undefined) this.areas.set(step.area, (area = new Area()));
    const holder = holderOf(step, address, array);
    area.ever = time;
    if (holder === undefined) area.withoutHolder = time;
    else area.byHolder.set(holder, time);
  }

  /** What a load of a field that only JavaScript writes gives now, if that has long been so and can be worked out. */
  expectationOf({ is, operands, number, known }: Value): Value | undefined {
    const owners = is === Is.Load ? operands[0].known : undefined;
    if (!owners?.isSure || !owners.values.every((owner) => this.heap.isSteady(owner + number))) return undefined;
    if (known?.values.length === 1) return this.graph.word(known.values[0]);
    const distance = distanceOf(owners, known && { values: known.values, isSure: true });
    return distance === undefined
      ? undefined
      : this.arithmetic.operate("i32.add", operands[0], this.graph.word(distance));
  }

  /** Of a word that only the engine writes, between events. */
  loadWord(address: Value, offset: number): Value {
    const load = operationNamed("i32.load");
    return (
      this.recall(load, address, offset, this.forgottenAt) ??
      this.note(this.graph.add(Is.Load, ValueType.I32, load, [address], offset))
    );
  }

  private read(step: Step, { is, known }: Value, array: Value | null): Known | undefined {
    return read(this.heap, step, is === Is.Constant ? known : withoutNull(known), withoutNull(array?.known));
  }

  private changedAt(step: Step, address: Value, array: Value | null): number {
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
      if (access.operation!.load !== load) return undefined;
      const value = access.operands[1];
      const held = rangeOfResult(load, ANY_NUMBER, ANY_NUMBER);
      const given = graph.rangeOf(value);
      return load.verb === Verb.Other || (given.low >= held.low && given.high <= held.high) ? value : undefined;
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
    const only = address.known?.values.length !== 2 ? undefined : constantOf(withoutNull(address.known));
    return only === undefined ? address : this.graph.word(only);
  }

  /** Takes a constant term out of an address, for the access to add. The other term is never negative. */
  private baseOf(address: Value, offset: number): Value {
    if (address.is === Is.Constant) return this.graph.word(0);
    return address.isSumWithConstant && address.operands[1].number + offset >= 0 ? address.operands[0] : address;
  }
}

function distanceFrom(base: Value, address: Value): number {
  return address.is === Is.Constant ? address.number >>> 0 : base === address ? 0 : address.operands[1].number;
}

function holderOf({ area }: Step, address: Value, array: Value | null): number | undefined {
  const holder = area > Header.ViewItems ? address : array;
  return holder?.is === Is.Constant ? holder.number : undefined;
}
