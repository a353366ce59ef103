import { ValueType } from "../../wasm/opcodes";
import type { Signature } from "./tree";

/** Those before `Store` have no effect but their value. */
export const enum Step {
  I32,
  I64,
  F64,
  Get,
  Operate,
  Load,
  Drop,
  Store,
  Set,
  Call,
  CallIndirect,
  Open,
  End,
  Jump,
  JumpIf,
  Dispatch,
  /** One that never goes on, by its name. */
  Stop,
  /** Has been taken out. */
  Nothing,
}

/** All have one shape. Fitting is over before V8 has optimised much, and unoptimised code is quick only on one. */
export interface Instruction {
  is: Step;
  /** How many values it takes from the stack and gives to it. */
  readonly takes: number;
  readonly gives: number;
  /** Of a call: nothing takes its result. */
  isDropped: boolean;
  /** A value, local, offset, function or signature. For a jump, a `Likelihood`. */
  readonly operand: number;
  /** Of an operation, as in WebAssembly's text format. */
  readonly name: string;
  readonly labels: readonly Label[];
}

export const enum Likelihood {
  Rare,
  Usual,
  Unknown,
}

/** The end of a block, or the start of a loop. */
export class Label {
  uses = 0;
  /** Its place among the blocks around an instruction, for whoever is walking them. */
  level = 0;
  readonly alone: readonly Label[] = [this];

  constructor(
    public type: ValueType | null,
    readonly isLoop: boolean,
    /** The place of its `Open`, and how many values were then on the stack. */
    readonly start: number,
    readonly depth: number,
  ) {}
}

const NO_LABELS: readonly Label[] = [];
const NOWHERE = -1;

/** One function's instructions, as they are written. Whatever control cannot reach is left out. */
export class Body {
  readonly instructions: Instruction[] = [];
  isReachable = true;
  private depth = 0;
  /** How many values the latest jump left behind. */
  private depthAtJump = 0;
  private readonly fault = this.open(null);

  constructor(
    readonly signatures: readonly Signature[],
    readonly signature: number,
    /** The parameters come first. */
    readonly locals: ValueType[] = [...signatures[signature].params],
  ) {}

  /** The place of the latest instruction, if it is a constant. */
  get latestConstant(): number {
    return this.isReachable && this.last.is <= Step.F64 ? this.instructions.length - 1 : NOWHERE;
  }

  constant(type: ValueType, value: number): void {
    this.add(type === ValueType.I32 ? Step.I32 : type === ValueType.F64 ? Step.F64 : Step.I64, 0, 1, value);
  }

  get(local: number): void {
    this.add(Step.Get, 0, 1, local);
  }

  set(local: number): void {
    this.add(Step.Set, 1, 0, local);
  }

  /** `constantAt` is the place of an operand that is a constant. */
  operate(name: string, arity: number, constantAt = NOWHERE): void {
    this.add(Step.Operate, arity, 1, constantAt, name);
  }

  load(name: string, offset: number): void {
    this.add(Step.Load, 1, 1, offset, name);
  }

  store(name: string, offset: number): void {
    this.add(Step.Store, 2, 0, offset, name);
  }

  drop(): void {
    if (this.isReachable && this.last.is <= Step.Get) this.takeBack();
    else this.add(Step.Drop, 1, 0, 0);
  }

  /** Callouts are numbered first, and then the module's own functions. */
  call(callee: number, signature: number): void {
    const { params, result } = this.signatures[signature];
    this.add(Step.Call, params.length, result === null ? 0 : 1, callee);
  }

  /** The place in the table follows the arguments. */
  callIndirect(signature: number): void {
    const { params, result } = this.signatures[signature];
    this.add(Step.CallIndirect, params.length + 1, result === null ? 0 : 1, signature);
  }

  open(type: ValueType | null, isLoop = false): Label {
    const label = new Label(type, isLoop, this.isReachable ? this.instructions.length : NOWHERE, this.depth);
    this.add(Step.Open, 0, 0, 0, "", label.alone);
    return label;
  }

  /** A block that only its last step jumps to needs no label. */
  close(label: Label): void {
    if (label.start === NOWHERE) return;
    const { last, instructions } = this;
    if (last.is === Step.Jump && last.labels[0] === label && !label.isLoop && this.depthAtJump === label.depth) {
      this.takeBack();
      label.uses--;
      this.isReachable = true;
    }
    if (label.uses === 0) {
      instructions[label.start].is = Step.Nothing;
      return;
    }
    const neverEnds = label.isLoop && !this.isReachable;
    this.isReachable = true;
    this.depth = label.depth;
    this.add(Step.End, 0, label.type === null ? 0 : 1, 0, "", label.alone);
    if (neverEnds) this.trap();
  }

  jump(label: Label): void {
    if (!this.isReachable) return;
    label.uses++;
    this.add(Step.Jump, label.type === null ? 0 : 1, 0, 0, "", label.alone);
    this.depthAtJump = this.depth;
    this.isReachable = false;
  }

  jumpIf(label: Label, likelihood: Likelihood): void {
    if (this.isReachable) label.uses++;
    this.add(Step.JumpIf, 1, 0, likelihood, "", label.alone);
  }

  /** Goes to the label with the number on the stack, or else to the first. */
  dispatch(labels: readonly Label[]): void {
    if (this.isReachable) for (const label of labels) label.uses++;
    this.add(Step.Dispatch, 1, 0, 0, "", labels);
    this.isReachable = false;
  }

  trapIf(): void {
    this.jumpIf(this.fault, Likelihood.Rare);
  }

  trap(): void {
    this.stop("unreachable", 0);
  }

  /** Ends the function, whose result is on the stack. */
  finish(): void {
    this.stop("return", this.signatures[this.signature].result === null ? 0 : 1);
    this.close(this.fault);
    this.trap();
  }

  /** If the value on the stack is only a local's, takes it off again and says which. */
  takeBackLocal(isWanted: (local: number) => boolean): number | undefined {
    const { last } = this;
    if (!this.isReachable || last.is !== Step.Get || !isWanted(last.operand)) return undefined;
    this.takeBack();
    return last.operand;
  }

  /** Takes a constant term out of the address on the stack, for the access to add. Neither term is ever negative. */
  takeBackOffset(): number {
    const { last } = this;
    if (!this.isReachable || last.name !== "i32.add" || last.operand === NOWHERE) return 0;
    const term = this.instructions[last.operand];
    if (term.operand < 0) return 0;
    this.instructions.pop();
    term.is = Step.Nothing;
    return term.operand;
  }

  /** Finds out what some code would do, and leaves none of it. It may jump only to labels of its own. */
  tryOut<T>(write: () => T): T {
    const { isReachable, depth, depthAtJump } = this;
    const { length } = this.instructions;
    const outcome = write();
    this.instructions.length = length;
    this.isReachable = isReachable;
    this.depth = depth;
    this.depthAtJump = depthAtJump;
    return outcome;
  }

  private get last(): Instruction {
    return this.instructions[this.instructions.length - 1];
  }

  private stop(name: string, takes: number): void {
    this.add(Step.Stop, takes, 0, 0, name);
    this.isReachable = false;
  }

  private takeBack(): void {
    const { takes, gives } = this.instructions.pop()!;
    this.depth += takes - gives;
  }

  private add(is: Step, takes: number, gives: number, operand: number, name = "", labels = NO_LABELS): void {
    if (!this.isReachable) return;
    this.instructions.push({ is, takes, gives, isDropped: false, operand, name, labels });
    this.depth += gives - takes;
  }
}
