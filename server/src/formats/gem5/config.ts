import { InputError } from "../../sim/kernel/errors";
import type { Origin } from "../../sim/system/resolved";

/** One `key=value` of an object, spelt as in config.ini. */
export interface Setting {
  text: string;
  /** The value as a list. Only config.json can keep a blank inside an item. */
  items: string[];
  /** config.json nests a child under its name, whether or not that is also a parameter. */
  isNested?: boolean;
  origin: Origin;
}

export interface Gem5Object {
  path: string;
  type: string;
  origin: Origin;
  settings: Map<string, Setting>;
}

/** What config.ini and config.json both hold: objects by path. */
export interface Gem5Config {
  file: string;
  objects: Map<string, Gem5Object>;
}

export const MAX_OBJECTS = 200_000;

const OBJECT_PATH = /^[\w-]+(\.[\w-]+){0,63}$/;

export function settingOf(text: string, origin: Origin): Setting {
  return { text, items: text.split(/\s+/).filter((item) => item !== ""), origin };
}

export function addObject(config: Gem5Config, object: Gem5Object): void {
  const { path, origin } = object;
  if (!OBJECT_PATH.test(path)) throw new InputError(`${quoted(path)} is not a dotted path of names`, origin);
  if (config.objects.has(path)) throw new InputError(`${path} is defined a second time`, origin);
  if (config.objects.size === MAX_OBJECTS) {
    throw new InputError(`a config may hold at most ${MAX_OBJECTS} objects`, origin);
  }
  config.objects.set(path, object);
}

/** Depth first, children by name, as config.ini lists them. */
export function inTreeOrder<T extends { path: string }>(objects: Iterable<T>): T[] {
  const keyed = [...objects].map((object) => ({ object, key: object.path.replaceAll(".", "\0") }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ object }) => object);
}

export function textOf(object: Gem5Object, key: string): string | undefined {
  return object.settings.get(key)?.text;
}

/** The object that a setting names, if it names one. */
export function referent(config: Gem5Config, object: Gem5Object, key: string): Gem5Object | undefined {
  return config.objects.get(textOf(object, key) ?? "");
}

export function parentPath(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf(".")));
}

/** The period in ticks of the object's clock domain, or of the nearest ancestor's. */
export function clockPeriod(config: Gem5Config, object: Gem5Object): number | undefined {
  for (let path = object.path; path !== ""; path = parentPath(path)) {
    // A System has no such parameter, only a child of that name for others to use.
    const child = config.objects.get(`${path}.clk_domain`);
    const setting =
      config.objects.get(path)?.settings.get("clk_domain") ?? (child && settingOf(child.path, child.origin));
    if (setting !== undefined) return domainPeriod(config, setting);
  }
  return undefined;
}

function domainPeriod(config: Gem5Config, first: Setting): number {
  const seen = new Set<Gem5Object>();
  let divider = 1;
  for (let setting = first; ;) {
    const domain = config.objects.get(setting.text);
    if (domain === undefined || seen.has(domain)) {
      throw new InputError(`clk_domain is ${quoted(setting.text)}, which leads to no clock`, setting.origin);
    }
    seen.add(domain);
    const source = domain.settings.get("clk_domain");
    if (domain.type === "DerivedClockDomain" && source !== undefined) {
      divider *= Number(textOf(domain, "clk_divider"));
      setting = source;
      continue;
    }
    const clock = domain.settings.get("clock");
    const period = divider * Number(clock?.items[Number(textOf(domain, "init_perf_level") ?? 0)]);
    if (Number.isSafeInteger(period) && period > 0) return period;
    throw new InputError(`${domain.path} needs a clock period of 1 tick or more`, (clock ?? domain).origin);
  }
}

/** A piece of a user's file, cut short and made safe for a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}...` : text);
}
