import { callThroughTable, i32, op, sequence, word } from "../../server/src/sim/compiled/code/build";
import type { Node, Routine, Signature, SourceRoutine } from "../../server/src/sim/compiled/code/tree";
import { Header } from "../../server/src/sim/compiled/manifest";
import { rewritten } from "./rewrite";

function count(counter: number, base = i32(0)): Node {
  return { is: "store", name: "i32.store", base, offset: counter, value: op("i32.add", word(base, counter), i32(1)) };
}

/** The general form of a routine, which suits any system, and counts where it goes. `calls` counts all routines' calls. */
export function withCounting(
  routine: SourceRoutine,
  signatures: readonly Signature[],
  calls: number,
  isClosure: boolean,
): Routine {
  let nextLabel = routine.labelCount;
  const rewrite = (node: Node): Node => {
    if (node.is === "jumpIf") return sequence(count(node.counter!), node, count(node.counter! + 4));
    if (node.is === "call") return sequence(count(node.counter), node);
    if (node.is !== "closure") return node;
    const { signature, args, otherwise, counter } = node;
    return sequence(
      count(counter),
      callThroughTable(signature, signatures[signature].result, args, otherwise, (nextLabel += 2) - 2),
    );
  };
  const body = rewritten(routine.body, rewrite);
  const own = isClosure ? [count(Header.ClosureCalls, { is: "get", local: 0 })] : [];
  return { ...routine, body: sequence(count(calls), count(routine.counter), ...own, body) };
}
