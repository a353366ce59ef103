import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { Heap } from "../state/heap";
import type { Arithmetic } from "./arithmetic";
import type { Graph } from "./graph";
import { constantOf, distanceOf, read, withoutNull } from "./knowledge";
import { operationNamed, Verb } from "./operations";
import type { Operation } from "./operations";
import { rangeOfResult } from "./ranges";
import { Writer } from "./routine";
import type { Step } from "./routine";
import { ANY_NUMBER, Is } from "./values";
import type { Value } from "./values";
import { ANY_AREA, ANY_HOLDER, mayHaveChanged, Write } from "./writes";

/** That of what no event writes. */
const CONSTANT_AREA = -3;

/**
 * Makes loads and stores. V8 repeats every load, so this leaves out those whose result is at hand: in the heap for good,
 * or from an earlier access that no store since can have outdated.
 */
export class Accesses {
  /** The latest access to each constant address. Others are listed under their base. */
  private readonly byAddress = new Map<number, Value>();
  private readonly zero: Value;

  constructor(
    private readonly graph: Graph,
    private readonly arithmetic: Arithmetic,
    private readonly heap: Heap,
  ) {
    this.zero = graph.word(0);
  }

  /** After anything that may have written anywhere. */
  forgetAll(): void {
    this.noteWrite(++this.graph.time, ANY_AREA, ANY_HOLDER);
  }

  load(step: Step, from: Value, array: Value | null): Value {
    const { graph, heap } = this;
    const { name, number, writer } = step;
    // Half of all loads lead from one part of a component to another.
    if (from.is === Is.Constant && writer === Writer.Nobody && name === "i32.load" && from.number + number < heap.used)
      return graph.word(heap.word(from.number + number) | 0);
    const operation = operationNamed(name);
    const address = from.known === undefined ? from : this.withoutNull(from);
    const places = address.is === Is.Constant ? address.known : withoutNull(address.known);
    const known = writer === Writer.Anybody ? undefined : read(heap, step, places, withoutNull(array?.known));
    if (known?.isSure) {
      if (known.values.length === 1) return graph.constant(operation.type, known.values[0]);
      const distance = name === "i32.load" ? distanceOf(address.known, known) : undefined;
      if (distance !== undefined) return this.arithmetic.operate("i32.add", address, graph.word(distance));
    }
    const base = this.baseOf(address, number);
    const offset = number + distanceFrom(base, address);
    const area = writer === Writer.Nobody ? CONSTANT_AREA : step.area;
    const atHand = this.recall(operation, base, offset, area, holderOf(step, address, array));
    if (atHand !== undefined) return graph.resolve(atHand);
    const value = this.note(graph.add(Is.Load, operation.type, operation, [base], offset));
    if (operation.verb !== Verb.Other) value.range = rangeOfResult(operation, ANY_NUMBER, ANY_NUMBER);
    return known === undefined ? value : graph.settle(value, known);
  }

  store(step: Step, to: Value, value: Value, array: Value | null): void {
    const { graph } = this;
    const address = to.known === undefined ? to : this.withoutNull(to);
    const base = this.baseOf(address, step.number);
    const offset = step.number + distanceFrom(base, address);
    const operation = operationNamed(step.name);
    const holder = holderOf(step, address, array);
    const held = operation.load && this.recall(operation.load, base, offset, step.area, holder);
    if (held && graph.resolve(held) === value) return;
    this.noteWrite(this.note(graph.add(Is.Store, null, operation, [base, value], offset)).time, step.area, holder);
  }

  /** Whether a value was loaded from fields that JavaScript has long left alone. */
  isSteady({ is, operands, number }: Value): boolean {
    const owners = is === Is.Load ? operands[0].known : undefined;
    return owners !== undefined && owners.values.every((owner) => this.heap.isSteady(owner + number));
  }

  /** What a load of a field that only JavaScript writes gives now, if that can be worked out without it. */
  expectationOf({ is, operands, known }: Value): Value | undefined {
    if (known?.values.length === 1) return this.graph.word(known.values[0]);
    const distance =
      is === Is.Load ? distanceOf(operands[0].known, known && { values: known.values, isSure: true }) : undefined;
    return distance === undefined
      ? undefined
      : this.arithmetic.operate("i32.add", operands[0], this.graph.word(distance));
  }

  /** Of a word that only the engine writes. */
  loadWord(address: Value, offset: number): Value {
    const load = operationNamed("i32.load");
    return (
      this.recall(load, address, offset, CONSTANT_AREA, ANY_HOLDER) ??
      this.note(this.graph.add(Is.Load, ValueType.I32, load, [address], offset))
    );
  }

  /** What a load would give, by the latest access to its place that has been made on every way here. */
  private recall(load: Operation, base: Value, offset: number, area: number, holder: number): Value | undefined {
    const { graph } = this;
    let access = base === this.zero ? (this.byAddress.get(offset) ?? null) : base.derived;
    while (
      access !== null &&
      (access.is === Is.Operation || access.number !== offset || !graph.isDominatedBy(access.region))
    )
      access = access.sibling;
    if (access === null || mayHaveChanged(graph.region.writes, area, holder, access.time)) return undefined;
    if (access.is === Is.Load) return access.operation === load ? access : undefined;
    if (access.operation!.load !== load) return undefined;
    const value = access.operands[1];
    if (load.verb === Verb.Other) return value;
    const { low, high } = graph.rangeOf(value);
    return low >= 0 && high <= rangeOfResult(load, ANY_NUMBER, ANY_NUMBER).high ? value : undefined;
  }

  private noteWrite(time: number, area: number, holder: number): void {
    const { region } = this.graph;
    region.writes = new Write(time, area, holder, [region.writes]);
  }

  private note(access: Value): Value {
    const base = access.operands[0];
    if (base === this.zero) {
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
    const only = address.known!.values.length === 2 ? constantOf(withoutNull(address.known)) : undefined;
    return only === undefined ? address : this.graph.word(only);
  }

  /** Takes a constant term out of an address, for the access to add. The other term is never negative. */
  private baseOf(address: Value, offset: number): Value {
    if (address.is === Is.Constant) return this.zero;
    return address.isSumWithConstant && address.operands[1].number + offset >= 0 ? address.operands[0] : address;
  }
}

function distanceFrom(base: Value, address: Value): number {
  return address.is === Is.Constant ? address.number >>> 0 : base === address ? 0 : address.operands[1].number;
}

function holderOf({ area }: Step, address: Value, array: Value | null): number {
  const holder = area > Header.ViewItems ? address : array;
  return holder !== null && holder.is === Is.Constant ? holder.number : ANY_HOLDER;
}
