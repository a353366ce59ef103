import { Body, Likelihood } from "../../server/src/sim/compiled/code/body";
import type { Label } from "../../server/src/sim/compiled/code/body";
import { callThroughTable } from "../../server/src/sim/compiled/code/closure-call";
import { ModuleEncoder } from "../../server/src/sim/compiled/code/module-encoder";
import { childrenOf, EXIT } from "../../server/src/sim/compiled/code/tree";
import type { Node, Routine } from "../../server/src/sim/compiled/code/tree";
import { Header } from "../../server/src/sim/compiled/manifest";
import type { Manifest } from "../../server/src/sim/compiled/manifest";
import { ValueType } from "../../server/src/sim/wasm/opcodes";

/** Writes the general form of the routines, which suits any system, and counts where it goes. */
export class GeneralModule {
  private readonly module: ModuleEncoder;
  private body!: Body;
  private labels: Label[] = [];

  constructor(
    private readonly manifest: Manifest,
    private readonly routines: readonly Routine[],
  ) {
    this.module = new ModuleEncoder(manifest, 0);
  }

  encode(): Uint8Array<ArrayBuffer> {
    const closures = new Set(this.manifest.closures.map(({ routine }) => routine));
    this.routines.forEach((routine, at) => this.add(routine, closures.has(at)));
    return this.module.encode();
  }

  private add(routine: Routine, isClosure: boolean): void {
    const { signatures, counters } = this.manifest;
    const body = (this.body = new Body(signatures, routine.signature, routine.locals));
    this.count(counters.calls);
    this.count(routine.counter);
    if (isClosure) this.count(Header.ClosureCalls, () => body.get(0));
    this.labels = [body.open(signatures[routine.signature].result)];
    this.write(routine.body);
    body.close(this.labels[EXIT]);
    body.finish();
    this.module.add(routine.name, body);
  }

  private count(counter: number, pushBase = (): void => this.body.constant(ValueType.I32, 0)): void {
    const { body } = this;
    pushBase();
    pushBase();
    body.load("i32.load", counter);
    body.constant(ValueType.I32, 1);
    body.operate("i32.add", 2);
    body.store("i32.store", counter);
  }

  private write(node: Node): void {
    const { body, labels } = this;
    if ("counter" in node) this.count(node.counter);
    if (node.is === "closure") {
      const push = (argument: number): void => this.write(node.args[argument]);
      return callThroughTable(body, node.signature, push, () => this.write(node.otherwise));
    }
    if (node.is === "block" || node.is === "loop") labels[node.label] = body.open(node.type, node.is === "loop");
    for (const child of childrenOf(node)) this.write(child);
    switch (node.is) {
      case "const":
        return body.constant(node.type, Number(node.value));
      case "get":
        return body.get(node.local);
      case "set":
        return body.set(node.local);
      case "tee":
        body.set(node.local);
        return body.get(node.local);
      case "op":
        if (node.name === "unreachable") return body.trap();
        return node.name === "drop" ? body.drop() : body.operate(node.name, node.operands.length);
      case "load":
        return body.load(node.name, node.offset);
      case "store":
        return body.store(node.name, node.offset);
      case "block":
      case "loop":
        return body.close(labels[node.label]);
      case "jump":
        return body.jump(labels[node.label]);
      case "jumpIf":
        body.jumpIf(labels[node.label], Likelihood.Unknown);
        return this.count(node.counter + 4);
      case "check":
        return body.trapIf();
      case "dispatch":
        return body.dispatch(node.labels.map((label) => labels[label]));
      case "call":
        return body.call(this.module.ofRoutine(node.routine), this.routines[node.routine].signature);
      case "callout":
        return body.call(node.callout, this.manifest.calloutSignatures[node.callout]);
    }
  }
}
