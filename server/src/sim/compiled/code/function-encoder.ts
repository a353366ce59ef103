import { Bytes } from "../../wasm/bytes";
import { NO_RESULT, Op, ValueType } from "../../wasm/opcodes";
import type { Cells } from "./cells";
import { findLastUses } from "./lifetimes";
import { Hints } from "./module-encoder";
import { nest } from "./nesting";
import type { Scope } from "./nesting";
import { End } from "./routine";
import { Is, Likelihood, UNUSED } from "./values";
import type { Region, Value } from "./values";

/** One fitted function in WebAssembly's binary form. Locals are used again, since V8 goes through them all at each branch. */
export class FunctionEncoder {
  readonly code: Bytes;
  readonly hints = new Hints();
  private readonly body: Bytes;
  /** For each local, the latest value that it was given to. */
  private readonly holders: Value[];
  /** Those around the present instruction, within the block whose end stops the run. */
  private readonly scopes: Scope[] = [];
  /** By a region's place: the levels of the block that ends there, and of the loop that starts there. */
  private readonly blockLevels: Int32Array;
  private readonly loopLevels: Int32Array;

  constructor(
    regions: readonly Region[],
    parameters: readonly Value[],
    private readonly cells: Cells,
  ) {
    this.body = new Bytes(4 * regions[regions.length - 1].endsAt);
    this.holders = parameters.slice();
    parameters.forEach((parameter, local) => (parameter.local = local));
    this.blockLevels = new Int32Array(regions.length);
    this.loopLevels = new Int32Array(regions.length);
    findLastUses(regions);
    const opening = nest(regions);
    this.body.byte(Op.Block).byte(NO_RESULT);
    for (let place = 0; place < regions.length; place++) this.writeRegion(regions[place], opening[place]);
    this.body.byte(Op.End).byte(Op.Unreachable).byte(Op.End);
    this.code = new Bytes().locals(this.holders.slice(parameters.length).map(({ type }) => type!));
    this.hints.start = this.code.length;
    this.code.append(this.body.content);
  }

  private writeRegion(region: Region, opening: Scope[] | undefined): void {
    const { body, scopes } = this;
    for (let at = (opening?.length ?? 0) - 1; at >= 0; at--) {
      const scope = opening![at];
      (scope.isLoop ? this.loopLevels : this.blockLevels)[scope.region.place] = scopes.push(scope);
      body.byte(scope.isLoop ? Op.Loop : Op.Block).byte(NO_RESULT);
    }
    const { steps, place } = region;
    for (let at = 0; at < steps.length; at++)
      if (steps[at].is >= Is.Store || steps[at].lastUse !== UNUSED) this.writeStep(steps[at]);
    this.writeEnd(region);
    for (; scopes.length > 0 && scopes[scopes.length - 1].end === place + 1; scopes.pop()) body.byte(Op.End);
  }

  private writeStep(step: Value): void {
    const { body } = this;
    const { is, operands, operation, number } = step;
    for (let at = 0; at < operands.length; at++) this.push(operands[at]);
    if (operation !== null) body.append(operation.bytes);
    if (is === Is.Load || is === Is.Store) body.unsigned(number);
    else if (is === Is.Check) this.jumpIf(this.scopes.length, Likelihood.Rare);
    else if (is === Is.Call) body.indexed(Op.Call, number);
    else if (is === Is.CallIndirect) body.indexed(Op.CallIndirect, number).byte(0);
    if (step.lastUse !== UNUSED) this.set(step, step.time);
    else if (step.type !== null) body.byte(Op.Drop);
  }

  private writeEnd(region: Region): void {
    const { body } = this;
    const { end, operand, next, likelihood, place } = region;
    if (operand !== null) this.push(operand);
    if (end === End.Return) {
      body.byte(Op.Return);
    } else if (end === End.Trap) {
      body.byte(Op.Unreachable);
    } else if (end === End.Switch) {
      body.indexed(Op.BrTable, next.length);
      for (const target of [...next, next[0]]) body.unsigned(this.distance(region, target));
    } else if (end === End.Jump) {
      this.handOn(region);
      if (next[0].place !== place + 1) body.indexed(Op.Br, this.distance(region, next[0]));
    } else if (next[1].place === place + 1) {
      this.jumpIf(this.distance(region, next[0]), likelihood);
    } else {
      body.byte(Op.I32Eqz);
      this.jumpIf(this.distance(region, next[1]), likelihood === Likelihood.Unknown ? likelihood : 1 - likelihood);
    }
  }

  /** All are read before any is set, since a loop's merges may be given each other's values. */
  private handOn({ handsOn, next, endsAt }: Region): void {
    const { merges } = next[0];
    for (let at = 0; at < handsOn.length; at++) if (merges[at].lastUse !== UNUSED) this.push(handsOn[at]);
    for (let at = handsOn.length - 1; at >= 0; at--) if (merges[at].lastUse !== UNUSED) this.set(merges[at], endsAt);
  }

  private jumpIf(distance: number, likelihood: Likelihood): void {
    if (likelihood !== Likelihood.Unknown) this.hints.add(this.body.length, likelihood === Likelihood.Usual);
    this.body.indexed(Op.BrIf, distance);
  }

  private distance(from: Region, { place }: Region): number {
    return this.scopes.length - (place > from.place ? this.blockLevels : this.loopLevels)[place];
  }

  private push(value: Value): void {
    const { is, type, number } = value;
    if (is !== Is.Constant) this.body.indexed(Op.LocalGet, value.local);
    else if (type === ValueType.I32) this.body.i32(number);
    else if (type === ValueType.I64 || number === 0) this.body.constant(type!, number);
    // V8 takes three instructions to make a double, and one to load it.
    else this.body.i32(0).access(Op.F64Load, (value.cell ||= this.cells.holding(ValueType.F64, number)));
  }

  private set(value: Value, time: number): void {
    if (value.local === UNUSED) {
      const { holders } = this;
      let local = 0;
      while (local < holders.length && (holders[local].lastUse > time || holders[local].type !== value.type)) local++;
      holders[(value.local = local)] = value;
    }
    this.body.indexed(Op.LocalSet, value.local);
  }
}
