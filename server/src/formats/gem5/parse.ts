import type { Gem5Config } from "./config";
import { parseIni } from "./ini";
import { parseJson } from "./json";

/** Whether a file is one of gem5's configs rather than a description: by its name or, failing that, its start. */
export function isGem5Config(file: string, text: string): boolean {
  return /\.(ini|json)$/i.test(file) || (!/\.uncore$/i.test(file) && /^\s*[[{]/.test(text));
}

export function parseConfig(file: string, text: string): Gem5Config {
  return /^\s*\{/.test(text) ? parseJson(file, text) : parseIni(file, text);
}
