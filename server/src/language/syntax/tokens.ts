// The tokens that need to look around them.
import { ExternalTokenizer } from "@lezer/lr";
import type { InputStream } from "@lezer/lr";
import { isUnit } from "../quantities";
import * as terms from "./terms.generated";

const LOOK_AHEAD = 400;
const isLineEnd = (code: number): boolean => code === 10 || code === 13;
const isBlank = (code: number): boolean => code === 32 || code === 9;

/** The rest of the line that holds an offset from the present position. */
function lineFrom(input: InputStream, offset: number, most = LOOK_AHEAD): string {
  let text = "";
  for (let code; text.length < most && (code = input.peek(offset + text.length)) >= 0 && !isLineEnd(code);) {
    text += String.fromCharCode(code);
  }
  return text;
}

/** The offset of the next character that is neither blank nor in a comment. */
function nextCode(input: InputStream): number {
  let offset = 0;
  for (let inComment = false, code; offset < LOOK_AHEAD && (code = input.peek(offset)) >= 0; offset++) {
    if (isLineEnd(code)) inComment = false;
    else if (code === 35) inComment = true;
    else if (!inComment && !isBlank(code)) break;
  }
  return offset;
}

function followsArrow(input: InputStream): boolean {
  let back = -1;
  while (isBlank(input.peek(back))) back--;
  return input.peek(back) === 62 && input.peek(back - 1) === 45;
}

/** A line end closes a statement, unless the next line can only continue it or a wire is left waiting. */
export const lineEnds = new ExternalTokenizer((input) => {
  if (!isLineEnd(input.next)) return;
  const next = nextCode(input);
  const continues =
    /^(->|\{|then\b|else\b)/.test(lineFrom(input, next, 5)) ||
    (followsArrow(input) && /^[\w`[][^=:{#]*(#|$)/.test(lineFrom(input, next)));
  input.acceptToken(continues ? terms.continuation : terms.newline, input.next === 13 && input.peek(1) === 10 ? 2 : 1);
});

export const DIGITS = /^(?:0[xX][\da-fA-F_]+|0b[01_]+|\d[\d_]*(?:\.\d+)?(?:[eE][+-]?\d+)?)/;

/** A number with its unit. After a blank, only a known unit belongs to it. */
export const numbers = new ExternalTokenizer((input) => {
  if (input.next < 48 || input.next > 57) return;
  const line = lineFrom(input, 0, 80);
  const digits = DIGITS.exec(line)![0];
  const [suffix = "", blank, unit] = /^( ?)([a-zA-Zµ]\w*(?:\/s\b)?|%(?! *[\w(]))/.exec(line.slice(digits.length)) ?? [];
  input.acceptToken(terms.Number, digits.length + (blank && !isUnit(unit) ? 0 : suffix.length));
});

const OPENINGS = new Map<string, [term: number, rest: RegExp]>([
  ["uncore", [terms.uncore, /^\s+\d/]],
  ["import", [terms._import, /^\s*"/]],
  ["param", [terms.param, /^\s+[\w`]/]],
  ["let", [terms._let, /^\s+[\w`]/]],
  ["type", [terms.type, /^\s+[\w`]/]],
  ["module", [terms.module, /^\s+[\w`]/]],
  ["port", [terms.port, /^\s+[\w`]/]],
  ["system", [terms.system, /^\s*([\w`{#]|$)/]],
  ["sweep", [terms.sweep, /^\s*([{#]|$)/]],
]);

/** These words are keywords only where they open their statement, so a port may be named `port`. */
export const openingWords = new ExternalTokenizer(
  (input, stack) => {
    const word = /^\w*/.exec(lineFrom(input, 0, 7))![0];
    const [term, rest] = OPENINGS.get(word) ?? [];
    if (term !== undefined && rest!.test(lineFrom(input, word.length)) && stack.canShift(term)) {
      input.acceptToken(term, word.length);
    }
  },
  { contextual: true },
);
