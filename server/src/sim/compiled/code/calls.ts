import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import type { Copier } from "./copier";
import type { Caller } from "./frame";
import { withoutNull } from "./knowledge";
import { SAME } from "./operations";
import { End } from "./routine";
import type { Step } from "./routine";
import type { Usage } from "./profile";
import type { BusyGroup } from "./specialiser";
import { Is, Likelihood, Region } from "./values";
import type { Value } from "./values";

/** V8's time to compile a function grows faster than its size. In values and regions. */
const LARGEST_FUNCTION = 6000;
/** Calls that are this many times as frequent as hot ones still find room in a full function. */
const BUSIEST_CALLS = 100;
/** A larger closure gains little from being copied, and crowds out its caller's own calls. In steps. */
const LARGEST_CLOSURE = 400;
/** Of the calls of all the closures that might be meant, the share that a call must make for them to be copied into it. */
const MAIN_CALLER_SHARE = 0.15;
const MOST_TESTS = 20;

/** Decides what becomes of each call: a copy of the callee, or a call of a version of it. */
export class Calls {
  constructor(private readonly copier: Copier) {}

  call(caller: Caller, args: Value[]): void {
    const usage = caller.frame.usage.profile.of(caller.block.callee);
    const calls = callsBy(caller);
    const share = shareOf(usage, calls);
    if (this.hasRoomFor(caller, usage, calls) && usage.isWorthInlining(calls, calls / caller.frame.share))
      this.copier.inline(usage, args, share, caller);
    else this.callVersion(caller, this.copier.specialiser.versionFor(usage, args, share), usage, args);
  }

  callOut({ number }: Step, args: Value[]): Value | null {
    const { graph, specialiser } = this.copier;
    const { calloutSignatures, resume } = specialiser.manifest;
    return this.addCall(Is.CallIndirect, calloutSignatures[number], [...args, graph.word(resume + 1 + number)]);
  }

  callClosure(caller: Caller, args: Value[]): void {
    const { specialiser } = this.copier;
    const { familySignatures } = specialiser.manifest;
    const family = caller.block.callee;
    const known = withoutNull(args[0].known);
    const groups = new Set(known?.values.map((record) => specialiser.workshop.groups.of(record)));
    const possible = specialiser.busyGroups.filter(({ group }) =>
      known === undefined
        ? group.family === family
        : groups.has(group) && familySignatures[group.family] === familySignatures[family],
    );
    const calls = callsBy(caller);
    if (groups.size === 1 && possible.length === 1) {
      if (!known!.isSure) this.requireGroup(caller, possible[0], args[0]);
      this.enter(caller, possible[0], args, calls, true);
    } else if (possible.length > 0 && calls >= caller.frame.usage.profile.hot) {
      this.choose(caller, possible, args, calls);
    } else {
      this.callThroughTable(caller, args);
    }
  }

  /** A port's peer may change, and a tap may come between. */
  private requireGroup({ frame, at, locals }: Caller, { known, group }: BusyGroup, closure: Value): void {
    const { graph, arithmetic, accesses } = this.copier;
    const test =
      known.values.length === 1
        ? arithmetic.operate("i32.eq", closure, graph.word(known.values[0]))
        : arithmetic.operate("i32.eq", accesses.loadWord(closure, Header.ClosureGroup), graph.word(group.number));
    if (arithmetic.truthOf(test) !== true) this.copier.require(test, true, frame, at, locals);
  }

  /**
   * Tests for the likely groups in turn, and jumps by its number for the others. A host foresees tests better than such a
   * jump, and one that guards against Spectre may only expect a jump to go where it last went.
   */
  private choose(caller: Caller, groups: BusyGroup[], args: Value[], calls: number): void {
    const { copier } = this;
    const { graph, arithmetic, accesses } = copier;
    const all = groups.reduce((sum, { usage }) => sum + usage.calls, 0);
    // Otherwise most of these closures only look like the ones that are called here.
    const mayCopy = calls >= MAIN_CALLER_SHARE * all;
    const enter = (busy: BusyGroup): void => this.enter(caller, busy, args, Math.min(calls, busy.usage.calls), mayCopy);
    const number = accesses.loadWord(args[0], Header.ClosureGroup);
    const others = groups.toSorted((a, b) => b.usage.calls - a.usage.calls);
    for (let tests = 0; tests < MOST_TESTS && others.length > 0; tests++) {
      const busy = others.shift()!;
      const test = arithmetic.operate("i32.eq", number, graph.word(busy.group.number));
      const ways = copier.fork(test, Likelihood.Unknown);
      graph.begin(ways[0]);
      enter(busy);
      graph.begin(ways[1]);
    }
    if (others.length > 0) {
      const ways = new Map(others.map(({ group }) => [group.number, new Region(graph.region)]));
      const none = new Region(graph.region);
      graph.end(
        End.Switch,
        number,
        Array.from({ length: Math.max(...ways.keys()) + 1 }, (_, place) => ways.get(place) ?? none),
      );
      for (const busy of others) {
        graph.begin(ways.get(busy.group.number)!);
        enter(busy);
      }
      graph.begin(none);
    }
    this.callThroughTable(caller, args);
  }

  private enter(caller: Caller, busy: BusyGroup, given: Value[], calls: number, mayCopy: boolean): void {
    const { graph, specialiser } = this.copier;
    const { usage, known } = busy;
    const closure = graph.resolve(given[0]);
    const isKnown = closure.is === Is.Constant;
    const args = given.with(
      0,
      isKnown ? closure : graph.settle(graph.add(Is.Operation, ValueType.I32, SAME, [closure]), known),
    );
    if (
      !mayCopy ||
      usage.size > LARGEST_CLOSURE ||
      !this.hasRoomFor(caller, usage, calls) ||
      !usage.isWorthInlining(calls)
    )
      return this.callVersion(caller, specialiser.versionOfGroup(busy), usage, args);
    busy.isCopied = true;
    this.copier.inline(usage, args, shareOf(usage, calls), caller);
  }

  private callThroughTable(caller: Caller, args: Value[]): void {
    const { copier } = this;
    const { graph, arithmetic, accesses } = copier;
    const { frame, block, locals } = caller;
    const signature = copier.specialiser.manifest.familySignatures[block.callee];
    const found = accesses.loadWord(args[0], Header.ClosureSignature);
    const isCompiled = arithmetic.operate("i32.eq", found, graph.word(signature + 1));
    const ways = copier.fork(isCompiled, Likelihood.Unknown);
    copier.beginWay(ways, isCompiled, false);
    copier.goTo(frame, block.next[1], locals.slice());
    copier.beginWay(ways, isCompiled, true);
    const code = accesses.loadWord(args[0], Header.ClosureCode);
    copier.returnTo(caller, this.addCall(Is.CallIndirect, signature, [...args, code]));
  }

  private callVersion(caller: Caller, version: number, { routine }: Usage, args: Value[]): void {
    this.copier.returnTo(caller, this.addCall(Is.Call, routine.signature, args, version));
  }

  private addCall(is: Is, signature: number, operands: Value[], number = signature): Value | null {
    const { graph, accesses, specialiser } = this.copier;
    const { result } = specialiser.manifest.signatures[signature];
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

function shareOf(usage: Usage, calls: number): number {
  return Math.min(1, calls / usage.calls) || 0;
}
