/** Gives a name's value. `summed` is true inside `sum(...)`. */
export type Lookup = (name: string, summed: boolean) => number;

export interface Formula {
  /** The names that it reads, with whether each is inside `sum(...)`. */
  readonly inputs: readonly { name: string; summed: boolean }[];
  evaluate(lookup: Lookup): number;
}

type Term = (lookup: Lookup) => number;

const OPERATORS: Record<string, (left: Term, right: Term) => Term> = {
  "+": (left, right) => (lookup) => left(lookup) + right(lookup),
  "-": (left, right) => (lookup) => left(lookup) - right(lookup),
  "*": (left, right) => (lookup) => left(lookup) * right(lookup),
  "/": (left, right) => (lookup) => left(lookup) / right(lookup),
};

const parsed = new Map<string, Formula>();

/** Parses the arithmetic in which declarations write derived statistics and figures. */
export function parseFormula(text: string): Formula {
  let formula = parsed.get(text);
  if (formula === undefined) parsed.set(text, (formula = parse(text)));
  return formula;
}

function parse(text: string): Formula {
  const tokens = text.match(/\d+\.?\d*(?:e-?\d+)?|[A-Za-z_][\w.:]*|\S/g) ?? [];
  const inputs: { name: string; summed: boolean }[] = [];
  let position = 0;

  function reject(): never {
    throw new Error(`the formula "${text}" cannot have ${tokens[position - 1] ?? "its end"} there`);
  }

  function chain(operators: string, operand: () => Term): Term {
    let term = operand();
    while (position < tokens.length && operators.includes(tokens[position])) {
      term = OPERATORS[tokens[position++]](term, operand());
    }
    return term;
  }

  function expression(summed: boolean): Term {
    return chain("+-", () => chain("*/", () => factor(summed)));
  }

  function factor(summed: boolean): Term {
    const token = tokens[position++] ?? reject();
    const isSum = token === "sum" && tokens[position] === "(";
    if (isSum) position++;
    if (isSum || token === "(") {
      const inner = expression(summed || isSum);
      return tokens[position++] === ")" ? inner : reject();
    }
    if (/^\d/.test(token)) return () => Number(token);
    if (!/^\w/.test(token)) reject();
    inputs.push({ name: token, summed });
    return (lookup) => lookup(token, summed);
  }

  const evaluate = expression(false);
  if (position++ < tokens.length) reject();
  return { inputs, evaluate };
}
