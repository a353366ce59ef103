import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import { block, callThroughTable, i32, leave, op, sequence, word } from "./build";
import { withoutNull } from "./knowledge";
import type { Known } from "./knowledge";
import { constant, join } from "./reduced";
import type { Reduced, Test } from "./reduced";
import type { Reducer } from "./reducer";
import type { ClosureGroup, Specialiser } from "./specialiser";
import type { Call, ClosureCall, Node } from "./tree";

/** V8's time to compile a function grows faster than its size. In nodes. */
const LARGEST_FUNCTION = 6000;
const MOST_GUESSES = 2;

/** A way to make a call that is right if a condition holds. */
interface Guess {
  holds: Node;
  call(test: Test | undefined): Reduced;
}

/** Decides what becomes of each call: a copy of the callee, a call of a version of it, or one of the general code. */
export class Calls {
  constructor(private readonly specialiser: Specialiser) {}

  call(reducer: Reducer, node: Call, test: Test | undefined): Reduced {
    const { profile } = this.specialiser;
    const { routine, counter } = node;
    const given = node.args.map((argument) => reducer.reduce(argument));
    const { signature, locals, references } = this.specialiser.routineAt(routine);
    if (profile.count(counter) === 0 && !profile.isWorthInlining(node))
      return reducer.finish({ is: "indirect", signature, args: given, target: i32(routine) }, test);
    const setup: Reduced[] = [];
    const args = given.map((argument, at) => reducer.stabilise(argument, locals[at], setup));
    // A field that only JavaScript writes, such as a core's model, most likely holds what it holds now.
    const owner = references[0] === 0 && !profile.isTiny(routine) ? withoutNull(args[0].known) : undefined;
    if (owner === undefined || owner.isSure || owner.values.length > MOST_GUESSES)
      return join([...setup, this.enter(reducer, node, args, test)]);
    const guesses = owner.values.map((address) => ({
      holds: op("i32.eq", args[0], i32(address)),
      call: (wanted?: Test) => this.enter(reducer, node, [constant(ValueType.I32, address), ...args.slice(1)], wanted),
    }));
    return join([...setup, this.guess(reducer, signature, guesses, () => this.callVersion(routine, args, 0), test)]);
  }

  callClosure(reducer: Reducer, node: ClosureCall, test: Test | undefined): Reduced {
    const { specialiser } = this;
    const { signature, counter } = node;
    const args = node.args.map((argument) => reducer.reduce(argument));
    const [closure, ...rest] = args;
    const throughTable = (): Reduced => {
      const { label } = reducer.newTarget();
      reducer.newTarget(); // The call uses the next label too.
      return callThroughTable(signature, specialiser.resultOf(signature), args, reducer.reduce(node.otherwise), label);
    };
    const records = withoutNull(closure.known)?.values ?? [];
    const groups = [...new Set(records.map((record) => specialiser.groupOf(record)))];
    const usable = groups.filter((group) => group !== undefined).filter((group) => group.signature === signature);
    if (specialiser.profile.count(counter) === 0) return reducer.finish(throughTable(), test);
    if (usable.length === 0 || usable.length > MOST_GUESSES) {
      const possible =
        records.length > 0 ? usable : specialiser.allGroups.filter((group) => group.signature === signature);
      const isWorthIt = possible.length > 0 && specialiser.profile.isHot(reducer.count(counter));
      return reducer.finish(isWorthIt ? this.choose(reducer, possible, args, throughTable) : throughTable(), test);
    }
    const guesses = usable.map(({ routine, known, entry }): Guess => {
      const [only] = known.values;
      const isAlone = known.values.length === 1;
      const own = isAlone ? constant(ValueType.I32, only) : { ...closure, known };
      return {
        holds: isAlone ? op("i32.eq", closure, i32(only)) : op("i32.eq", word(closure, Header.ClosureCode), i32(entry)),
        call: (wanted) => this.enter(reducer, { routine, counter }, [own, ...rest], wanted),
      };
    });
    const isSettled = closure.known!.isSure && groups.length === 1;
    return isSettled ? guesses[0].call(test) : this.guess(reducer, signature, guesses, throughTable, test);
  }

  /** A jump by a closure's version, and a direct call, take half the work of a call through the table. */
  private choose(reducer: Reducer, groups: ClosureGroup[], args: Reduced[], otherwise: () => Reduced): Reduced {
    const { routineCount } = this.specialiser.manifest;
    const type = this.specialiser.resultOf(groups[0].signature);
    const [done, other] = [reducer.newTarget().label, reducer.newTarget().label];
    const cases = new Map(groups.map(({ entry }) => [entry - routineCount, reducer.newTarget().label]));
    const labels = Array.from({ length: Math.max(...cases.keys()) + 2 }, (_, place) => cases.get(place - 1) ?? other);
    let choice: Node = {
      is: "dispatch",
      entry: op("i32.sub", word(args[0], Header.ClosureCode), i32(routineCount - 1)),
      labels,
    };
    for (const [routine, label] of cases)
      choice = sequence(
        block(label, null, choice),
        leave(done, type, { is: "call", routine, args: [...args], counter: 0 }),
      );
    return block(done, type, block(other, null, choice), otherwise());
  }

  private guess(reducer: Reducer, signature: number, guesses: Guess[], otherwise: () => Reduced, test?: Test): Reduced {
    const type = this.specialiser.resultOf(signature);
    const done = reducer.newTarget(type === null ? undefined : test);
    const attempts = guesses.map(({ holds, call }, at) => {
      const next = reducer.newTarget();
      const miss = reducer.finish(holds, {
        when: false,
        target: next,
        isLikely: at === guesses.length - 1 ? false : undefined,
      });
      const made = call(done.test);
      const exit = type === null && !made.neverEnds ? join([made, reducer.jump(done)]) : reducer.jump(done, made);
      return reducer.close(next, null, join([miss, exit]));
    });
    return reducer.close(done, type, join([...attempts, reducer.finish(otherwise(), done.test)]));
  }

  private enter(reducer: Reducer, call: Pick<Call, "routine" | "counter">, args: Reduced[], test?: Test): Reduced {
    const { profile } = this.specialiser;
    const source = this.specialiser.routineAt(call.routine);
    const hasRoom = reducer.size < LARGEST_FUNCTION || profile.isTiny(call.routine);
    const isOpen = reducer.frames.some(({ routine }) => routine === source);
    const calls = reducer.count(call.counter);
    const share = Math.min(1, calls / profile.callsOf(call.routine)) || 0;
    if (hasRoom && !isOpen && profile.isWorthInlining(call, calls)) return reducer.inline(source, args, share, test);
    return reducer.finish(this.callVersion(call.routine, args, share), test);
  }

  private callVersion(routine: number, args: Reduced[], share: number): Reduced {
    const { references } = this.specialiser.routineAt(routine);
    const known = args.map(({ known }, at): Known | undefined =>
      known?.isSure && references.includes(at) ? known : undefined,
    );
    return { is: "call", routine: this.specialiser.versionOf(routine, known, share), args, counter: 0 };
  }
}
