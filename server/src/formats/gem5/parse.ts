import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Gem5Config } from "./config";
import { parseIni } from "./ini";
import { parseJson } from "./json";

/** The config in a gem5 output folder. Any other path is given back as it is. */
export function configIn(path: string): string {
  return ["config.ini", "config.json"].map((name) => join(path, name)).find((file) => existsSync(file)) ?? path;
}

/** Whether a file is one of gem5's configs rather than a description: by its name or, failing that, its start. */
export function isGem5Config(file: string, text: string): boolean {
  return /\.(ini|json)$/i.test(file) || (!/\.uncore$/i.test(file) && /^\s*[[{]/.test(text));
}

export function parseConfig(file: string, text: string): Gem5Config {
  return /^\s*\{/.test(text) ? parseJson(file, text) : parseIni(file, text);
}
