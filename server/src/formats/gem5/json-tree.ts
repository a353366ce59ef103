import { InputError } from "../../sim/kernel/errors";
import type { Origin } from "../../sim/system/resolved";
import { quoted } from "./config";

/** Scalars stay text, since config.json has integers too large for a double. */
export type JsonValue = string | null | JsonValue[] | JsonObject;
export type JsonObject = Map<string, { value: JsonValue; origin: Origin }>;

const MAX_DEPTH = 200;
const TOKEN = /(\s*)("[^"\\\n]*(?:\\.[^"\\\n]*)*"|[-+.\w]+|\S|$)/y;

/** Parses JSON, keeping the place of every key, which `JSON.parse` does not tell. */
export function parseJsonTree(file: string, text: string): JsonValue {
  let offset = 0;
  let line = 1;
  let lineStart = 0;
  let token = "";

  function advance(): void {
    TOKEN.lastIndex = offset;
    const [, blanks, found] = TOKEN.exec(text)!;
    for (let at = blanks.indexOf("\n"); at >= 0; at = blanks.indexOf("\n", at + 1)) {
      line++;
      lineStart = offset + at + 1;
    }
    token = found;
    offset = TOKEN.lastIndex;
  }

  function here(): Origin {
    const from = offset - token.length;
    return { file, from, to: offset, line, column: from - lineStart + 1 };
  }

  function reject(expected: string): never {
    const found = token === "" ? "the file ends" : `found ${quoted(token)}`;
    throw new InputError(`expected ${expected}, but ${found}`, here());
  }

  function string(): string {
    try {
      if (token.startsWith('"')) return JSON.parse(token) as string;
    } catch {
      // Reported below, with its place.
    }
    return reject("text in double quotes");
  }

  function each(close: string, item: () => void): void {
    advance();
    while (token !== close) {
      item();
      if (token === ",") advance();
      else if (token !== close) reject(`a comma or ${close}`);
    }
  }

  function value(depth: number): JsonValue {
    if (depth > MAX_DEPTH) throw new InputError(`values may nest at most ${MAX_DEPTH} deep`, here());
    let result: JsonValue;
    if (token === "[") {
      const items: JsonValue[] = (result = []);
      each("]", () => items.push(value(depth + 1)));
    } else if (token === "{") {
      const members: JsonObject = (result = new Map());
      each("}", () => {
        const [key, origin] = [string(), here()];
        advance();
        if (token !== ":") reject("a colon");
        advance();
        members.set(key, { value: value(depth + 1), origin });
      });
    } else if (token.startsWith('"')) result = string();
    else if (token === "null") result = null;
    else result = /^(true|false|NaN|-?Infinity|-?\d[-+.\deE]*)$/.test(token) ? token : reject("a value");
    advance();
    return result;
  }

  advance();
  const root = value(0);
  if (token !== "") reject("the end of the file");
  return root;
}
