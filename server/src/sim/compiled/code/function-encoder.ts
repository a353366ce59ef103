import { Bytes } from "../../wasm/bytes";
import { NO_RESULT, Op, ValueType } from "../../wasm/opcodes";
import { EXIT } from "./tree";
import type { Node, Routine } from "./tree";

/** Where a failed check goes. */
const FAULT = -1;

export interface FunctionNumbers {
  ofRoutine(routine: number): number;
}

/** One function in WebAssembly's binary form. */
export class FunctionEncoder {
  /** For each branch whose outcome is foreseen: its place, 1 for the size of what follows, and whether it is taken. */
  readonly hints: Bytes[] = [];
  readonly code = new Bytes();
  private readonly labels = [EXIT, FAULT];

  constructor(
    { locals, body }: Routine,
    paramCount: number,
    private readonly numbers: FunctionNumbers,
  ) {
    const { code } = this;
    code.locals(locals.slice(paramCount)).byte(Op.Block).byte(NO_RESULT);
    this.write(body);
    code.byte(Op.Return).byte(Op.End).byte(Op.Unreachable).byte(Op.End);
  }

  private write(node: Node): Bytes {
    const { code } = this;
    switch (node.is) {
      case "const": {
        const value = Number(node.value);
        return node.type === ValueType.I32
          ? code.i32(value)
          : node.type === ValueType.F64
            ? code.f64(value)
            : code.i64(value);
      }
      case "get":
        return code.indexed(Op.LocalGet, node.local);
      case "set":
        return this.write(node.value).indexed(Op.LocalSet, node.local);
      case "tee":
        return this.write(node.value).indexed(Op.LocalTee, node.local);
      case "op":
        return this.writeAll(node.operands).named(node.name);
      case "load":
        return this.write(node.base).namedAccess(node.name, node.offset);
      case "store":
        this.write(node.base);
        return this.write(node.value).namedAccess(node.name, node.offset);
      case "sequence":
        return this.writeAll(node.nodes);
      case "block":
      case "loop":
        code.byte(node.is === "block" ? Op.Block : Op.Loop).byte(node.type ?? NO_RESULT);
        this.labels.push(node.label);
        this.write(node.body).byte(Op.End);
        this.labels.pop();
        return node.neverEnds ? code.byte(Op.Unreachable) : code;
      case "jump":
        if (node.value !== undefined) this.write(node.value);
        return code.indexed(Op.Br, this.depthOf(node.label));
      case "jumpIf":
        return this.writeBranch(node.condition, node.label, node.isLikely);
      case "check":
        return this.writeBranch(node.fault, FAULT, false);
      case "dispatch":
        this.write(node.entry).indexed(Op.BrTable, node.labels.length);
        for (const label of node.labels) code.unsigned(this.depthOf(label));
        return code.unsigned(this.depthOf(node.labels[0]));
      case "call":
        return this.writeAll(node.args).indexed(Op.Call, this.numbers.ofRoutine(node.routine));
      case "callout":
        return this.writeAll(node.args).indexed(Op.Call, node.callout);
      case "indirect":
        this.writeAll(node.args);
        return this.write(node.target).indexed(Op.CallIndirect, node.signature).byte(0);
      case "closure":
        throw new Error("a closure's call was left open");
    }
  }

  private writeAll(nodes: readonly Node[]): Bytes {
    for (let index = 0; index < nodes.length; index++) this.write(nodes[index]);
    return this.code;
  }

  private writeBranch(condition: Node, label: number, isLikely: boolean | undefined): Bytes {
    const code = this.write(condition);
    if (isLikely !== undefined) this.hints.push(new Bytes().unsigned(code.length).append([1, isLikely ? 1 : 0]));
    return code.indexed(Op.BrIf, this.depthOf(label));
  }

  private depthOf(label: number): number {
    return this.labels.length - 1 - this.labels.lastIndexOf(label);
  }
}
