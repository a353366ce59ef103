import type { AstNode, Statement } from "../syntax/ast";

const isNode = (value: unknown): value is AstNode => typeof value === "object" && value !== null && "kind" in value;

export function childrenOf(node: AstNode): AstNode[] {
  return Object.values(node).flat().filter(isNode);
}

/** Every node, parents first. */
export function* descendants(nodes: readonly AstNode[]): Generator<AstNode> {
  for (const node of nodes) {
    yield node;
    yield* descendants(childrenOf(node));
  }
}

/** The nodes that hold an offset, outermost first. */
export function nodesAround(nodes: readonly AstNode[], offset: number): AstNode[] {
  const node = nodes.find(({ from, to }) => from <= offset && offset < to);
  return node === undefined ? [] : [node, ...nodesAround(childrenOf(node), offset)];
}

/** A block's statements, with those in both branches of every `if`. */
export function withBranches(statements: readonly Statement[]): Statement[] {
  return statements.flatMap((statement) =>
    statement.kind === "if"
      ? [statement, ...withBranches([...statement.whenTrue.statements, ...(statement.whenFalse?.statements ?? [])])]
      : [statement],
  );
}
