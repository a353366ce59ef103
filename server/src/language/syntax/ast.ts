import type { Span } from "./source";

export interface Name extends Span {
  kind: "name";
  /** Empty where a name has yet to be typed. */
  name: string;
}

export interface Block extends Span {
  kind: "block";
  statements: Statement[];
}

export interface Argument extends Span {
  kind: "argument";
  name?: Name;
  value: Expression;
}

export type Expression = Span &
  (
    | Name
    | { kind: "missing" }
    | { kind: "number"; count: number; unit: string }
    | { kind: "string"; text: string }
    | { kind: "flag"; on: boolean }
    | { kind: "none" }
    | { kind: "list"; items: Expression[] }
    | { kind: "member"; target: Expression; member: Name }
    | { kind: "index"; target: Expression; index: Expression }
    | { kind: "every" }
    | { kind: "call"; target: Expression; args: Argument[] }
    | { kind: "configured"; target: Expression; block: Block }
    | { kind: "unary"; operator: string; operand: Expression }
    | { kind: "binary"; operator: string; left: Expression; right: Expression }
    | { kind: "range"; start: Expression; end?: Expression }
    | { kind: "conditional"; condition: Expression; whenTrue: Expression; whenFalse: Expression }
  );

export type ExpressionOf<Kind extends Expression["kind"]> = Extract<Expression, { kind: Kind }>;

interface Declared {
  name: Name;
  /** Its `##` comment. */
  doc?: string;
}

export interface ModuleParameter extends Span {
  kind: "parameter";
  name: Name;
  value?: Expression;
}

export type Statement = Span &
  (
    | { kind: "version"; number: Expression }
    | { kind: "import"; path: ExpressionOf<"string"> }
    | (Declared & { kind: "variable"; keyword: "param" | "let" | "type"; value: Expression })
    | (Declared & { kind: "module"; parameters: ModuleParameter[]; body: Block })
    | (Declared & { kind: "port" })
    | (Declared & { kind: "system"; body: Block })
    | { kind: "sweep"; body: Block }
    | { kind: "setting"; target: Expression; value: Expression }
    | (Declared & { kind: "instance"; count?: Expression; type: Expression | Block })
    | { kind: "wire"; ends: Expression[] }
    | { kind: "if"; condition: Expression; whenTrue: Block; whenFalse?: Block }
    | { kind: "incomplete"; start: Expression; block?: Block }
  );

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export type AstNode = Statement | Expression | Block | Argument | ModuleParameter;

export function statementsOf<Kind extends Statement["kind"]>(statements: Statement[], kind: Kind): StatementOf<Kind>[] {
  return statements.filter((statement): statement is StatementOf<Kind> => statement.kind === kind);
}
