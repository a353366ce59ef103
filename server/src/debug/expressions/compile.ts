import { amountOf, findUnit } from "../../language/quantities";
import { InputError } from "../../sim/kernel/errors";
import { binary, LEVELS, typeName, unary } from "./operators";
import { constantText } from "./term";
import type { Term } from "./term";

export interface Scope {
  /** Both throw an `InputError` for what they do not know. */
  lookUp(name: string): Term;
  call(name: string, argument: Term): Term;
}

const LONGEST = 1000;
const NAME = String.raw`[A-Za-z_]\w*(?:\.\w+|\[\d+\])*(?:::\d+-\d+|::[\w.]+)?`;
const NUMBER = String.raw`0[xX][\da-fA-F_]+|\d[\d_]*(?:\.\d+)?(?:e[+-]?\d+)?[A-Za-zµ]*`;
const TOKEN = new RegExp(String.raw`${NAME}|${NUMBER}|"[^"]*"|[=!<>]=|&&|\|\||<<|>>|\S`, "gu");

/** Throws an `InputError` that says what is wrong with the text. */
export function compile(text: string, scope: Scope): Term {
  if (text.length > LONGEST) throw new InputError(`an expression may have ${LONGEST} characters at most`);
  const tokens = text.match(TOKEN) ?? [];
  let next = 0;

  function unexpected(wanted: string): InputError {
    const found = tokens.at(next);
    if (found === "=") return new InputError("write == to compare; nothing can be assigned");
    return new InputError(`expected ${wanted}, but ${found === undefined ? "the text ends" : `found ${found}`}`);
  }

  function operation(level: number): Term {
    if (level === LEVELS.length) return operand();
    let left = operation(level + 1);
    while (LEVELS[level].includes(tokens[next])) left = binary(tokens[next++], left, operation(level + 1));
    return left;
  }

  function enclosed(): Term {
    next++;
    const inner = operation(0);
    if (tokens[next] !== ")") throw unexpected(")");
    next++;
    return inner;
  }

  function operand(): Term {
    const token = tokens.at(next) ?? "";
    if (token === "(") return enclosed();
    if (!/^([\w!~-]$|\w|".)/su.test(token)) throw unexpected("a value");
    next++;
    if (/^[!~-]/.test(token)) return unary(token, operand());
    if (token.startsWith('"')) return constantText(token.slice(1, -1));
    if (/^\d/.test(token)) return literal(token.replaceAll("_", ""));
    return tokens[next] === "(" ? scope.call(token, enclosed()) : scope.lookUp(token);
  }

  const term = operation(0);
  if (next < tokens.length) throw unexpected("an operator");
  return term;
}

export function compileCondition(text: string, scope: Scope): () => boolean {
  const term = compile(text, scope);
  if (term.type === "boolean") return term.get;
  throw new InputError(`a condition must be true or false, as in addr == 0x1040, but this is ${typeName(term)}`);
}

function literal(token: string): Term {
  if (/^0x/i.test(token)) {
    const address = Number(token);
    if (Number.isNaN(address)) throw new InputError(`${token} has no digits`);
    return { type: "address", get: () => address };
  }
  const [, digits, unitName] = /^([\d.]+(?:e[+-]?\d+)?)(.*)$/.exec(token)!;
  const unit = findUnit(unitName);
  const type = unitName === "" ? "number" : unit?.dimension;
  if (type !== "number" && type !== "time" && type !== "size")
    throw new InputError(`${unitName} is not a unit of time or size, such as ns or KiB`);
  const amount = unit === undefined ? Number(digits) : amountOf(Number(digits), unit);
  return { type, get: () => amount };
}
