import { ValueType } from "../../wasm/opcodes";
import { Accesses } from "./accesses";
import { Arithmetic } from "./arithmetic";
import { Calls } from "./calls";
import { Conversions } from "./conversions";
import { Exits } from "./exits";
import { Frame } from "./frame";
import type { Arrival, Caller, Locals } from "./frame";
import { Graph } from "./graph";
import { assume, suppose } from "./inference";
import { either } from "./knowledge";
import { Loops } from "./loops";
import { Verb } from "./operations";
import type { Usage } from "./profile";
import { covering } from "./ranges";
import { Does, End, NO_LOCAL, Passage } from "./routine";
import type { Block, Operand, Step } from "./routine";
import type { Specialiser, Workshop } from "./specialiser";
import { Is, Likelihood, NO_VALUES, Region } from "./values";
import type { Value } from "./values";
import type { Version } from "./versions";

/** Makes one fitted function: copies the paths of a routine that have run, working out all that the heap already settles. */
export class Copier {
  readonly graph = new Graph();
  readonly arithmetic = new Arithmetic(this.graph);
  readonly workshop: Workshop;
  readonly accesses: Accesses;
  readonly exits: Exits;
  private readonly calls: Calls;
  private readonly loops: Loops;
  private readonly conversions = new Conversions(this);

  constructor(
    readonly specialiser: Specialiser,
    version: Version,
  ) {
    this.workshop = specialiser.workshop;
    this.accesses = new Accesses(this.graph, this.arithmetic, this.workshop.heap);
    this.exits = new Exits(this, version.exits);
    this.calls = new Calls(this, version.writing!);
    this.loops = new Loops(this);
  }

  /** `share` is about how many of all the routine's calls are this copy's. */
  inline(usage: Usage, args: readonly Value[], share: number, caller: Caller | null): void {
    const frame = new Frame(usage, share, caller);
    this.exits.open(frame);
    const locals: Locals = new Array(frame.routine.locals.length).fill(null);
    for (let at = 0; at < args.length; at++) locals[at] = args[at];
    this.copyBlock(frame, 0, locals);
    this.copyBlocks(frame, 1, frame.routine.blocks.length - 1);
    this.exits.close(frame);
  }

  /** Those of them that something has gone to. */
  copyBlocks(frame: Frame, first: number, last: number): void {
    for (let at = first; at <= last; at++) {
      if (frame.arrivals[at] === null) continue;
      const { loop } = frame.routine.blocks[at];
      if (loop === null) this.copyBlock(frame, at, this.merge(frame, at));
      else this.loops.copy(frame, at, loop);
      at = loop?.last ?? at;
    }
  }

  copyBlock(frame: Frame, at: number, locals: Locals): void {
    const block = frame.routine.blocks[at];
    if (block.steps.length > 0) this.copySteps(frame, block.steps, locals);
    this.copyEnd(frame, at, locals);
  }

  copySteps(frame: Frame, steps: readonly Step[], locals: Locals): void {
    for (let at = 0; at < steps.length; at++) {
      const value = this.copyStep(frame, steps[at], locals);
      if (steps[at].to !== NO_LOCAL) locals[steps[at].to] = value;
    }
  }

  valueOf(frame: Frame, operand: Operand, locals: Locals): Value {
    if (operand >= 0) {
      const value = locals[operand]!;
      return value.range.region === null ? value : this.graph.resolve(value);
    }
    const known = frame.constants[~operand];
    if (known !== null) return known;
    const { type, value } = frame.routine.constants[~operand];
    return (frame.constants[~operand] = this.graph.constant(type, +value));
  }

  /** Ends the present region by going to a block. One that does next to nothing is passed through on the spot. */
  goTo(frame: Frame, at: number, locals: Locals): void {
    const block = frame.routine.blocks[at];
    if (frame.isExit(at)) return this.exits.leave(frame, at, locals);
    if (block.passage === Passage.Free) return this.copyBlock(frame, at, locals);
    if (block.passage === Passage.Test && this.settleTest(frame, at, locals)) return;
    const arrival = { region: this.graph.end(End.Jump), locals };
    if (frame.arrivals[at] === null) frame.arrivals[at] = [arrival];
    else frame.arrivals[at].push(arrival);
  }

  /** Goes on after a call, which may be made to return in several places. */
  returnTo(caller: Caller | null, result: Value | null): void {
    if (caller === null) return void this.graph.end(End.Return, result);
    const { frame, block } = caller;
    const locals = caller.locals.slice();
    if (block.to !== NO_LOCAL) locals[block.to] = result;
    this.goTo(frame, block.next[0], locals);
  }

  /** Goes on only if the test has this truth. Otherwise the general code takes over, at the start of a block. */
  require(test: Value, truth: boolean, frame: Frame, at: number, locals: Locals): void {
    const ways = this.fork(test, truth ? Likelihood.Usual : Likelihood.Rare);
    this.graph.begin(ways[truth ? 1 : 0]);
    this.exits.leave(frame, at, locals);
    this.beginWay(ways, test, truth);
  }

  /** Ends the present region with a branch, and returns its ways for true and false. */
  fork(test: Value, likelihood: Likelihood): Region[] {
    const { graph } = this;
    const ways = [new Region(graph.region), new Region(graph.region)];
    if (test.verb !== Verb.IsZero || !test.operation!.isOnWords)
      return graph.end(End.Branch, test, ways, likelihood).next as Region[];
    const opposite = likelihood === Likelihood.Unknown ? likelihood : 1 - likelihood;
    graph.end(End.Branch, test.operands[0], [ways[1], ways[0]], opposite);
    return ways;
  }

  beginWay(ways: Region[], test: Value, truth: boolean): void {
    this.graph.begin(ways[truth ? 0 : 1]);
    assume(this.graph, test, truth);
  }

  /** Begins a block where all that has gone to it meets, and returns its locals. */
  merge(frame: Frame, at: number): Locals {
    const { graph } = this;
    const arrivals = frame.arrivals[at]!;
    frame.arrivals[at] = null;
    const { locals } = arrivals[0];
    if (arrivals.length === 1) {
      graph.goOnFrom(arrivals[0].region);
      return locals;
    }
    const region = graph.beginAfter(arrivals.map(({ region }) => region));
    const differing = frame.routine.blocks[at].live.filter((local) =>
      arrivals.some((arrival) => arrival.locals[local] !== locals[local]),
    );
    if (differing.length === 0) return locals;
    for (const arrival of arrivals) arrival.region.handsOn = differing.map((local) => arrival.locals[local]!);
    region.merges = differing.map((local) => (locals[local] = this.mergeLocal(arrivals, local)));
    return locals;
  }

  private mergeLocal(arrivals: Arrival[], local: number): Value {
    const { graph } = this;
    const values = arrivals.map(({ locals }) => locals[local]!);
    const merged = graph.add(Is.Merge, values[0].type, null, NO_VALUES);
    const known = values.map((value) => value.known).reduce(either);
    merged.known = known?.values.length === 1 ? undefined : known;
    if (merged.type !== ValueType.F64) merged.range = values.map((value) => graph.rangeOf(value)).reduce(covering);
    return merged;
  }

  /** Takes a branch at once if this way to it settles it, or has just worked out its condition. */
  private settleTest(frame: Frame, at: number, before: Locals): boolean {
    const { graph } = this;
    const block = frame.routine.blocks[at];
    const { time, region } = graph;
    const locals = before.slice();
    this.copySteps(frame, block.steps, locals);
    const test = this.valueOf(frame, block.operands[0], locals);
    const isFresh = test.is === Is.Operation && test.region === region && test.time <= time;
    if (!isFresh && this.graph.truthOf(test) === undefined) return false;
    this.branch(frame, block, test, locals);
    return true;
  }

  private copyStep(frame: Frame, step: Step, locals: Locals): Value | null {
    const { arithmetic, accesses } = this;
    const { operands } = step;
    if (step.does === Does.Callout) return this.calls.callOut(step, this.valuesOf(frame, operands, locals));
    const a = this.valueOf(frame, operands[0], locals);
    const b = operands.length > 1 ? this.valueOf(frame, operands[1], locals) : null;
    const c = operands.length > 2 ? this.valueOf(frame, operands[2], locals) : null;
    switch (step.does) {
      case Does.Copy:
        return a;
      case Does.Operate:
        return c === null ? arithmetic.operate(step.name, a, b) : arithmetic.select(a, b!, c);
      case Does.Load:
        return accesses.load(step, a, b);
      case Does.Convert:
        return this.conversions.convert(step.number, a);
      case Does.Store:
        accesses.store(step, a, b!, c);
        return null;
      case Does.Check:
        if (this.graph.truthOf(a) === false) return null;
        this.graph.add(Is.Check, null, null, [a]);
        assume(this.graph, a, false);
        return null;
    }
  }

  private copyEnd(frame: Frame, at: number, locals: Locals): void {
    const block = frame.routine.blocks[at];
    const { end, operands, next } = block;
    if (end === End.Jump) return this.goTo(frame, next[0], locals);
    if (end === End.Trap) return void this.graph.end(End.Trap);
    if (end === End.Call) return this.calls.call({ frame, at, block, locals }, this.valuesOf(frame, operands, locals));
    if (end === End.CallClosure)
      return this.calls.callClosure({ frame, at, block, locals }, this.valuesOf(frame, operands, locals));
    const value = operands.length === 0 ? null : this.valueOf(frame, operands[0], locals);
    if (end === End.Return) return this.returnTo(frame.caller, value);
    if (end === End.Branch) return this.branch(frame, block, value!, locals);
    if (end === End.Suppose) return this.suppose(frame, block, value!, locals);
    if (end === End.Switch) return this.choose(frame, at, value!, locals);
    this.guess(frame, block, value!, locals);
  }

  private branch(frame: Frame, { next }: Block, test: Value, locals: Locals): void {
    const isExit = frame.isExit(next[0]);
    const truth = this.graph.truthOf(test);
    if (truth !== undefined) return this.goTo(frame, next[truth ? 0 : 1], locals);
    if (isExit !== frame.isExit(next[1])) {
      this.require(test, !isExit, frame, next[isExit ? 0 : 1], locals);
      return this.goTo(frame, next[isExit ? 1 : 0], locals);
    }
    const ways = this.fork(test, frame.usage.likelihoodOf(next));
    // The way that is copied next comes last, so that it needs no jump.
    const last = next[0] < next[1];
    this.beginWay(ways, test, !last);
    this.goTo(frame, next[last ? 1 : 0], locals.slice());
    this.beginWay(ways, test, last);
    this.goTo(frame, next[last ? 0 : 1], locals);
  }

  /** Both ways lead to the same place, so the test is made only if failing it is an exit. */
  private suppose(frame: Frame, { next }: Block, test: Value, locals: Locals): void {
    if (frame.isExit(next[0])) return this.copyBlock(frame, next[1], locals);
    if (frame.isExit(next[1]) && this.graph.truthOf(test) === undefined) {
      this.require(test, true, frame, next[1], locals);
      suppose(this.graph, test);
    }
    this.goTo(frame, next[0], locals);
  }

  /** Among the methods that a call may mean. */
  private choose(frame: Frame, at: number, entry: Value, locals: Locals): void {
    const { graph, arithmetic } = this;
    const { next } = frame.routine.blocks[at];
    const possible = entry.known?.isSure ? entry.known.values.map((value) => next[value] ?? next[0]) : next;
    const targets = [...new Set(possible)];
    if (targets.length === 1) return this.goTo(frame, targets[0], locals);
    const usual = targets.filter((target) => !frame.isExit(target));
    if (usual.length === 1 && usual[0] !== next[0]) {
      this.require(arithmetic.operate("i32.eq", entry, graph.word(next.indexOf(usual[0]))), true, frame, at, locals);
      return this.goTo(frame, usual[0], locals);
    }
    const ways = new Map(targets.map((target) => [target, new Region(graph.region)]));
    const regions = next.map((target) => ways.get(target) ?? ways.get(targets[0])!);
    graph.end(End.Switch, entry, regions);
    for (const [target, region] of ways) {
      graph.begin(region);
      this.goTo(frame, target, locals.slice());
    }
  }

  /** A field that only JavaScript writes, such as a core's model, most likely holds what it holds now. */
  private guess(frame: Frame, { next, operands }: Block, value: Value, locals: Locals): void {
    const expected = this.accesses.isSteady(value) ? this.accesses.expectationOf(value) : undefined;
    if (expected !== undefined) {
      const test = this.arithmetic.operate("i32.eq", value, expected);
      if (this.graph.truthOf(test) === undefined) this.require(test, true, frame, next[0], locals);
      if (this.graph.truthOf(test) === true) locals[operands[0]] = expected;
    }
    this.goTo(frame, next[0], locals);
  }

  private valuesOf(frame: Frame, operands: readonly Operand[], locals: Locals): Value[] {
    return operands.map((operand) => this.valueOf(frame, operand, locals));
  }
}
