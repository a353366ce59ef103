import { InputError } from "../../sim/kernel/errors";
import type { Origin } from "../../sim/system/resolved";
import { addObject, quoted, settingOf } from "./config";
import type { Gem5Config, Gem5Object } from "./config";

/** Reads config.ini. gem5 writes no comments, but people who edit the file do. */
export function parseIni(file: string, text: string): Gem5Config {
  const config: Gem5Config = { file, objects: new Map() };
  let object: Gem5Object | undefined;
  let line = 0;
  for (const match of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    const content = match[1].trim();
    if (content === "" || content.startsWith("#") || content.startsWith(";")) continue;
    const origin: Origin = { file, from: match.index, to: match.index + match[1].length, line, column: 1 };
    if (content.startsWith("[") && content.endsWith("]")) {
      object = { path: content.slice(1, -1).trim(), type: "", origin, settings: new Map() };
      addObject(config, object);
      continue;
    }
    const equals = content.indexOf("=");
    if (object === undefined || equals < 1) {
      const expected = object === undefined ? "a [section]" : "key=value or a [section]";
      throw new InputError(`expected ${expected}, but found ${quoted(content)}`, origin);
    }
    const key = content.slice(0, equals).trimEnd();
    const value = content.slice(equals + 1).trimStart();
    if (object.settings.has(key)) throw new InputError(`${object.path} sets ${quoted(key)} a second time`, origin);
    if (key === "type") object.type = value;
    else if (key !== "children") object.settings.set(key, settingOf(value, origin));
  }
  for (const { path, type, origin } of config.objects.values()) {
    if (type === "") throw new InputError(`${path} has no type`, origin);
  }
  return config;
}
