import ts from "typescript";
import { forEachInstruction } from "../code";
import type { Callout, Instruction, Placed, LoweredRoutine } from "../code";
import type { Closure, Routines } from "../lower/routines";
import { signatureOfArrow } from "../source/callees";
import type { Field, Method } from "../source/members";

/** All that running events can lead to. */
export class Reach {
  /** The entry comes first. */
  readonly routines = new Set<LoweredRoutine>();
  readonly closures: Closure[] = [];
  readonly callouts = new Set<Callout>();
  readonly placed: Placed[] = [];
  /** The fields that compiled code assigns. */
  readonly stored = new Set<Field>();
  readonly sealed = new Set<Method>();
  /** The methods that may be looked up, by name. */
  readonly selectors = new Map<string, Set<Method>>();
  private readonly calledSignatures = new Set<ts.Node>();
  private readonly arrows: Map<ts.ArrowFunction, ts.Node | undefined>;

  constructor(
    private readonly compiler: Routines,
    entry: LoweredRoutine,
  ) {
    const { source } = compiler.context;
    this.arrows = new Map(source.arrows.filter(mayBeStored).map((arrow) => [arrow, signatureOfArrow(source, arrow)]));
    this.routines.add(entry);
    // Iterating a set also reaches what is added meanwhile.
    for (const routine of this.routines) {
      compiler.write(routine);
      forEachInstruction(routine.body, (instruction) => this.visit(instruction));
    }
  }

  private visit(instruction: Instruction): void {
    if (instruction.is === "call") {
      this.routines.add(instruction.routine);
      if (instruction.sealed !== undefined) this.sealed.add(instruction.sealed);
    } else if (instruction.is === "callout") {
      this.callouts.add(instruction.callout);
    } else if (instruction.is === "address") {
      this.placed.push(instruction.of);
    } else if (instruction.is === "access" && typeof instruction.offset !== "number") {
      this.placed.push(instruction.offset);
      if (instruction.offset.is === "field" && instruction.name.includes("store"))
        this.stored.add(instruction.offset.field);
    } else if (instruction.is === "dispatch") {
      const known = this.selectors.get(instruction.name) ?? [];
      this.selectors.set(instruction.name, new Set([...known, ...instruction.cases.map(({ method }) => method)]));
    } else if (instruction.is === "closure" && !this.calledSignatures.has(instruction.declaration)) {
      this.addClosures(instruction.declaration);
    }
  }

  private addClosures(declaration: ts.SignatureDeclaration): void {
    this.calledSignatures.add(declaration);
    for (const [arrow, signature] of this.arrows) {
      const closure = signature === declaration ? this.compiler.closureOf(arrow, declaration) : undefined;
      if (closure === undefined) continue;
      this.closures.push(closure);
      this.routines.add(closure.routine);
    }
  }
}

/** Leaves out callbacks and the arrows of declarations, whose types are slow to work out. */
function mayBeStored(arrow: ts.ArrowFunction): boolean {
  const { parent } = arrow;
  if (ts.isCallExpression(parent) && ts.isPropertyAccessExpression(parent.expression)) return false;
  const declares = (node: ts.Node): boolean =>
    ts.isCallExpression(node) && node.expression.getText() === "defineComponent";
  return ts.findAncestor(arrow, declares) === undefined;
}
