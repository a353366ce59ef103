import { ValueType } from "../../wasm/opcodes";
import type { ClosureGroup } from "../closure-groups";
import { Header } from "../manifest";
import type { Copier } from "./copier";
import type { Caller } from "./frame";
import { withoutNull } from "./knowledge";
import { SAME } from "./operations";
import type { Usage } from "./profile";
import { End } from "./routine";
import type { Step } from "./routine";
import { Is, Likelihood, Region } from "./values";
import type { Value } from "./values";
import type { Writing } from "./versions";

/** V8's time to compile a function grows faster than its size. In values and regions. */
const LARGEST_FUNCTION = 6000;
/** Calls that are this many times as frequent as hot ones still find room in a full function. */
const BUSIEST_CALLS = 100;
/** A larger closure gains little from being copied, and crowds out its caller's own calls. In steps. */
const LARGEST_CLOSURE = 400;
/** Of the calls of all the closures that might be meant, the share that a call must make for them to be copied into it. */
const MAIN_CALLER_SHARE = 0.15;
const MOST_TESTS = 14;

/** Decides what becomes of each call: a copy of the callee, or a call of a version of it. */
export class Calls {
  constructor(
    private readonly copier: Copier,
    private readonly writing: Writing,
  ) {}

  call(caller: Caller, args: Value[]): void {
    const { frame, block } = caller;
    const usage = frame.usage.profile.of(block.callee);
    const calls = callsBy(caller);
    const share = usage.shareOf(calls);
    if (this.hasRoomFor(caller, usage, calls) && usage.isWorthInlining(calls, frame.shareOfFunction))
      return this.copier.inline(usage, args, share, caller);
    const { references } = usage.routine;
    const known = args.map(({ known }, at) => (known?.isSure && references.includes(at) ? known : undefined));
    const version = this.copier.workshop.versions.of(usage, known);
    this.callVersion(caller, { version, share, group: undefined }, args);
  }

  callOut({ number }: Step, args: Value[]): Value | null {
    const { graph, workshop } = this.copier;
    const { calloutSignatures, resume } = workshop.manifest;
    return this.addCall(Is.CallIndirect, calloutSignatures[number], [...args, graph.word(resume + 1 + number)]);
  }

  callClosure(caller: Caller, args: Value[]): void {
    const { specialiser, workshop } = this.copier;
    const known = withoutNull(args[0].known);
    const isPossible = possibleGroups(workshop.manifest.familySignatures, caller.block.callee, known?.values);
    const possible = specialiser.busyGroups.filter(isPossible);
    const calls = callsBy(caller);
    if (possible.length === 1 && known?.values.every((record) => possible[0].records.includes(record))) {
      const closure = known.isSure ? args[0] : this.requireGroup(caller, possible[0], args[0]);
      return this.enter(caller, possible[0], args.with(0, closure), calls, true);
    }
    this.writing.choices.push({ isPossible, groups: possible.length });
    if (possible.length > 0 && calls >= workshop.counts.hot) this.choose(caller, possible, args, calls);
    else this.callThroughTable(caller, args);
  }

  /** A port's peer may change, and a tap may come between. Returns the closure, in the form of which most is known. */
  private requireGroup({ frame, at, locals }: Caller, { number }: ClosureGroup, closure: Value): Value {
    const { graph, arithmetic, accesses } = this.copier;
    const expected = accesses.expectationOf(closure);
    const test =
      expected === undefined
        ? arithmetic.operate("i32.eq", accesses.loadWord(closure, Header.ClosureGroup), graph.word(number))
        : arithmetic.operate("i32.eq", closure, expected);
    if (graph.truthOf(test) !== true) this.copier.require(test, true, frame, at, locals);
    return expected ?? closure;
  }

  /**
   * Tests for the likely groups in turn, and jumps by its number for the others. A host foresees tests better than such a
   * jump, and one that guards against Spectre may only expect a jump to go where it last went.
   */
  private choose(caller: Caller, groups: ClosureGroup[], args: Value[], calls: number): void {
    const { copier } = this;
    const { graph, arithmetic, accesses } = copier;
    // Otherwise most of these closures only look like the ones that are called here.
    const mayCopy = calls >= MAIN_CALLER_SHARE * groups.reduce((sum, group) => sum + group.calls, 0);
    const enter = (group: ClosureGroup): void => this.enter(caller, group, args, Math.min(calls, group.calls), mayCopy);
    const number = accesses.loadWord(args[0], Header.ClosureGroup);
    const others = groups.toSorted((a, b) => b.calls - a.calls);
    for (const group of others.splice(0, MOST_TESTS)) {
      const ways = copier.fork(arithmetic.operate("i32.eq", number, graph.word(group.number)), Likelihood.Unknown);
      graph.begin(ways[0]);
      enter(group);
      graph.begin(ways[1]);
    }
    if (others.length > 0) {
      const ways = new Map(others.map((group) => [group.number, new Region(graph.region)]));
      const none = new Region(graph.region);
      const next = Array.from({ length: Math.max(...ways.keys()) + 1 }, (_, place) => ways.get(place) ?? none);
      graph.end(End.Switch, number, next);
      for (const group of others) {
        graph.begin(ways.get(group.number)!);
        enter(group);
      }
      graph.begin(none);
    }
    this.callThroughTable(caller, args);
  }

  private enter(caller: Caller, group: ClosureGroup, given: Value[], calls: number, mayCopy: boolean): void {
    const { graph, specialiser } = this.copier;
    const usage = specialiser.usageOf(group);
    const closure = graph.resolve(given[0]);
    const known = { values: group.records, isSure: true };
    const isKnown = closure.known?.isSure && closure.known.values.every((record) => group.records.includes(record));
    const args = given.with(
      0,
      isKnown ? closure : graph.settle(graph.add(Is.Operation, ValueType.I32, SAME, [closure]), known),
    );
    const fits = mayCopy && usage.size <= LARGEST_CLOSURE && this.hasRoomFor(caller, usage, calls);
    if (!fits || !usage.isWorthInlining(calls, usage.shareOf(group.calls)))
      return this.callVersion(caller, specialiser.versionOfGroup(group), args);
    this.writing.copied.push(group);
    this.copier.inline(usage, args, usage.shareOf(calls), caller);
  }

  private callThroughTable(caller: Caller, args: Value[]): void {
    const { copier } = this;
    const { graph, arithmetic, accesses } = copier;
    const { frame, block, locals } = caller;
    const signature = copier.workshop.manifest.familySignatures[block.callee];
    const found = accesses.loadWord(args[0], Header.ClosureSignature);
    const ways = copier.fork(arithmetic.operate("i32.eq", found, graph.word(signature + 1)), Likelihood.Unknown);
    graph.begin(ways[1]);
    copier.goTo(frame, block.next[1], locals.slice());
    graph.begin(ways[0]);
    const code = accesses.loadWord(args[0], Header.ClosureCode);
    copier.returnTo(caller, this.addCall(Is.CallIndirect, signature, [...args, code]));
  }

  private callVersion(caller: Caller, callee: Writing["callees"][number], args: Value[]): void {
    const { routine, number } = callee.version;
    this.writing.callees.push(callee);
    this.copier.returnTo(
      caller,
      this.addCall(Is.Call, this.copier.workshop.routineAt(routine).signature, args, number),
    );
  }

  private addCall(is: Is, signature: number, operands: Value[], number = signature): Value | null {
    const { graph, accesses, workshop } = this.copier;
    const { result } = workshop.manifest.signatures[signature];
    const call = graph.add(is, result, null, operands, number);
    accesses.forgetAll();
    return result === null ? null : call;
  }

  private hasRoomFor({ frame }: Caller, usage: Usage, calls: number): boolean {
    const largest = calls >= BUSIEST_CALLS * usage.profile.hot ? 2 * LARGEST_FUNCTION : LARGEST_FUNCTION;
    return (this.copier.graph.time < largest || usage.isTiny) && !frame.isWithin(usage);
  }
}

/** About how often this copy makes the call. */
function callsBy({ frame, at }: Caller): number {
  return frame.usage.counts[at] * frame.share;
}

/** It outlives the fitting, so it is made where it can keep nothing else alive. */
function possibleGroups(
  signatures: readonly number[],
  family: number,
  records: readonly number[] | undefined,
): (group: ClosureGroup) => boolean {
  if (records === undefined) return (group) => group.family === family;
  return (group) =>
    signatures[group.family] === signatures[family] && group.records.some((one) => records.includes(one));
}
