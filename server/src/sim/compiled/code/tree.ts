/** The compiler's output: functions as trees, which can be fitted to one system before they are encoded. */
import type { ValueType } from "../../wasm/opcodes";

export interface Signature {
  params: ValueType[];
  result: ValueType | null;
}

/** Who can change what a load reads. */
export const enum Writer {
  Nobody,
  /** Nobody, if it is the length, the storage or an item of an array that is not live. */
  LiveArray,
  /** Only JavaScript, which seldom does. */
  JavaScript,
  Anybody,
}

/** Locals and labels are numbered within their function. Operations have their names in WebAssembly's text format. */
export type Node =
  /** JSON has no NaN, infinities or -0, so these are text. */
  | { is: "const"; type: ValueType; value: number | string }
  | { is: "get"; local: number }
  | { is: "set" | "tee"; local: number; value: Node }
  | { is: "op"; name: string; operands: Node[] }
  | Load
  | { is: "store"; name: string; base: Node; offset: number; value: Node }
  /** Its value is that of the last. */
  | { is: "sequence"; nodes: Node[] }
  | { is: "block" | "loop"; label: number; type: ValueType | null; body: Node; counted?: Counted }
  | { is: "jump"; label: number; value?: Node }
  /** `counter` counts how often it is reached, and the one after it how often it goes on. */
  | { is: "jumpIf"; label: number; condition: Node; counter: number }
  /** Stops the run if something that must hold does not. */
  | { is: "check"; fault: Node }
  /** Goes to the label for an entry of a table of methods. */
  | { is: "dispatch"; entry: Node; labels: number[] }
  | Call
  | { is: "callout"; callout: number; args: Node[] }
  | ClosureCall;

/** Of a loop whose index goes up by 1 from 0. Its body is the test, the round, the step and the jump back. */
export interface Counted {
  index: number;
  exit: number;
}

export interface Load {
  is: "load";
  name: string;
  base: Node;
  offset: number;
  writer: Writer;
  /** The local that holds the array, if it reads an item of one. */
  array?: number;
}

export interface Call {
  is: "call";
  routine: number;
  args: Node[];
  counter: number;
}

/** The arguments are variables, the first of which is the closure. `otherwise` is for one that was not compiled. */
export interface ClosureCall {
  is: "closure";
  signature: number;
  args: Node[];
  otherwise: Node;
  counter: number;
}

/** A jump to it returns. */
export const EXIT = 0;

export interface Routine {
  name: string;
  signature: number;
  /** The parameters come first. */
  locals: ValueType[];
  body: Node;
  /** Counts its calls. A counter is named by its address. */
  counter: number;
  /** The locals that are given a value in more than one place. */
  reassigned: number[];
  /** The parameters that hold addresses. */
  references: number[];
}

export function childrenOf(node: Node): readonly Node[] {
  switch (node.is) {
    case "const":
    case "get":
      return [];
    case "set":
    case "tee":
      return [node.value];
    case "op":
      return node.operands;
    case "load":
      return [node.base];
    case "store":
      return [node.base, node.value];
    case "sequence":
      return node.nodes;
    case "block":
    case "loop":
      return [node.body];
    case "jump":
      return node.value === undefined ? [] : [node.value];
    case "jumpIf":
      return [node.condition];
    case "check":
      return [node.fault];
    case "dispatch":
      return [node.entry];
    case "closure":
      return [...node.args, node.otherwise];
    default:
      return node.args;
  }
}
