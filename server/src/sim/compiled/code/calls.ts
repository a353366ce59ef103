import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import { Likelihood } from "./body";
import { callThroughTable } from "./closure-call";
import { constantOf, withoutNull } from "./knowledge";
import type { Known } from "./knowledge";
import { constantVariable } from "./reducer";
import type { Reducer, Test, Variable } from "./reducer";
import type { ClosureGroup, Specialiser } from "./specialiser";
import type { Call, ClosureCall } from "./tree";

/** V8's time to compile a function grows faster than its size. In nodes. */
const LARGEST_FUNCTION = 6000;
/** Calls that are this many times as frequent as hot ones still find room in a full function. */
const BUSIEST_CALLS = 100;
/** Of the calls of all the closures that might be meant, the share that a call must make for them to be copied into it. */
const MAIN_CALLER_SHARE = 0.15;
const MOST_GUESSES = 2;

type Callee = Pick<Call, "routine" | "counter">;

/** A way to make a call that is right if the first argument is a certain address, or its closure has a certain code. */
interface Guess {
  callee: Callee;
  /** What the first argument then is. */
  first: Variable;
  code?: number;
}

/** Decides what becomes of each call: a copy of the callee, a call of a version of it, or one of the general code. */
export class Calls {
  constructor(private readonly specialiser: Specialiser) {}

  call(reducer: Reducer, node: Call, test: Test | undefined): Known | undefined {
    const { profile } = this.specialiser;
    const { routine, counter } = node;
    const { signature, locals, references } = this.specialiser.routineAt(routine);
    if (profile.count(counter) === 0) {
      for (const argument of node.args) reducer.reduce(argument);
      reducer.body.constant(ValueType.I32, routine);
      reducer.body.callIndirect(signature);
      return reducer.finish(undefined, test);
    }
    const args = node.args.map((argument, at) => reducer.stabilise(argument, locals[at]));
    // A field that only JavaScript writes, such as a core's model, most likely holds what it holds now.
    const owner = references[0] === 0 && !profile.isTiny(routine) ? withoutNull(args[0].known) : undefined;
    if (owner === undefined || owner.isSure || owner.values.length > MOST_GUESSES)
      return this.enter(reducer, node, args, test);
    const guesses = owner.values.map((address) => ({ callee: node, first: constantVariable(ValueType.I32, address) }));
    return this.guess(reducer, args, guesses, () => this.callVersion(reducer, routine, args, 0), test);
  }

  callClosure(reducer: Reducer, node: ClosureCall, test: Test | undefined): Known | undefined {
    const { specialiser } = this;
    const { body } = reducer;
    const { signature, counter } = node;
    const args = node.args.map((argument, at) => reducer.stabilise(argument, body.signatures[signature].params[at]));
    const [closure] = args;
    const push = (argument: number): void => void reducer.push(args[argument]);
    const throughTable = (): void => callThroughTable(body, signature, push, () => reducer.reduce(node.otherwise));
    const records = withoutNull(closure.known)?.values ?? [];
    const groups = [...new Set(records.map((record) => specialiser.groupOf(record)))];
    const usable = groups.filter((group) => group !== undefined).filter((group) => group.signature === signature);
    if (specialiser.profile.count(counter) === 0 || usable.length === 0 || usable.length > MOST_GUESSES) {
      const possible =
        records.length > 0 ? usable : specialiser.allGroups.filter((group) => group.signature === signature);
      if (possible.length > 0 && specialiser.profile.isHot(reducer.count(counter)))
        this.choose(reducer, possible, args, throughTable, reducer.count(counter));
      else throughTable();
      return reducer.finish(undefined, test);
    }
    const guesses = usable.map(({ routine, known, entry }) => ({
      callee: { routine, counter },
      first: { type: closure.type, local: closure.local, known: constantOf(closure.known) ? closure.known : known },
      code: entry,
    }));
    const isSettled = closure.known!.isSure && groups.length === 1;
    return isSettled
      ? this.enter(reducer, guesses[0].callee, args.with(0, guesses[0].first), test)
      : this.guess(reducer, args, guesses, throughTable, test);
  }

  /** A jump by a closure's version, and a direct call or a copy, take half the work of a call through the table. */
  private choose(
    reducer: Reducer,
    groups: ClosureGroup[],
    args: Variable[],
    otherwise: () => void,
    calls: number,
  ): void {
    const { manifest, module, profile } = this.specialiser;
    const { body } = reducer;
    const [{ signature }] = groups;
    const callsOf = ({ routine, share }: ClosureGroup): number => share * profile.callsOf(routine);
    // Otherwise most of these closures only look like the ones that are called here.
    const mayCopy = calls >= MAIN_CALLER_SHARE * groups.reduce((sum, group) => sum + callsOf(group), 0);
    const isConstant = constantOf(args[0].known) !== undefined;
    const done = body.open(body.signatures[signature].result);
    const other = body.open(null);
    const cases = new Map(groups.map(({ entry }) => [entry - manifest.routineCount, body.open(null)]));
    reducer.push(args[0]);
    body.load("i32.load", Header.ClosureCode);
    body.constant(ValueType.I32, manifest.routineCount - 1);
    body.operate("i32.sub", 2);
    body.dispatch(Array.from({ length: Math.max(...cases.keys()) + 2 }, (_, place) => cases.get(place - 1) ?? other));
    for (const group of groups.toReversed()) {
      const { entry, routine, known, share } = group;
      const version = entry - manifest.routineCount;
      const source = this.specialiser.routineAt(routine);
      body.close(cases.get(version)!);
      if (mayCopy && this.isWorthCopying(reducer, { routine, counter: source.counter }, callsOf(group))) {
        reducer.inline(source, isConstant ? args : args.with(0, { ...args[0], known }), share);
      } else {
        for (const argument of args) reducer.push(argument);
        body.call(module.ofRoutine(version), signature);
      }
      body.jump(done);
    }
    body.close(other);
    otherwise();
    body.close(done);
  }

  private guess(
    reducer: Reducer,
    args: Variable[],
    guesses: Guess[],
    otherwise: () => void,
    test: Test | undefined,
  ): Known | undefined {
    const { body } = reducer;
    const { signature } = this.specialiser.routineAt(guesses[0].callee.routine);
    const done = reducer.open(body.signatures[signature].result, test);
    guesses.forEach(({ callee, first, code }, at) => {
      const next = body.open(null);
      const address = constantOf(first.known);
      reducer.push(args[0]);
      if (address === undefined) body.load("i32.load", Header.ClosureCode);
      body.constant(ValueType.I32, address ?? code!);
      body.operate("i32.ne", 2);
      body.jumpIf(next, at === guesses.length - 1 ? Likelihood.Rare : Likelihood.Unknown);
      reducer.jump(done, this.enter(reducer, callee, args.with(0, first), done.test));
      body.close(next);
    });
    otherwise();
    return reducer.close(done, reducer.finish(undefined, done.test));
  }

  private enter(reducer: Reducer, callee: Callee, args: Variable[], test: Test | undefined): Known | undefined {
    const { profile } = this.specialiser;
    const source = this.specialiser.routineAt(callee.routine);
    const calls = reducer.count(callee.counter);
    const share = Math.min(1, calls / profile.callsOf(callee.routine)) || 0;
    if (this.isWorthCopying(reducer, callee, calls)) return reducer.inline(source, args, share, test);
    this.callVersion(reducer, callee.routine, args, share);
    return reducer.finish(undefined, test);
  }

  private isWorthCopying(reducer: Reducer, callee: Callee, calls: number): boolean {
    const { profile, routineAt } = this.specialiser;
    const largest = profile.isHot(calls / BUSIEST_CALLS) ? 2 * LARGEST_FUNCTION : LARGEST_FUNCTION;
    const hasRoom = reducer.size < largest || profile.isTiny(callee.routine);
    return hasRoom && !reducer.isWithin(routineAt(callee.routine)) && profile.isWorthInlining(callee, calls);
  }

  private callVersion(reducer: Reducer, routine: number, args: Variable[], share: number): void {
    const { specialiser } = this;
    const { references, signature } = specialiser.routineAt(routine);
    const known = args.map(({ known }, at) => (known?.isSure && references.includes(at) ? known : undefined));
    for (const argument of args) reducer.push(argument);
    reducer.body.call(specialiser.module.ofRoutine(specialiser.versionOf(routine, known, share)), signature);
  }
}
