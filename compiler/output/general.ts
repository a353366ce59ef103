import { encodeModule } from "../../server/src/sim/compiled/code/module-encoder";
import type { EncodedFunction } from "../../server/src/sim/compiled/code/module-encoder";
import { Conversion, Does, End, NO_LOCAL } from "../../server/src/sim/compiled/code/routine";
import type { Block, Operand, Routine, Step } from "../../server/src/sim/compiled/code/routine";
import { Header, Resumption } from "../../server/src/sim/compiled/manifest";
import type { Manifest } from "../../server/src/sim/compiled/manifest";
import { Bytes } from "../../server/src/sim/wasm/bytes";
import { loadOf, NO_RESULT, Op, PAGE_BYTES, ValueType } from "../../server/src/sim/wasm/opcodes";
import { resumeFunction } from "./resume";

/**
 * Writes the general form of the routines, which suits any system, and counts where it goes. Each is a loop around one
 * WebAssembly block for each of its own, so that it can also start in the middle, where fitted code has left off.
 */
export class GeneralModule {
  private routine!: Routine;
  private code!: Bytes;
  /** The block that is being written. */
  private at = 0;

  constructor(
    private readonly manifest: Manifest,
    private readonly routines: readonly Routine[],
  ) {}

  encode(): Uint8Array<ArrayBuffer> {
    const { manifest } = this;
    const closures = new Set(manifest.closures.map(({ routine }) => routine));
    const functions = this.routines.map((routine, at) => this.write(routine, closures.has(at)));
    functions.push({ name: "resume", signature: manifest.resumeSignature, code: resumeFunction(manifest) });
    return encodeModule({ ...manifest, functions, firstEntry: 0, pages: Math.ceil(manifest.staticEnd / PAGE_BYTES) });
  }

  /** The local that says which block a round of the loop starts with. */
  private get start(): number {
    return this.routine.locals.length;
  }

  /** The local with the address of the counters that are in use. */
  private get context(): number {
    return this.start + 1;
  }

  private write(routine: Routine, isClosure: boolean): EncodedFunction {
    const { signatures, callCounter, resumption } = this.manifest;
    const { blocks, locals, signature } = (this.routine = routine);
    const code = (this.code = new Bytes().locals([
      ...locals.slice(signatures[signature].params.length),
      ValueType.I32,
      ValueType.I32,
    ]));
    this.count(callCounter);
    code
      .i32(0)
      .access(Op.I32Load, resumption + Resumption.Context)
      .indexed(Op.LocalSet, this.context);
    const starts = blocks.map(({ isResumable, loop }, at) => new Bytes().unsigned(isResumable || loop ? at : 0));
    if (blocks.some(({ isResumable }) => isResumable)) this.takeOver();
    code.byte(blocks.some(({ loop }) => loop !== null) ? Op.Loop : Op.Block).byte(NO_RESULT);
    blocks.forEach(() => code.byte(Op.Block).byte(NO_RESULT));
    if (blocks.length > 1) {
      code.indexed(Op.LocalGet, this.start).byte(Op.I32Eqz).indexed(Op.BrIf, 0);
      code.indexed(Op.LocalGet, this.start).byte(Op.BrTable).list(starts).unsigned(0);
    }
    blocks.forEach((block, at) => {
      this.at = at;
      code.byte(Op.End);
      if (at === 0 && isClosure) this.enterContext();
      this.count(routine.counters + 4 * at, this.context);
      for (const step of block.steps) this.writeStep(step);
      this.writeEnd(block);
    });
    return { name: routine.name, signature, code: code.byte(Op.End).byte(Op.Unreachable).byte(Op.End) };
  }

  private takeOver(): void {
    const { code, routine } = this;
    const { resumption } = this.manifest;
    code.i32(0).access(Op.I32Load, resumption + Resumption.Block);
    code.indexed(Op.LocalTee, this.start).byte(Op.If).byte(NO_RESULT);
    code
      .i32(0)
      .i32(0)
      .access(Op.I32Store, resumption + Resumption.Block);
    for (const local of new Set(routine.blocks.flatMap(({ isResumable, live }) => (isResumable ? live : [])))) {
      code.i32(0).access(loadOf(routine.locals[local]), resumption + Resumption.Locals + 8 * local);
      code.indexed(Op.LocalSet, local);
    }
    code.byte(Op.End);
  }

  /** A closure that has none yet gets one from the last callout. */
  private enterContext(): void {
    const { code, context } = this;
    this.count(Header.ClosureCalls, 0);
    code.indexed(Op.LocalGet, 0).access(Op.I32Load, Header.ClosureContext).indexed(Op.LocalTee, context);
    code.byte(Op.I32Eqz).byte(Op.If).byte(NO_RESULT).indexed(Op.LocalGet, 0);
    code
      .indexed(Op.Call, this.manifest.calloutSignatures.length - 1)
      .indexed(Op.LocalSet, context)
      .byte(Op.End);
  }

  /** At an offset from the address in a local, or else from 0. */
  private count(offset: number, base = NO_LOCAL): void {
    const { code } = this;
    const pushBase = (): Bytes => (base === NO_LOCAL ? code.i32(0) : code.indexed(Op.LocalGet, base));
    pushBase();
    pushBase().access(Op.I32Load, offset).i32(1).named("i32.add").access(Op.I32Store, offset);
  }

  private writeStep({ does, name, operands, to, number }: Step): void {
    const { code } = this;
    this.push(does === Does.Load ? operands.slice(0, 1) : does === Does.Store ? operands.slice(0, 2) : operands);
    if (does === Does.Operate) code.named(name);
    else if (does === Does.Load || does === Does.Store) code.namedAccess(name, number);
    else if (does === Does.Check) code.byte(Op.If).byte(NO_RESULT).byte(Op.Unreachable).byte(Op.End);
    else if (does === Does.Callout) code.indexed(Op.Call, number);
    else if (does === Does.Convert) this.convert(number, operands);
    this.set(to);
  }

  /** It saturates at 2^63, so for low bits the multiples of 2^32 go first. */
  private convert(conversion: Conversion, operands: Operand[]): void {
    const { code } = this;
    if (conversion === Conversion.LowBits) {
      this.push(operands)
        .f64(2 ** -32)
        .named("f64.mul")
        .named("f64.trunc");
      code
        .f64(2 ** 32)
        .named("f64.mul")
        .named("f64.sub");
    }
    code.named("i64.trunc_sat_f64_s");
    if (conversion !== Conversion.Whole) code.named("i32.wrap_i64");
  }

  private writeEnd({ end, operands, next, callee, to }: Block): void {
    const { code } = this;
    const signature = this.manifest.familySignatures[callee];
    if (end === End.CallClosure) {
      this.push([operands[0]]).access(Op.I32Load, Header.ClosureSignature);
      code
        .i32(signature + 1)
        .named("i32.ne")
        .indexed(Op.BrIf, this.distanceTo(next[1]));
    }
    if (end !== End.Guess) this.push(operands);
    switch (end) {
      case End.Branch:
      case End.Suppose:
        if (next[0] === this.at + 1) return void code.byte(Op.I32Eqz).indexed(Op.BrIf, this.distanceTo(next[1]));
        code.indexed(Op.BrIf, this.distanceTo(next[0]));
        return this.jump(next[1]);
      case End.Switch:
        code.byte(Op.BrTable).list(next.map((block) => new Bytes().unsigned(this.distanceTo(block))));
        return void code.unsigned(this.distanceTo(next[0]));
      case End.Return:
        return void code.byte(Op.Return);
      case End.Trap:
        return void code.byte(Op.Unreachable);
      case End.Call:
        code
          .i32(0)
          .indexed(Op.LocalGet, this.context)
          .access(Op.I32Store, this.manifest.resumption + Resumption.Context);
        code.indexed(Op.Call, this.manifest.calloutSignatures.length + callee);
        break;
      case End.CallClosure:
        this.push([operands[0]]).access(Op.I32Load, Header.ClosureCode).indexed(Op.CallIndirect, signature).byte(0);
    }
    this.set(to);
    this.jump(next[0]);
  }

  private jump(block: number): void {
    const { code, at } = this;
    if (block > at + 1) code.indexed(Op.Br, this.distanceTo(block));
    if (block > at) return;
    code.i32(block).indexed(Op.LocalSet, this.start).indexed(Op.Br, this.distanceTo(this.routine.blocks.length));
  }

  private distanceTo(block: number): number {
    return block - this.at - 1;
  }

  private push(operands: readonly Operand[]): Bytes {
    const { code, routine } = this;
    for (const operand of operands) {
      if (operand >= 0) code.indexed(Op.LocalGet, operand);
      else code.constant(routine.constants[~operand].type, Number(routine.constants[~operand].value));
    }
    return code;
  }

  private set(local: number): void {
    if (local !== NO_LOCAL) this.code.indexed(Op.LocalSet, local);
  }
}
