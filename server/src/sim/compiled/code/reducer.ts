import { ValueType } from "../../wasm/opcodes";
import { i32, op } from "./build";
import { constantOf, either, exactly, fold, read, withoutNull } from "./knowledge";
import type { Known } from "./knowledge";
import { constant, join, placeOf, settle, withoutLastJump } from "./reduced";
import type { Reduced, JumpTarget, Test } from "./reduced";
import type { Specialiser } from "./specialiser";
import { childrenOf, EXIT, NOTHING } from "./tree";
import type { Counted, Load, Node, SourceRoutine } from "./tree";

/** One routine whose body is being copied. Each of its variables is a constant or a local of the result. */
interface Frame {
  routine: SourceRoutine;
  variables: Reduced[];
  targets: JumpTarget[];
  /** Of all the routine's calls, about how many are this copy's. */
  share: number;
}

const MOST_UNROLLED = 2;
const UNREACHABLE: Reduced = { is: "op", name: "unreachable", operands: [], neverEnds: true };

/** Makes one function of the result: copies a routine, working out all that the heap already settles. */
export class Reducer {
  readonly locals: ValueType[] = [];
  readonly reassigned = new Set<number>();
  /** The routines that are being copied, outermost first. */
  readonly frames: Frame[] = [];
  /** How many nodes have been looked at. */
  size = 0;
  private nextLabel = EXIT + 1;

  constructor(private readonly specialiser: Specialiser) {}

  /** About how often this copy of the present routine has reached a counter. */
  count(counter: number): number {
    return this.specialiser.profile.count(counter) * this.frames[this.frames.length - 1].share;
  }

  newLocal(type: ValueType, known?: Known): Reduced & { is: "get" } {
    return { is: "get", local: this.locals.push(type) - 1, known };
  }

  newTarget(test?: Test): JumpTarget {
    return { label: this.nextLabel++, uses: 0, known: undefined, test };
  }

  /** Makes a value usable many times: adds what stores it to `setup`, and returns a constant or a variable. */
  stabilise(value: Reduced, type: ValueType, setup: Reduced[]): Reduced {
    if (value.is === "const" || (value.is === "get" && !this.reassigned.has(value.local))) return value;
    const settled = constantOf(value.known);
    const variable = settled === undefined ? this.newLocal(type, value.known) : constant(type, settled);
    setup.push(variable.is === "get" ? { is: "set", local: variable.local, value } : op("drop", value));
    return variable;
  }

  /** A routine's body, given stable arguments. */
  inline(routine: SourceRoutine, args: Reduced[], share: number, test?: Test): Reduced {
    const exit = this.newTarget(test);
    this.frames.push({ routine, variables: [...args], targets: [exit], share });
    const body = this.reduce(routine.body, test);
    this.frames.pop();
    return this.close(exit, this.specialiser.resultOf(routine.signature), body);
  }

  reduce(node: Node, test?: Test): Reduced {
    this.size++;
    const { variables, targets } = this.frames[this.frames.length - 1];
    switch (node.is) {
      case "sequence":
        return this.sequence(node.nodes, test);
      case "block": {
        const target = (targets[node.label] = this.newTarget(node.type === null ? undefined : test));
        return this.close(target, node.type, this.reduce(node.body, target.test));
      }
      case "loop": {
        const unrolled = node.counted && this.unroll(childrenOf(node.body), node.counted);
        if (unrolled !== undefined) return unrolled;
        const { label } = (targets[node.label] = this.newTarget());
        const body = this.reduce(node.body);
        return { is: "loop", label, type: null, body, neverEnds: body.neverEnds };
      }
      case "jump": {
        const target = targets[node.label];
        return this.jump(target, node.value && this.reduce(node.value, target.test));
      }
      case "jumpIf": {
        const isLikely = this.specialiser.profile.isLikely(node.counter!);
        return this.reduce(node.condition, { when: true, target: targets[node.label], isLikely });
      }
      case "dispatch":
        return this.dispatch(
          this.reduce(node.entry),
          node.labels.map((label) => targets[label]),
        );
      case "check": {
        const fault = this.reduce(node.fault);
        return constantOf(fault.known) === 0 ? op("drop", fault) : { is: "check", fault };
      }
      case "const":
        return this.finish(constant(node.type, Number(node.value)), test);
      case "get":
        return this.finish(variables[node.local], test);
      case "set":
        return this.assign(node.local, this.reduce(node.value));
      case "tee":
        return this.finish(join([this.assign(node.local, this.reduce(node.value)), variables[node.local]]), test);
      case "op":
        if (node.name === "unreachable") return UNREACHABLE;
        if (node.name === "i32.eqz" && test !== undefined)
          return this.reduce(node.operands[0], { ...test, when: !test.when });
        return this.finish(
          this.operate(
            node.name,
            node.operands.map((operand) => this.reduce(operand)),
          ),
          test,
        );
      case "load":
        return this.finish(this.load(node, node.array === undefined ? undefined : variables[node.array].known), test);
      case "store": {
        const [base, offset] = placeOf(this.address(node.base), node.offset);
        return { is: "store", name: node.name, base, offset, value: this.pooled(this.reduce(node.value)) };
      }
      case "callout":
        return this.finish({ ...node, args: node.args.map((argument) => this.reduce(argument)) }, test);
      case "call":
        return this.specialiser.calls.call(this, node, test);
      case "closure":
        return this.specialiser.calls.callClosure(this, node, test);
      case "indirect":
        throw new Error("only specialised code calls through the table");
    }
  }

  /** Delivers a value, or does the test that is wanted of it. */
  finish(value: Reduced, test: Test | undefined): Reduced {
    if (test === undefined || value.neverEnds) return value;
    const { when, target, isLikely } = test;
    const values = value.known?.isSure ? value.known.values : [0, 1];
    const canJump = values.some((possible) => (possible !== 0) === when);
    if (!canJump) return op("drop", value);
    if (values.every((possible) => (possible !== 0) === when)) return join([op("drop", value), this.jump(target)]);
    target.uses++;
    return { is: "jumpIf", label: target.label, condition: when ? value : op("i32.eqz", value), isLikely };
  }

  /** `value` was reduced with the target's test. */
  jump(target: JumpTarget, value?: Reduced): Reduced {
    if (value?.neverEnds) return value;
    const brings = value !== undefined && target.test === undefined;
    if (brings) target.known = target.uses === 0 ? value.known : either(target.known, value.known);
    target.uses++;
    const leave: Reduced = { is: "jump", label: target.label, value: brings ? value : undefined, neverEnds: true };
    return value === undefined || brings ? leave : join([value, leave]);
  }

  /** Ends a block. One that only its last step jumps to needs no label. */
  close(target: JumpTarget, type: ValueType | null, body: Reduced): Reduced {
    const hasValue = type !== null && target.test === undefined;
    const known = body.neverEnds ? target.known : target.uses === 0 ? body.known : either(target.known, body.known);
    const shortened = withoutLastJump(body, target);
    if (target.uses === 0) return shortened;
    const result: Reduced = {
      is: "block",
      label: target.label,
      type: hasValue ? type : null,
      body: shortened,
      neverEnds: false,
    };
    return hasValue ? settle(result, known, type) : result;
  }

  private sequence(nodes: readonly Node[], test: Test | undefined): Reduced {
    const result: Reduced[] = [];
    for (let index = 0; index < nodes.length; index++) {
      const reduced = this.reduce(nodes[index], index === nodes.length - 1 ? test : undefined);
      if (reduced !== NOTHING) result.push(reduced);
      if (reduced.neverEnds) break;
    }
    return result.length === 0 ? NOTHING : join(result);
  }

  /** Writes out a loop of a few rounds, such as one over a controller's media, whose items are then constants. */
  private unroll([test, round]: readonly Node[], { index, exit }: Counted): Reduced | undefined {
    const { routine, variables, targets } = this.frames[this.frames.length - 1];
    const [variable, target] = [variables[index], targets[exit]];
    const setIndex = (value: number): Reduced => (variables[index] = constant(routine.locals[index], value));
    const trial = (targets[exit] = this.newTarget());
    let rounds = 0;
    let outcome: Reduced;
    do {
      setIndex(rounds);
      outcome = this.reduce(test);
    } while (trial.uses === 0 && ++rounds <= MOST_UNROLLED);
    targets[exit] = target;
    const copies: Reduced[] = [NOTHING];
    const isCounted = trial.uses === 1 && outcome.neverEnds === true;
    for (let value = 0; isCounted && value < rounds && !copies.at(-1)!.neverEnds; value++) {
      setIndex(value);
      copies.push(this.reduce(round));
    }
    variables[index] = variable;
    return isCounted ? join(copies) : undefined;
  }

  private assign(local: number, value: Reduced): Reduced {
    const { routine, variables } = this.frames[this.frames.length - 1];
    const type = routine.locals[local];
    if (routine.reassigned.includes(local)) {
      const variable = (variables[local] ??= this.newLocal(type)) as Node & { is: "get" };
      this.reassigned.add(variable.local);
      return { is: "set", local: variable.local, value };
    }
    const setup: Reduced[] = [];
    variables[local] = this.stabilise(value, type, setup);
    return setup[0] ?? NOTHING;
  }

  private operate(name: string, operands: Reduced[]): Reduced {
    const [a, b] = operands;
    const folded = operands.length > 2 ? undefined : fold(name, a.known, b === undefined ? exactly(0) : b.known);
    const settled = constantOf(folded?.[0]);
    if (settled !== undefined && a.is === "const" && (b ?? a).is === "const") return constant(folded![1], settled);
    const divisor = name === "f64.div" && b.is === "const" ? Number(b.value) : NaN;
    if (2 ** Math.round(Math.log2(divisor)) === divisor && divisor >= 1 && divisor < Infinity)
      return this.operate("f64.mul", [a, constant(ValueType.F64, 1 / divisor)]);
    const result: Node = { is: "op", name, operands: operands.map((operand) => this.pooled(operand)) };
    return folded === undefined ? result : settle(result, ...folded);
  }

  /** V8 takes three instructions to make a double, and one to load it. */
  private pooled(value: Reduced): Reduced {
    const isDouble = value.is === "const" && value.type === ValueType.F64 && value.value !== 0;
    return isDouble ? this.specialiser.loadOfDouble(Number(value.value)) : value;
  }

  private load(node: Load, array: Known | undefined): Reduced {
    const address = this.address(node.base);
    const known = read(this.specialiser.heap, node, address.known, withoutNull(array));
    const type = node.name[0] === "f" ? ValueType.F64 : node.name.startsWith("i64") ? ValueType.I64 : ValueType.I32;
    if (address.is === "const" && constantOf(known) !== undefined) return constant(type, constantOf(known)!);
    const [base, offset] = placeOf(address, node.offset);
    return settle({ ...node, base, offset }, known, type);
  }

  /** Only a constant can be null here, which stands for the start of the heap. */
  private address(node: Node): Reduced {
    const value = this.reduce(node);
    const known = withoutNull(value.known);
    return value.is === "const" || known === value.known ? value : settle({ ...value }, known, ValueType.I32);
  }

  private dispatch(entry: Reduced, targets: JumpTarget[]): Reduced {
    const possible = entry.known?.isSure ? entry.known.values : targets.keys();
    const live = new Set(Array.from(possible, (value) => targets[value] ?? targets[0]));
    const [first] = live;
    if (live.size === 1) return join([op("drop", entry), this.jump(first)]);
    const setup: Reduced[] = [];
    const value = this.stabilise(entry, ValueType.I32, setup);
    const usual = entry.known?.values.length === 1 ? targets[entry.known.values[0]] : undefined;
    if (usual !== undefined)
      setup.push(
        this.finish(op("i32.eq", value, i32(targets.indexOf(usual))), { when: true, target: usual, isLikely: true }),
      );
    for (const target of live) target.uses++;
    const labels = targets.map((target) => (live.has(target) ? target : first).label);
    return join([...setup, { is: "dispatch", entry: value, labels, neverEnds: true }]);
  }
}
