// Reads a block's statements, taking the branch of each `if` that holds.
import { Mistake } from "../problems";
import type { Block, Expression, Statement, StatementOf } from "../syntax/ast";
import { textOf } from "../syntax/source";
import { writeText } from "../write";
import type { Builder } from "./build";
import { declaredTwice, firstWord } from "./program";
import type { Scope } from "./scope";
import type { Setting } from "./settings";

export interface Body {
  scope: Scope;
  settings: Setting[];
  members: StatementOf<"instance" | "port" | "wire">[];
}

/** Declares the block's names in `scope`. */
export function readBlock(block: Block, scope: Scope, builder: Builder, mayHavePorts: boolean): Body {
  const { evaluator } = builder;
  const body: Body = { scope, settings: [], members: [] };
  const settings: StatementOf<"setting">[] = [];

  function read(statement: Statement): true {
    evaluator.spend(statement);
    if (statement.kind === "variable" && statement.keyword !== "param") {
      const earlier = scope.variables.get(statement.name.name);
      if (earlier) throw declaredTwice(statement.name, earlier.name);
      scope.addVariable(statement.name.name, evaluator.variable(statement, scope));
    } else if (statement.kind === "instance" || (statement.kind === "port" && mayHavePorts)) {
      const earlier = scope.instances.get(statement.name.name);
      if (earlier) throw declaredTwice(statement.name, earlier);
      scope.addInstance(statement.name);
      body.members.push(statement);
    } else if (statement.kind === "wire") body.members.push(statement);
    else if (statement.kind === "setting") settings.push(statement);
    else if (statement.kind === "if") {
      const branch = evaluator.condition(statement.condition, scope) ? statement.whenTrue : statement.whenFalse;
      if (branch) readAll(branch);
    } else if (statement.kind === "incomplete") lose();
    else throw misplaced(statement);
    return true;
  }

  function lose(): void {
    scope.entity!.broken = builder.lostStructure = true;
  }

  function readAll({ statements }: Block): void {
    for (const statement of statements) if (!evaluator.problems.attempt(() => read(statement))) lose();
  }

  builder.used.add(block);
  readAll(block);
  const seen = new Set<string>();
  for (const { target, value } of settings) {
    evaluator.problems.attempt(() => {
      const key = textOf(target);
      if (seen.has(key)) throw new Mistake("duplicate", target, `${key} is set twice in this block`);
      seen.add(key);
      const valueEnd = value.kind === "configured" ? value.target.to : value.to;
      body.settings.push({
        steps: evaluator.path(target, scope),
        at: target.source.span(target.from, valueEnd),
        valueAt: value,
        value(expected) {
          if (expected?.kind === "path") refuseBarePath(value, scope);
          return evaluator.value(value, scope, expected?.kind === "reference" ? "instance" : "value");
        },
      });
    });
  }
  for (const variable of scope.variables.values()) evaluator.problems.attempt(() => variable.get(evaluator.problems));
  return body;
}

/** Without quotes, `traces/a.txt` reads as a division. */
function refuseBarePath(value: Expression, scope: Scope): void {
  const [, first] = /^(\w+)[./-][\w./-]+$/.exec(textOf(value)) ?? [];
  if (first === undefined || scope.variable(first)) return;
  throw new Mistake("syntax", value, "a path is written in double quotes", [writeText(textOf(value))]);
}

function misplaced(statement: Statement): Mistake {
  const at = firstWord(statement);
  if (statement.kind === "port") return new Mistake("misplaced", at, "only a module has ports of its own");
  const [advice, fixes] =
    statement.kind === "variable" ? ["; inside a block, name a value with let", ["let"]] : ["", []];
  return new Mistake(
    "misplaced",
    at,
    `${textOf(at)} belongs at the top of the file, outside every block${advice}`,
    fixes,
  );
}
