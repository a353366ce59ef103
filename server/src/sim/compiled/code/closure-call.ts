import { ValueType } from "../../wasm/opcodes";
import { Header } from "../manifest";
import { Likelihood } from "./body";
import type { Body } from "./body";

/** Calls a closure through the table, or else does `otherwise`. `push` gives an argument, the first being the closure. */
export function callThroughTable(
  body: Body,
  signature: number,
  push: (argument: number) => void,
  otherwise: () => void,
): void {
  const { params, result } = body.signatures[signature];
  const done = body.open(result);
  const foreign = body.open(null);
  push(0);
  body.load("i32.load", Header.ClosureSignature);
  body.constant(ValueType.I32, signature + 1);
  body.operate("i32.ne", 2);
  body.jumpIf(foreign, Likelihood.Rare);
  params.forEach((_, argument) => push(argument));
  push(0);
  body.load("i32.load", Header.ClosureCode);
  body.callIndirect(signature);
  body.jump(done);
  body.close(foreign);
  otherwise();
  body.close(done);
}
