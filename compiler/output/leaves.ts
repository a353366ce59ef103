import { childrenOf, EXIT } from "../../server/src/sim/compiled/code/tree";
import type { Call, Node, Routine } from "../../server/src/sim/compiled/code/tree";
import { sequence } from "./nodes";
import { rewritten } from "./rewrite";

const STRAIGHT = new Set(["const", "get", "set", "op", "load", "store", "sequence", "check"]);
const LARGEST = 40;

/**
 * Puts small routines that have no branch, such as `packet.is`, in place of their calls. They are half of all calls,
 * and have nothing to count.
 */
export class Leaves {
  /** What a routine does, without its return; null if it is no leaf. */
  private readonly bodies = new Map<Routine, Node | null>();

  constructor(private readonly routines: readonly Routine[]) {}

  /** Changes the routines in place. */
  inlineAll(): void {
    for (const routine of this.routines) this.finish(routine);
  }

  private finish(routine: Routine): Node | null {
    if (!this.bodies.has(routine)) {
      this.bodies.set(routine, null);
      routine.body = rewritten(routine.body, (node) => (node.is === "call" ? this.inline(node, routine) : node));
      const body = withoutReturn(routine.body);
      if (routine.reassigned.length === 0 && sizeOf(body) <= LARGEST) this.bodies.set(routine, body);
    }
    return this.bodies.get(routine)!;
  }

  private inline(call: Call, caller: Routine): Node {
    const callee = this.routines[call.routine];
    const body = this.finish(callee);
    if (body === null) return call;
    const setup: Node[] = [];
    const locals = callee.locals.map((type, at) => {
      const value = call.args.at(at);
      if (value?.is === "get" && !caller.reassigned.includes(value.local)) return value.local;
      const local = caller.locals.push(type) - 1;
      if (value !== undefined) setup.push({ is: "set", local, value });
      return local;
    });
    const copy = rewritten(body, (node) => {
      if (node.is === "load" && node.array !== undefined) return { ...node, array: locals[node.array] };
      return node.is === "get" || node.is === "set" ? { ...node, local: locals[node.local] } : node;
    });
    return setup.length === 0 ? copy : sequence(...setup, copy);
  }
}

function withoutReturn(body: Node): Node {
  const nodes = childrenOf(body);
  const at = nodes.findIndex((node) => node.is === "jump" && node.label === EXIT);
  const kept = at < 0 ? nodes : [...nodes.slice(0, at), ...childrenOf(nodes[at])];
  return kept.length === 1 ? kept[0] : sequence(...kept);
}

/** Infinite unless it is straight code. */
function sizeOf(node: Node): number {
  const isStraight = STRAIGHT.has(node.is) && !(node.is === "op" && node.name === "unreachable");
  return childrenOf(node).reduce((size, child) => size + sizeOf(child), isStraight ? 1 : Infinity);
}
