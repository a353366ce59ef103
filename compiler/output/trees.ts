import { EXIT, Writer } from "../../server/src/sim/compiled/code/tree";
import type { Node, Routine } from "../../server/src/sim/compiled/code/tree";
import { forEachInstruction } from "../code";
import type { Code, Instruction, Label, Local, LoweredRoutine } from "../code";
import type { HeapLayout } from "./layout";
import { block, i32, jump, op, sequence } from "./nodes";
import type { Numbering } from "./numbering";

const UNARY =
  /\.(eqz|clz|ctz|abs|neg|ceil|floor|trunc|sqrt|wrap_|extend|convert_|promote_|demote_|reinterpret_|splat|bitmask|extract_)|^drop$/;

function arityOf(name: string): number {
  return name === "unreachable" ? 0 : name === "select" ? 3 : UNARY.test(name) ? 1 : 2;
}

/** Turns one routine's instructions, which pass values on a stack, into a tree with every number settled. */
export class TreeMaker {
  private readonly locals = new Map<Local, number>();
  private readonly labels = new Map<Label, { number: number; hasValue: boolean }>();
  private readonly assignments = new Map<Local, number>();
  /** A variable that is only ever a copy of another that never changes is left out. */
  private readonly originals = new Map<Local, number>();
  /** The values on the stack. Statements wait in `pending` for the next value, or the end of their block. */
  private stack: Node[] = [];
  private pending: Node[] = [];

  constructor(
    private readonly layout: HeapLayout,
    private readonly numbering: Numbering,
  ) {}

  make(routine: LoweredRoutine): Routine {
    for (const local of routine.locals) this.numberOf(local);
    this.labels.set(routine.exit, { number: EXIT, hasValue: routine.result !== null });
    forEachInstruction(routine.body, (one) => {
      if (one.is === "set" || one.is === "tee")
        this.assignments.set(one.local, (this.assignments.get(one.local) ?? 0) + 1);
    });
    const body = this.treeOf(routine.body);
    return {
      name: routine.name,
      signature: this.numbering.ofSignature(routine),
      counter: this.numbering.newCounter(),
      locals: [...this.locals.keys()].map(({ type }) => type),
      reassigned: [...this.locals].flatMap(([local, number]) => (this.isReassigned(local) ? number : [])),
      references: routine.references,
      body,
    };
  }

  private treeOf(code: Code): Node {
    const outer = [this.stack, this.pending];
    [this.stack, this.pending] = [[], []];
    this.add(code);
    const nodes = [...this.stack, ...this.pending].flatMap((node) => (node.is === "sequence" ? node.nodes : node));
    [this.stack, this.pending] = outer;
    return sequence(...nodes);
  }

  private add(code: Code): void {
    if ("is" in code) this.addInstruction(code);
    else for (const part of code) this.add(part);
  }

  private addInstruction(instruction: Instruction): void {
    const { layout, numbering } = this;
    switch (instruction.is) {
      case "op": {
        const { name } = instruction;
        return this.emit(arityOf(name), name !== "drop" && name !== "unreachable", (...operands) =>
          op(name, ...operands),
        );
      }
      case "const": {
        const { type, value } = instruction;
        const exact = Object.is(value, -0) ? "-0" : Number.isFinite(value) ? value : String(value);
        return this.emit(0, true, () => ({ is: "const", type, value: exact }));
      }
      case "address":
        return this.emit(0, true, () => i32(layout.offsetOf(instruction.of)));
      case "get":
        return this.emit(0, true, () => ({ is: "get", local: this.numberOf(instruction.local) }));
      case "set":
      case "tee":
        return this.assign(instruction.local, instruction.is);
      case "access": {
        const { name, offset: place } = instruction;
        const offset = layout.offsetOf(place);
        if (name.includes("store"))
          return this.emit(2, false, (base, value) => ({ is: "store", name, base, offset, value }));
        const writer = typeof place === "number" ? (instruction.writer ?? Writer.Anybody) : layout.writerOf(place);
        const array = instruction.array && this.numberOf(instruction.array);
        return this.emit(1, true, (base) => ({ is: "load", name, base, offset, writer, array }));
      }
      case "br": {
        const { number, hasValue } = this.labels.get(instruction.label)!;
        return this.emit(hasValue && this.hasValue ? 1 : 0, false, (value) => jump(number, value));
      }
      case "br_if":
        return this.emit(1, false, (condition) => this.jumpIf(condition, this.labels.get(instruction.label)!.number));
      case "check":
        return this.emit(1, false, (fault) => ({ is: "check", fault }));
      case "dispatch": {
        const labelOf = (label: Label): number => this.labels.get(label)!.number;
        const cases = new Map(instruction.cases.map(({ method, label }) => [layout.entryOf(method), label]));
        const labels = Array.from({ length: Math.max(0, ...cases.keys()) + 1 }, (_, entry) =>
          labelOf(cases.get(entry) ?? instruction.otherwise),
        );
        return this.emit(1, false, (entry) => ({ is: "dispatch", entry, labels }));
      }
      case "call": {
        const { params, result } = instruction.routine;
        const [routine, counter] = [numbering.ofRoutine(instruction.routine), numbering.newCounter()];
        return this.emit(params.length, result !== null, (...args) => ({ is: "call", routine, args, counter }));
      }
      case "callout": {
        const { params, result } = instruction.callout;
        const callout = numbering.callouts.indexOf(instruction.callout);
        return this.emit(params.length, result !== null, (...args) => ({ is: "callout", callout, args }));
      }
      case "closure": {
        const { params, result } = instruction.signature;
        const [signature, counter] = [numbering.ofSignature(instruction.signature), numbering.newCounter()];
        const otherwise = this.treeOf(instruction.otherwise);
        return this.emit(params.length, result !== null, (...args) => ({
          is: "closure",
          signature,
          args,
          otherwise,
          counter,
        }));
      }
      default:
        return this.addBlock(instruction);
    }
  }

  private assign(local: Local, is: "set" | "tee"): void {
    this.emit(1, is === "tee", (value) => {
      const isCopy =
        value.is === "get" && ![local, [...this.locals.keys()][value.local]].some((one) => this.isReassigned(one));
      if (!isCopy) return { is, local: this.numberOf(local), value };
      this.originals.set(local, value.local);
      return is === "tee" ? value : sequence();
    });
  }

  private isReassigned(local: Local): boolean {
    return (this.assignments.get(local) ?? 0) > 1;
  }

  private addBlock({ is, label, type, body, otherwise, counted }: Instruction & { is: "block" | "loop" | "if" }): void {
    const hasValue = type !== null;
    const number = this.newLabel(is === "if" ? {} : label, hasValue);
    const count = counted && { index: this.numberOf(counted.index), exit: this.labels.get(counted.exit)!.number };
    if (is !== "if")
      return this.emit(0, hasValue, () => ({ is, label: number, type, body: this.treeOf(body), counted: count }));
    this.emit(1, hasValue, (condition) => {
      const other = this.newLabel({}, false);
      const [skip, first] = [this.jumpIf(op("i32.eqz", condition), other), this.treeOf(body)];
      const taken = hasValue ? [jump(number, first)] : [first, jump(number)];
      return block(number, type, block(other, null, skip, ...taken), this.treeOf(otherwise ?? []));
    });
  }

  private jumpIf(condition: Node, label: number): Node {
    const counter = this.numbering.newCounter();
    this.numbering.newCounter();
    return { is: "jumpIf", label, condition, counter };
  }

  /** A call that never returns leaves none for what follows it. */
  private get hasValue(): boolean {
    return this.stack.length > 0 && this.pending.length === 0;
  }

  private emit(arity: number, hasValue: boolean, make: (...operands: Node[]) => Node): void {
    if (arity > 0 && this.pending.length > 0) {
      const last = this.pending.at(-1)!;
      if (last.is !== "op" || last.name !== "unreachable")
        throw new Error("a statement lies between a value and its use");
      this.stack.push(sequence(...this.pending.splice(0)));
    }
    const operands = this.stack.splice(this.stack.length - arity);
    if (operands.length < arity) throw new Error("an instruction lacks an operand");
    // What was done before its first operand is not part of it, and may be needed though the value is not.
    const before = operands[0]?.is === "sequence" && operands[0].nodes.length > 1 ? operands[0].nodes : undefined;
    if (before !== undefined) operands[0] = before.pop()!;
    const made = make(...operands);
    const isNothing = made.is === "sequence" && made.nodes.length === 0;
    const nodes = [...(before ?? this.pending.splice(0)), ...(isNothing ? [] : [made])];
    if (hasValue) this.stack.push(nodes.length === 1 ? nodes[0] : sequence(...nodes));
    else this.pending.push(...nodes);
  }

  private newLabel(label: Label, hasValue: boolean): number {
    this.labels.set(label, { number: this.labels.size, hasValue });
    return this.labels.size - 1;
  }

  private numberOf(local: Local): number {
    if (this.originals.has(local)) return this.originals.get(local)!;
    if (!this.locals.has(local)) this.locals.set(local, this.locals.size);
    return this.locals.get(local)!;
  }
}
