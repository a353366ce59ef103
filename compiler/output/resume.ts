import { LocalSource, Resumption, Unfinished } from "../../server/src/sim/compiled/manifest";
import type { Manifest } from "../../server/src/sim/compiled/manifest";
import { Bytes } from "../../server/src/sim/wasm/bytes";
import { NO_RESULT, Op, storeOf, ValueType } from "../../server/src/sim/wasm/opcodes";

const enum Local {
  /** The address of an `Unfinished`, and of one of its sources. */
  Routine,
  Source,
  /** Places on the stack of values. */
  Bottom,
  Value,
  Count,
}

/**
 * The function that has the general code finish the routines that fitted code has left by an exit, innermost first.
 * All their values go on a stack at the start, since an inner one may call fitted code, which uses the cells again.
 */
export function resumeFunction({ resumption, staticEnd, signatures }: Manifest): Bytes {
  const code = new Bytes().locals(Array(Local.Count).fill(ValueType.I32));
  const get = (local: Local): Bytes => code.indexed(Op.LocalGet, local);
  const add = (local: Local, step: number): Bytes => get(local).i32(step).named("i32.add").indexed(Op.LocalSet, local);
  const field = (offset: Unfinished): Bytes => get(Local.Routine).access(Op.I32Load, offset);
  const publish = (offset: Resumption, push: () => void): void => {
    code.i32(0);
    push();
    code.access(Op.I32Store, resumption + offset);
  };
  const fetch = (offset: Resumption, local: Local): Bytes =>
    code
      .i32(0)
      .access(Op.I32Load, resumption + offset)
      .indexed(Op.LocalSet, local);
  const forEachSource = (body: () => void): void => {
    get(Local.Routine).i32(Unfinished.Sources).named("i32.add").indexed(Op.LocalSet, Local.Source);
    code.byte(Op.Loop).byte(NO_RESULT);
    get(Local.Source).access(Op.I32Load, LocalSource.Cell).byte(Op.If).byte(NO_RESULT);
    body();
    add(Local.Value, 8);
    add(Local.Source, LocalSource.Size).indexed(Op.Br, 1).byte(Op.End).byte(Op.End);
  };
  const forEachRoutine = (body: () => void): void => {
    fetch(Resumption.Exit, Local.Routine);
    get(Local.Bottom).indexed(Op.LocalSet, Local.Value).byte(Op.Loop).byte(NO_RESULT);
    body();
    field(Unfinished.Outer).indexed(Op.LocalTee, Local.Routine).indexed(Op.BrIf, 0).byte(Op.End);
  };

  fetch(Resumption.StackTop, Local.Bottom);
  fetch(Resumption.Exit, Local.Routine);
  field(Unfinished.Counter);
  field(Unfinished.Counter).access(Op.I32Load, 0).i32(1).named("i32.add").access(Op.I32Store, 0);
  forEachRoutine(() =>
    forEachSource(() => {
      get(Local.Value).i32(staticEnd).named("i32.ge_u").byte(Op.If).byte(NO_RESULT).byte(Op.Unreachable).byte(Op.End);
      get(Local.Value);
      get(Local.Source).access(Op.I32Load, LocalSource.Cell).access(Op.I64Load, 0);
      get(Local.Source).namedAccess("i64.load32_u", LocalSource.Addend).named("i64.add").access(Op.I64Store, 0);
    }),
  );
  publish(Resumption.StackTop, () => get(Local.Value));
  forEachRoutine(() => {
    forEachSource(() => {
      get(Local.Source).access(Op.I32Load, LocalSource.Local);
      get(Local.Value).access(Op.I64Load, 0).access(Op.I64Store, 0);
    });
    field(Unfinished.ResultLocal)
      .i32(0)
      .access(Op.I64Load, resumption + Resumption.Result)
      .access(Op.I64Store, 0);
    publish(Resumption.Block, () => field(Unfinished.Block));
    publish(Resumption.Context, () => field(Unfinished.Context));
    for (let blocks = 0; blocks <= signatures.length; blocks++) code.byte(Op.Block).byte(NO_RESULT);
    field(Unfinished.Signature).indexed(Op.BrTable, signatures.length - 1);
    signatures.forEach((_, signature) => code.unsigned(signature));
    signatures.forEach(({ params, result }, signature) => {
      code.byte(Op.End);
      if (result !== null) code.i32(0);
      // A routine that is resumed ignores its arguments.
      for (const type of params) code.constant(type, 0);
      field(Unfinished.Routine).indexed(Op.CallIndirect, signature).byte(0);
      if (result !== null) code.access(storeOf(result), resumption + Resumption.Result);
      code.indexed(Op.Br, signatures.length - 1 - signature);
    });
    code.byte(Op.End);
  });
  publish(Resumption.StackTop, () => get(Local.Bottom));
  return code.byte(Op.End);
}
