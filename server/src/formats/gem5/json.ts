import { InputError } from "../../sim/kernel/errors";
import { addObject } from "./config";
import type { Gem5Config, Gem5Object } from "./config";
import { parseJsonTree } from "./json-tree";
import type { JsonObject, JsonValue } from "./json-tree";

const NOT_SETTINGS = new Set(["type", "cxx_class", "name", "path"]);

/** Reads config.json into the flat form of config.ini. */
export function parseJson(file: string, text: string): Gem5Config {
  const config: Gem5Config = { file, objects: new Map() };
  const root = parseJsonTree(file, text);
  if (!(root instanceof Map) || !root.has("type")) {
    throw new InputError('this is not a gem5 config.json: it has no "type" at the top', { file, line: 1, column: 1 });
  }
  flatten(config, root);
  return config;
}

/** Adds an object and those nested in it, and returns its path. */
function flatten(config: Gem5Config, members: JsonObject): string {
  const { value: type, origin } = members.get("type")!;
  const path = members.get("path")?.value;
  if (typeof type !== "string" || typeof path !== "string") {
    throw new InputError('an object needs a "type" and a "path", both text', origin);
  }
  const object: Gem5Object = { path, type, origin, settings: new Map() };
  addObject(config, object);
  for (const [key, member] of members) {
    if (NOT_SETTINGS.has(key)) continue;
    const before = config.objects.size;
    const items = itemsOf(config, member.value).filter((item) => item !== "");
    const isNested = config.objects.size > before;
    object.settings.set(key, { text: items.join(" "), items, isNested, origin: member.origin });
  }
  return path;
}

function itemsOf(config: Gem5Config, value: JsonValue): string[] {
  if (value === null) return ["Null"];
  if (typeof value === "string") return [value];
  if (Array.isArray(value)) return value.flatMap((item) => itemsOf(config, item));
  return value.has("type") ? [flatten(config, value)] : itemsOf(config, value.get("peer")?.value ?? []);
}
