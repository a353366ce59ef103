import { Conversion, Does, End, NO_LOCAL, typeOfResult, Writer } from "../../server/src/sim/compiled/code/routine";
import type { Operand, Routine, Step } from "../../server/src/sim/compiled/code/routine";
import { ValueType } from "../../server/src/sim/wasm/opcodes";
import { forEachInstruction } from "../code";
import type { Code, Instruction, Label, Local, LoweredRoutine } from "../code";
import type { HeapLayout } from "./layout";
import { isLeaf, untilReturn } from "./leaves";
import type { Numbering } from "./numbering";
import { newDraft, settleBlocks } from "./blocks";
import type { Draft } from "./blocks";

const UNARY =
  /\.(eqz|clz|ctz|abs|neg|ceil|floor|trunc|sqrt|wrap_|extend|convert_|promote_|demote_|reinterpret_|splat|bitmask|extract_)/;

/** The variables of one copy of a routine. One that is only ever a copy of something steady stands for that. */
interface Variables {
  operands: Map<Local, Operand>;
  assignments: Map<Local, number>;
}

/** Where a jump goes, and the local in which it leaves its value. */
interface Target {
  draft: Draft;
  to: number;
}

/** Turns one routine's nested instructions, which pass values on a stack, into blocks of steps on locals. */
export class FlowMaker {
  private readonly locals: ValueType[] = [];
  private readonly constants: Routine["constants"] = [];
  private readonly drafts: Draft[] = [newDraft()];
  /** Null where control cannot reach. */
  private draft: Draft | null = this.drafts[0];
  private readonly reached = new Set<Draft>();
  private readonly targets = new Map<Label, Target>();
  private readonly stack: Operand[] = [];
  /** The locals that hold values on the stack, by depth and type. */
  private readonly temporaries = new Map<string, number>();
  /** The locals that are set in more than one place, the temporaries among them. */
  private readonly unsteady = new Set<Operand>();
  private variables!: Variables;

  constructor(
    private readonly layout: HeapLayout,
    private readonly numbering: Numbering,
  ) {}

  make(routine: LoweredRoutine): Routine {
    this.variables = variablesOf(
      routine,
      routine.params.map((type) => this.newLocal(type)),
    );
    this.addBlock(routine.exit, routine.result, routine.body);
    if (this.draft !== null) this.end(End.Return, this.stack, []);
    const { locals, constants } = this;
    const blocks = settleBlocks(this.drafts, locals);
    const { name, references } = routine;
    const [signature, counters] = [this.numbering.ofSignature(routine), this.numbering.newCounters(blocks.length)];
    return { name, signature, locals, constants, blocks, counters, references };
  }

  private add(code: Code): void {
    if (!("is" in code)) for (const part of code) this.add(part);
    else if (this.draft !== null) this.addInstruction(code);
  }

  private addInstruction(instruction: Instruction): void {
    const { layout, numbering, stack } = this;
    switch (instruction.is) {
      case "op":
        return this.operate(instruction.name);
      case "convert": {
        const type = instruction.conversion === Conversion.Whole ? ValueType.I64 : ValueType.I32;
        return this.step({ does: Does.Convert, operands: this.take(1), number: instruction.conversion }, type);
      }
      case "const":
        return this.pushConstant(instruction.type, instruction.value);
      case "address":
        return this.pushConstant(ValueType.I32, layout.offsetOf(instruction.of));
      case "get":
        return void stack.push(this.operandOf(instruction.local));
      case "set":
      case "tee":
        this.assign(instruction.local);
        return instruction.is === "tee" ? void stack.push(this.operandOf(instruction.local)) : undefined;
      case "access":
        return this.access(instruction);
      case "check":
        return this.step({ does: Does.Check, operands: this.take(1) });
      case "suppose": {
        const [ways, target] = [[newDraft(), newDraft()], this.newTarget(null)];
        this.end(End.Suppose, this.take(1), ways);
        for (const way of ways) {
          this.begin(way);
          this.jump(target);
        }
        return this.begin(target.draft);
      }
      case "callout": {
        const { params, result } = instruction.callout;
        const number = numbering.callouts.indexOf(instruction.callout);
        return this.step({ does: Does.Callout, operands: this.take(params.length), number }, result);
      }
      case "br":
        return this.jump(this.targets.get(instruction.label)!);
      case "br_if":
        return this.branch(this.targets.get(instruction.label)!.draft, true);
      case "dispatch": {
        const cases = new Map(instruction.cases.map(({ method, label }) => [layout.entryOf(method), label]));
        const draftOf = (entry: number): Draft => this.targets.get(cases.get(entry) ?? instruction.otherwise)!.draft;
        const next = Array.from({ length: Math.max(0, ...cases.keys()) + 1 }, (_, entry) => draftOf(entry));
        this.goOn(End.Jump, []);
        return this.end(End.Switch, this.take(1), next);
      }
      case "call":
        return isLeaf(instruction.routine) ? this.inline(instruction.routine) : this.call(instruction.routine);
      case "closure":
        return this.callClosure(instruction);
      case "block":
        return this.addBlock(instruction.label, instruction.type, instruction.body);
      case "loop": {
        const draft = newDraft();
        draft.index = instruction.index === undefined ? NO_LOCAL : this.operandOf(instruction.index);
        this.steadyStack();
        this.targets.set(instruction.label, { draft, to: NO_LOCAL });
        this.jump({ draft, to: NO_LOCAL });
        this.begin(draft);
        return this.add(instruction.body);
      }
      case "if": {
        const [condition] = this.take(1);
        const [other, target] = [newDraft(), this.newTarget(instruction.type)];
        const depth = stack.length;
        stack.push(condition);
        this.branch(other, false);
        this.add(instruction.body);
        this.jump(target);
        stack.length = depth;
        this.begin(other);
        this.add(instruction.otherwise ?? []);
        return this.arrive(target, depth);
      }
    }
  }

  private operate(name: string): void {
    if (name === "drop") return void this.take(1);
    if (name === "unreachable") return this.end(End.Trap, [], []);
    const operands = this.take(name === "select" ? 3 : UNARY.test(name) ? 1 : 2);
    this.step(
      { does: Does.Operate, name, operands },
      name === "select" ? this.typeOf(operands[0]) : typeOfResult(name),
    );
  }

  private access({ name, offset: place, writer: given, array }: Instruction & { is: "access" }): void {
    const { layout } = this;
    const isStore = name.includes("store");
    const operands = [...this.take(isStore ? 2 : 1), ...(array ? [this.operandOf(array)] : [])];
    const writer = typeof place === "number" ? (given ?? Writer.Anybody) : layout.writerOf(place);
    const step = { name, operands, number: layout.offsetOf(place), writer, area: layout.areaOf(place) };
    if (isStore) return this.step({ does: Does.Store, ...step });
    this.step({ does: Does.Load, ...step }, typeOfResult(name));
    if (writer !== Writer.JavaScript || typeof place === "number" || place.is !== "field") return;
    if (place.slot.kind === "object" || place.slot.kind === "view") this.goOn(End.Guess, this.stack.slice(-1));
  }

  private assign(local: Local): void {
    const [value] = this.take(1);
    const { operands, assignments } = this.variables;
    if (assignments.get(local) === 1 && !this.unsteady.has(value)) return void operands.set(local, value);
    const to = this.operandOf(local);
    if (this.stack.includes(to)) this.steadyStack();
    this.copy(value, to);
  }

  private copy(value: Operand, to: number): void {
    const last = this.draft!.steps.at(-1);
    const isSpent = value === this.temporaries.get(`${this.stack.length} ${this.typeOf(value)}`);
    if (isSpent && last?.to === value) last.to = to;
    else if (value !== to) this.step({ does: Does.Copy, operands: [value], to });
  }

  private call(routine: LoweredRoutine): void {
    const operands = this.take(routine.params.length);
    Object.assign(this.draft!, { callee: this.numbering.ofRoutine(routine), to: this.pushTemporary(routine.result) });
    this.goOn(End.Call, operands);
  }

  /** The arguments stay on the stack meanwhile, so that the callee's temporaries lie above theirs. */
  private inline(routine: LoweredRoutine): void {
    const { stack, variables } = this;
    const depth = stack.length - routine.params.length;
    this.variables = variablesOf(routine, stack.slice(depth));
    this.add(untilReturn(routine));
    this.variables = variables;
    const [result] = routine.result === null ? [] : this.take(1);
    if (result === undefined) return void (stack.length = depth);
    const isSteady = !this.unsteady.has(result);
    if (!isSteady) this.copy(result, this.temporary(depth, routine.result!));
    stack.length = depth;
    stack.push(isSteady ? result : this.temporary(depth, routine.result!));
  }

  private callClosure({ signature, declaration, otherwise }: Instruction & { is: "closure" }): void {
    const operands = this.take(signature.params.length);
    const [foreign, target] = [newDraft(), this.newTarget(signature.result)];
    const depth = this.stack.length;
    this.goOn(End.Jump, []);
    Object.assign(this.draft!, { callee: this.numbering.ofFamily(declaration, signature), to: target.to });
    this.end(End.CallClosure, operands, [target.draft, foreign]);
    this.begin(foreign);
    this.add(otherwise);
    this.arrive(target, depth);
  }

  private addBlock(label: Label, type: ValueType | null, body: Code): void {
    const target = this.newTarget(type);
    const depth = this.stack.length;
    this.targets.set(label, target);
    this.add(body);
    this.arrive(target, depth);
  }

  private newTarget(type: ValueType | null): Target {
    this.steadyStack();
    return { draft: newDraft(), to: type === null ? NO_LOCAL : this.temporary(this.stack.length, type) };
  }

  private arrive(target: Target, depth: number): void {
    this.jump(target);
    this.stack.length = depth;
    if (target.to !== NO_LOCAL) this.stack.push(target.to);
    this.begin(target.draft);
  }

  private jump({ draft, to }: Target): void {
    if (this.draft === null) return;
    if (to !== NO_LOCAL) this.copy(this.take(1)[0], to);
    this.end(End.Jump, [], [draft]);
  }

  /** Goes to a block if the truth of the value on the stack is `when`. */
  private branch(target: Draft, when: boolean): void {
    const other = newDraft();
    const [condition] = this.take(1);
    const last = this.draft!.steps.at(-1);
    if (
      last?.name === "i32.eqz" &&
      last.to === condition &&
      condition === this.temporary(this.stack.length, ValueType.I32)
    ) {
      this.stack.push(this.draft!.steps.pop()!.operands[0]);
      return this.branch(target, !when);
    }
    this.end(End.Branch, [condition], when ? [target, other] : [other, target]);
    this.begin(other);
  }

  private goOn(end: End, operands: Operand[]): void {
    const next = newDraft();
    this.end(end, operands, [next]);
    this.begin(next);
  }

  private end(end: End, operands: Operand[], next: Draft[]): void {
    Object.assign(this.draft!, { end, operands, next });
    for (const draft of next) this.reached.add(draft);
    this.draft = null;
  }

  private begin(draft: Draft): void {
    if (this.reached.has(draft)) this.drafts.push((this.draft = draft));
  }

  /** A variable that waits on the stack must keep its value while what follows sets it. */
  private steadyStack(): void {
    this.stack.forEach((operand, depth) => {
      if (!this.unsteady.has(operand)) return;
      const to = (this.stack[depth] = this.temporary(depth, this.typeOf(operand)));
      if (to !== operand) this.step({ does: Does.Copy, operands: [operand], to });
    });
  }

  /** A result goes on the stack. */
  private step(step: Partial<Step>, result: ValueType | null = null): void {
    const blank = { does: Does.Copy, name: "", operands: [], to: this.pushTemporary(result) };
    this.draft!.steps.push({ ...blank, number: 0, writer: Writer.Nobody, area: 0, ...step });
  }

  private take(count: number): Operand[] {
    if (this.stack.length < count) throw new Error("an instruction lacks an operand");
    return this.stack.splice(this.stack.length - count);
  }

  private pushConstant(type: ValueType, number: number): void {
    const value = Object.is(number, -0) ? "-0" : String(number);
    const known = this.constants.findIndex((other) => other.type === type && other.value === value);
    this.stack.push(~(known >= 0 ? known : this.constants.push({ type, value }) - 1));
  }

  private pushTemporary(type: ValueType | null): number {
    if (type === null) return NO_LOCAL;
    const local = this.temporary(this.stack.length, type);
    this.stack.push(local);
    return local;
  }

  private temporary(depth: number, type: ValueType): number {
    const key = `${depth} ${type}`;
    if (!this.temporaries.has(key)) this.temporaries.set(key, this.newLocal(type, false));
    return this.temporaries.get(key)!;
  }

  private operandOf(local: Local): Operand {
    const { operands, assignments } = this.variables;
    if (!operands.has(local)) operands.set(local, this.newLocal(local.type, assignments.get(local) === 1));
    return operands.get(local)!;
  }

  private newLocal(type: ValueType, isSteady = true): number {
    if (!isSteady) this.unsteady.add(this.locals.length);
    return this.locals.push(type) - 1;
  }

  private typeOf(operand: Operand): ValueType {
    return operand < 0 ? this.constants[~operand].type : this.locals[operand];
  }
}

function variablesOf(routine: LoweredRoutine, args: Operand[]): Variables {
  const assignments = new Map<Local, number>();
  forEachInstruction(routine.body, (one) => {
    if (one.is === "set" || one.is === "tee") assignments.set(one.local, (assignments.get(one.local) ?? 0) + 1);
  });
  return { operands: new Map(routine.locals.map((local, at) => [local, args[at]])), assignments };
}
