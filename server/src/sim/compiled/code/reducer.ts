import { ValueType } from "../../wasm/opcodes";
import { Likelihood } from "./body";
import type { Body, Label } from "./body";
import { constantOf, distanceOf, either, exactly, fold, read, typeOfResult, withoutNull } from "./knowledge";
import type { Known } from "./knowledge";
import type { Specialiser } from "./specialiser";
import { childrenOf } from "./tree";
import type { Counted, Load, Node, Routine } from "./tree";

/** A local of the result, which goes unused if its value is a constant. */
export interface Variable {
  readonly type: ValueType;
  readonly local: number;
  readonly known: Known | undefined;
}

/** In place of a value: go to `label` if the value's truth is `when`. */
export interface Test {
  readonly when: boolean;
  readonly label: Label;
  readonly likelihood: Likelihood;
}

/** A block of the result, with what is known of the values that jumps bring to its end. */
export interface JumpTarget {
  readonly label: Label;
  known: Known | undefined;
  /** What becomes of those values, if they are not brought. */
  readonly test: Test | undefined;
}

/** One routine whose body is being copied. */
interface Frame {
  readonly routine: Routine;
  readonly variables: (Variable | undefined)[];
  readonly targets: JumpTarget[];
  /** Of all the routine's calls, about how many are this copy's. */
  readonly share: number;
  readonly outer: Frame | null;
}

const MOST_ROUNDS = 2;
/** A loop that calls nothing is written out for more. */
const MOST_PLAIN_ROUNDS = 8;
const NO_LOCAL = -1;
const NO_OPERAND = exactly(0);

export const constantVariable = (type: ValueType, value: number): Variable => ({
  type,
  local: NO_LOCAL,
  known: exactly(value),
});

/**
 * Makes one function of the result: copies a routine, working out all that the heap already settles.
 * A method that leaves a value on the stack returns what is known of it.
 */
export class Reducer {
  /** For each local, 1 if it is set in more than one place. */
  readonly isReassigned: number[];
  /** How many nodes have been looked at. */
  size = 0;
  private frame: Frame = null!;
  private readonly isStable = (local: number): boolean => this.isReassigned[local] === 0;

  constructor(
    private readonly specialiser: Specialiser,
    readonly body: Body,
  ) {
    this.isReassigned = body.locals.map(() => 0);
  }

  /** About how often this copy of the present routine has reached a counter. */
  count(counter: number): number {
    return this.specialiser.profile.count(counter) * this.frame.share;
  }

  isWithin(routine: Routine): boolean {
    let frame: Frame | null = this.frame;
    while (frame !== null && frame.routine !== routine) frame = frame.outer;
    return frame !== null;
  }

  /** Makes a value usable many times. */
  stabilise(node: Node, type: ValueType): Variable {
    const known = this.reduce(node);
    if (constantOf(known) !== undefined) {
      this.body.drop();
      return { type, local: NO_LOCAL, known };
    }
    return { type, local: this.body.takeBackLocal(this.isStable) ?? this.keep(type), known };
  }

  push({ type, local, known }: Variable): Known | undefined {
    const value = constantOf(known);
    if (value === undefined) this.body.get(local);
    else this.body.constant(type, value);
    return known;
  }

  inline(routine: Routine, args: Variable[], share: number, test?: Test): Known | undefined {
    const exit = this.open(this.body.signatures[routine.signature].result, test);
    const outer = this.frame;
    this.frame = { routine, variables: args.slice(), targets: [exit], share, outer };
    const known = this.reduce(routine.body, exit.test);
    this.frame = outer;
    return this.close(exit, known);
  }

  reduce(node: Node, test?: Test): Known | undefined {
    const { body, frame } = this;
    if (!body.isReachable) return undefined;
    this.size++;
    let known: Known | undefined;
    switch (node.is) {
      case "get":
        known = this.push(frame.variables[node.local] ?? this.variable(node.local));
        break;
      case "op":
        return this.operate(node.name, node.operands, test);
      case "load":
        known = this.load(node);
        break;
      case "const":
        body.constant(node.type, +node.value);
        known = exactly(+node.value);
        break;
      case "sequence": {
        const { nodes } = node;
        for (let index = 0; index < nodes.length - 1 && body.isReachable; index++) this.reduce(nodes[index]);
        return nodes.length === 0 ? undefined : this.reduce(nodes[nodes.length - 1], test);
      }
      case "set":
        this.assign(node.local, node.value);
        return undefined;
      case "block": {
        const target = (frame.targets[node.label] = this.open(node.type, test));
        return this.close(target, this.reduce(node.body, target.test));
      }
      case "jumpIf": {
        const likelihood = this.specialiser.profile.likelihoodOf(node.counter);
        return this.reduce(node.condition, { when: true, label: frame.targets[node.label].label, likelihood });
      }
      case "jump": {
        const target = frame.targets[node.label];
        this.jump(target, node.value && this.reduce(node.value, target.test));
        return undefined;
      }
      case "store": {
        this.address(node.base);
        const offset = node.offset + body.takeBackOffset();
        this.reduce(node.value);
        body.store(node.name, offset);
        return undefined;
      }
      case "call":
        return this.specialiser.calls.call(this, node, test);
      case "tee":
        known = this.push(this.assign(node.local, node.value));
        break;
      case "check":
        if (constantOf(this.reduce(node.fault)) === 0) body.drop();
        else body.trapIf();
        return undefined;
      case "callout":
        for (const argument of node.args) this.reduce(argument);
        body.call(node.callout, this.specialiser.manifest.calloutSignatures[node.callout]);
        break;
      case "loop":
        if (node.counted === undefined || !this.unroll(childrenOf(node.body), node.counted)) {
          const label = body.open(null, true);
          frame.targets[node.label] = { label, known: undefined, test: undefined };
          this.reduce(node.body);
          body.close(label);
        }
        return undefined;
      case "dispatch":
        this.dispatch(
          node.entry,
          node.labels.map((label) => frame.targets[label].label),
        );
        return undefined;
      case "closure":
        return this.specialiser.calls.callClosure(this, node, test);
    }
    return test === undefined ? known : this.finish(known, test);
  }

  /** Delivers the value on the stack, or does the test that is wanted of it. */
  finish(known: Known | undefined, test: Test | undefined): Known | undefined {
    if (test === undefined) return known;
    const { body } = this;
    const truth = truthOf(known);
    if (truth === undefined) {
      if (!test.when) body.operate("i32.eqz", 1);
      body.jumpIf(test.label, test.likelihood);
    } else {
      body.drop();
      if (truth === test.when) body.jump(test.label);
    }
    return undefined;
  }

  open(type: ValueType | null, test?: Test): JumpTarget {
    const label = this.body.open(test === undefined ? type : null);
    return { label, known: undefined, test: type === null ? undefined : test };
  }

  /** The value was reduced with the target's test. */
  jump(target: JumpTarget, known: Known | undefined): void {
    if (this.body.isReachable) target.known = target.label.uses === 0 ? known : either(target.known, known);
    this.body.jump(target.label);
  }

  close(target: JumpTarget, last: Known | undefined): Known | undefined {
    const { label } = target;
    const known = !this.body.isReachable ? target.known : label.uses === 0 ? last : either(target.known, last);
    this.body.close(label);
    return label.type === null ? undefined : label.uses === 0 ? known : this.settle(known, label.type);
  }

  /** A value that can only be one thing becomes that, after whatever working it out does besides. */
  private settle(known: Known | undefined, type: ValueType): Known | undefined {
    const value = constantOf(known);
    if (value !== undefined) {
      this.body.drop();
      this.body.constant(type, value);
    }
    return known;
  }

  private variable(local: number): Variable {
    const { variables, routine } = this.frame;
    const type = routine.locals[local];
    return (variables[local] ??= { type, local: this.newLocal(type, 1), known: undefined });
  }

  private newLocal(type: ValueType, isReassigned: number): number {
    this.isReassigned.push(isReassigned);
    return this.body.locals.push(type) - 1;
  }

  private keep(type: ValueType): number {
    const local = this.newLocal(type, 0);
    this.body.set(local);
    return local;
  }

  private assign(local: number, value: Node): Variable {
    const { routine, variables } = this.frame;
    if (!routine.reassigned.includes(local)) return (variables[local] = this.stabilise(value, routine.locals[local]));
    this.reduce(value);
    const variable = this.variable(local);
    this.body.set(variable.local);
    return variable;
  }

  /** Writes out a loop of a few rounds, such as one over a controller's media, whose items are then constants. */
  private unroll([test, round]: readonly Node[], { index, exit }: Counted): boolean {
    const { body } = this;
    const { routine, variables, targets } = this.frame;
    const [variable, target] = [variables[index], targets[exit]];
    const most = isPlain(round) ? MOST_PLAIN_ROUNDS : MOST_ROUNDS;
    const rounds = body.tryOut(() => {
      const { label } = (targets[exit] = this.open(null));
      for (let value = 0; value <= most; value++) {
        variables[index] = constantVariable(routine.locals[index], value);
        this.reduce(test);
        if (label.uses > 0) return label.uses === 1 && !body.isReachable ? value : undefined;
      }
      return undefined;
    });
    targets[exit] = target;
    for (let value = 0; value < (rounds ?? 0); value++) {
      variables[index] = constantVariable(routine.locals[index], value);
      this.reduce(round);
    }
    variables[index] = variable;
    return rounds !== undefined;
  }

  private operate(name: string, operands: readonly Node[], test: Test | undefined): Known | undefined {
    const { body } = this;
    if (operands.length === 0) {
      body.trap();
      return undefined;
    }
    if (name === "i32.eqz" && test !== undefined)
      return this.reduce(operands[0], { when: !test.when, label: test.label, likelihood: test.likelihood });
    if (name === "select") return this.select(operands, test);
    const a = this.reduce(operands[0]);
    if (name === "drop") {
      body.drop();
      return undefined;
    }
    const firstConstant = body.latestConstant;
    const b = operands.length === 1 ? NO_OPERAND : this.reduce(operands[1]);
    const known = fold(name, a, b);
    const value = constantOf(known);
    if (value !== undefined) {
      for (let count = operands.length; count > 0; count--) body.drop();
      body.constant(typeOfResult(name), value);
    } else if (name === "f64.mul" && constantOf(b) === 1) {
      body.drop();
    } else if (name === "f64.div" && hasExactReciprocal(constantOf(b))) {
      body.drop();
      body.constant(ValueType.F64, 1 / constantOf(b)!);
      body.operate("f64.mul", 2);
    } else {
      body.operate(name, operands.length, Math.max(firstConstant, body.latestConstant));
    }
    return this.finish(known, test);
  }

  /** The condition has no effect, so it can be looked at twice. */
  private select([first, second, condition]: readonly Node[], test: Test | undefined): Known | undefined {
    const { body } = this;
    const truth = truthOf(body.tryOut(() => this.reduce(condition)));
    const [a, b] = [first, second].map((operand, at) => {
      const known = this.reduce(operand);
      if (truth === (at === 1)) body.drop();
      return known;
    });
    if (truth !== undefined) return this.finish(truth ? a : b, test);
    this.reduce(condition);
    body.operate("select", 3);
    return this.finish(either(a, b), test);
  }

  private load(node: Load): Known | undefined {
    const { name } = node;
    const address = this.address(node.base);
    const array = node.array === undefined ? undefined : withoutNull(this.variable(node.array).known);
    const known = read(this.specialiser.heap, node, address, array);
    if (constantOf(known) !== undefined)
      return this.settle(known, name[0] === "f" ? ValueType.F64 : name[1] === "6" ? ValueType.I64 : ValueType.I32);
    const { body } = this;
    const offset = body.takeBackOffset();
    const distance = name === "i32.load" ? distanceOf(address, known) : undefined;
    if (distance === undefined) {
      body.load(name, node.offset + offset);
    } else {
      body.constant(ValueType.I32, distance + offset);
      body.operate("i32.add", 2, body.latestConstant);
    }
    return known;
  }

  /** Only a constant can be null here, which stands for the start of the heap. */
  private address(node: Node): Known | undefined {
    const known = this.reduce(node);
    return constantOf(known) === undefined ? this.settle(withoutNull(known), ValueType.I32) : known;
  }

  private dispatch(node: Node, labels: Label[]): void {
    const { body } = this;
    const entry = this.stabilise(node, ValueType.I32);
    const { known } = entry;
    const live = new Set(known?.isSure ? known.values.map((value) => labels[value] ?? labels[0]) : labels);
    const [first] = live;
    if (live.size === 1) return body.jump(first);
    const usual = known?.values.length === 1 ? labels[known.values[0]] : undefined;
    if (usual !== undefined) {
      this.push(entry);
      body.constant(ValueType.I32, labels.indexOf(usual));
      body.operate("i32.eq", 2);
      body.jumpIf(usual, Likelihood.Usual);
    }
    this.push(entry);
    body.dispatch(labels.map((label) => (live.has(label) ? label : first)));
  }
}

function isPlain(node: Node): boolean {
  return !["call", "callout", "closure", "loop"].includes(node.is) && childrenOf(node).every(isPlain);
}

function truthOf(known: Known | undefined): boolean | undefined {
  if (known === undefined || !known.isSure) return undefined;
  const canBeFalse = known.values.includes(0);
  return canBeFalse && known.values.length > 1 ? undefined : !canBeFalse;
}

function hasExactReciprocal(divisor = NaN): boolean {
  return 2 ** Math.round(Math.log2(divisor)) === divisor && divisor >= 1 && divisor < Infinity;
}
