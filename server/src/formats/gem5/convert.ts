import { isA } from "../../sim/declare/catalog";
import type { Catalog } from "../../sim/declare/catalog";
import type { ParamSpec, ParamValue } from "../../sim/declare/params";
import type { ComponentSpec } from "../../sim/declare/spec";
import { InputError } from "../../sim/kernel/errors";
import { DEFAULT_CLOCK, systemSpec } from "../../sim/kernel/system";
import { shareCount } from "../../sim/ports/address-range";
import type { AddrRange } from "../../sim/ports/address-range";
import type { ResolvedNode, ResolvedSystem } from "../../sim/system/resolved";
import { clockPeriod, inTreeOrder, parentPath, quoted, textOf } from "./config";
import type { Gem5Config, Gem5Object, Setting } from "./config";
import type { Gap } from "./gaps";
import { dropUnfed, linksAmong, portName } from "./links";
import type { Wired } from "./links";
import { modernize } from "./modernize";
import { exactType, nearestType } from "./nearest";
import { ASSUMED_VALUES, BUILT_IN_PARTS, isInertKey, isInertType } from "./passed-over";
import { locateProgram, seekInput } from "./paths";
import { findSystem, gapsInInertObjects, refusalOf } from "./refusals";
import { isUnset, parseSetting } from "./values";
import { portsOf } from "./wires";
import type { Peer } from "./wires";

export interface Conversion {
  /** Holds what the config sets, under gem5's names; `completeSystem` does the rest. */
  system: ResolvedSystem;
  /** Where the system is only the nearest thing to the config. */
  gaps: Gap[];
}

const LEFT_OUT = "it is left out";

/** Turns a config into a system, guided by the catalog's declarations. It reshapes `config` as it goes. */
export function convertConfig(config: Gem5Config, catalog: Catalog): Conversion {
  const refusal = refusalOf(config);
  if (refusal !== undefined) throw refusal;
  return new Converter(config, catalog).convert();
}

/** The System, those of `objects` whose class we have, and their parts, with no wires. */
export function convertKnownObjects(config: Gem5Config, catalog: Catalog, objects: Gem5Object[]): ResolvedSystem {
  return new Converter(config, catalog).convertKnown(objects);
}

class Converter {
  private readonly gaps: Gap[] = [];
  private readonly nodes = new Map<string, ResolvedNode>();
  private readonly wired = new Map<Gem5Object, Wired>();

  constructor(
    private readonly config: Gem5Config,
    private readonly catalog: Catalog,
  ) {}

  convert(): Conversion {
    const { config, wired } = this;
    const system = findSystem(config);
    this.gaps.push(...gapsInInertObjects(config, system));
    modernize(config, this.catalog, this.gaps);
    const withPorts = this.findComponents(system);
    dropUnfed(wired);
    const converted = this.assemble(system);
    this.noteStrays(system, withPorts);
    return { system: converted, gaps: this.gaps };
  }

  convertKnown(objects: Gem5Object[]): ResolvedSystem {
    modernize(this.config, this.catalog, this.gaps);
    for (const object of objects) {
      const spec = exactType(this.catalog, object.type);
      if (spec !== undefined) this.wired.set(object, { object, spec, ports: new Map() });
    }
    return this.assemble(findSystem(this.config));
  }

  private assemble(system: Gem5Object): ResolvedSystem {
    // Timing is what an unset mode comes to, unless the cores are atomic.
    if (textOf(system, "mem_mode") === "timing") system.settings.delete("mem_mode");
    const root = this.addNode(system, systemSpec);
    for (const { object, spec } of this.wired.values()) this.addNode(object, spec);
    const nodes = [root, ...inTreeOrder(this.nodes.values()).filter((node) => node !== root)];
    return { source: this.config.file, nodes, links: linksAmong(this.wired), groups: [], plugins: [] };
  }

  /** Fills `wired`, and returns the path of every object with ports, modelled or not. */
  private findComponents(system: Gem5Object): Set<string> {
    const withPorts = new Set<string>();
    for (const object of inTreeOrder(this.config.objects.values())) {
      if (object === system || isInertType(object.type)) continue;
      const ports = portsOf(this.config, object);
      const exact = exactType(this.catalog, object.type);
      if (exact !== undefined) rejectLooseWires(object, exact, ports);
      if (ports.size === 0) continue;
      withPorts.add(object.path);
      const spec = this.specFor(object);
      if (spec !== undefined) this.wired.set(object, { object, spec, ports });
    }
    return withPorts;
  }

  /** Objects that are neither components nor within one may still act on the system, as a switched-out core does. */
  private noteStrays(system: Gem5Object, withPorts: Set<string>): void {
    const accounted = new Set([...withPorts, ...this.nodes.keys()]);
    accounted.delete(system.path);
    for (const object of inTreeOrder(this.config.objects.values())) {
      if (accounted.has(parentPath(object.path))) accounted.add(object.path);
      if (accounted.has(object.path) || this.nodes.has(object.path) || isInertType(object.type)) continue;
      accounted.add(object.path);
      if (textOf(object, "switched_out") === "true") {
        this.lack(object, "cores that a script switches in", LEFT_OUT);
      } else if (exactType(this.catalog, object.type) === undefined) {
        this.lack(object, `the class ${object.type}`, LEFT_OUT);
      }
    }
  }

  private lack({ path, origin }: Pick<Gem5Object, "path" | "origin">, what: string, instead: string): void {
    this.gaps.push({ path, origin, what, instead });
  }

  private specFor(object: Gem5Object, slot?: ParamSpec): ComponentSpec | undefined {
    const exact = exactType(this.catalog, object.type);
    if (exact !== undefined) return exact;
    const usual = typeof slot?.default === "string" ? this.catalog.find(slot.default) : undefined;
    const nearest = nearestType(this.catalog, object, slot?.type) ?? usual;
    this.lack(object, `the class ${object.type}`, nearest ? `${nearest.name} stands in for it` : LEFT_OUT);
    return nearest;
  }

  private addNode(object: Gem5Object, spec: ComponentSpec): ResolvedNode {
    const { path, origin } = object;
    const clock = clockPeriod(this.config, object) ?? DEFAULT_CLOCK;
    const node: ResolvedNode = { path, type: spec.name, clock, params: {}, set: {}, origin };
    this.nodes.set(path, node);
    const unread = new Map(object.settings);
    for (const [name, param] of Object.entries(spec.params)) {
      const key = [name, ...(param.formerNames ?? [])].find((candidate) => unread.has(candidate)) ?? name;
      const setting = unread.get(key);
      unread.delete(key);
      const value = setting === undefined ? param.gem5Default : this.valueOf(object, key, param, setting);
      if (value === undefined) continue;
      node.params[name] = value;
      node.set[name] = setting?.origin ?? null;
    }
    if (spec.name === "Process") locateProgram(this.config.file, object, node);
    if ("index_within_bank" in node.params && !isBank(node)) unset(node, "index_within_bank");
    if (spec.name === "TrafficGen" && !node.params.config_file) this.addSampleTraffic(node, object);
    // A stand-in has been announced as a whole, and the System's other settings are for full-system runs.
    if (spec !== systemSpec && spec === exactType(this.catalog, object.type)) {
      for (const [key, setting] of unread) this.passOver(object, spec, key, setting);
    }
    return node;
  }

  private valueOf(object: Gem5Object, key: string, param: ParamSpec, setting: Setting): ParamValue | undefined {
    const place = { path: object.path, origin: setting.origin };
    if (param.kind === "object" || param.kind === "reference") {
      const paths = setting.items.flatMap((item) => (isUnset(item) ? [] : this.partAt(item, key, param, setting)));
      if (param.list) return paths;
      if (paths.length > 1) this.lack(place, `more than one ${key}`, "only the first is kept");
      return paths[0] ?? (param.optional ? null : undefined);
    }
    if (param.kind === "path") {
      // An empty path is none, and `cin` is gem5's word for the terminal.
      const paths = (param.list ? setting.items : [setting.text]).filter(
        (text) => !isUnset(text) && !/^(cin|stdin)$/.test(text),
      );
      const found = paths.map((path) => seekInput(this.config.file, path));
      return param.list ? found : found[0];
    }
    const value = parseSetting(`${object.path}: ${key}`, param, setting);
    const isOffered = (item: ParamValue): boolean => item === null || param.choices!.includes(item as string);
    if (param.kind !== "choice" || ([value].flat() as ParamValue[]).every(isOffered)) return value;
    this.lack(
      place,
      `${key}=${setting.text}`,
      `it has the default instead; the choices are ${param.choices!.join(", ")}`,
    );
    return undefined;
  }

  /** The path of the node for an object that a parameter names, in a list that is empty if it has no stand-in. */
  private partAt(path: string, key: string, slot: ParamSpec, setting: Setting): string[] {
    const object = this.config.objects.get(path);
    if (object === undefined) {
      throw new InputError(`${key} names ${quoted(path)}, which is not in this config`, setting.origin);
    }
    const known = this.nodes.get(path);
    const spec = known ? this.catalog.find(known.type) : (this.wired.get(object)?.spec ?? this.specFor(object, slot));
    if (spec === undefined) return [];
    if (!isA(spec, slot.type!)) {
      throw new InputError(`${key} names ${path}, a ${object.type}, but needs a ${slot.type}`, setting.origin);
    }
    if (known === undefined && !this.wired.has(object)) this.addNode(object, spec);
    return [path];
  }

  /** A generator that a script drives leaves no record of its traffic. */
  private addSampleTraffic(generator: ResolvedNode, object: Gem5Object): void {
    const { origin, clock } = generator;
    const path = `${generator.path}.states`;
    this.lack(object, "traffic that a Python script makes", "random reads stand in for it, so write the real states");
    this.nodes.set(path, {
      path,
      type: "RandomTraffic",
      clock,
      params: { requests: 1e5 },
      set: { requests: null },
      origin,
    });
    generator.params.states = [path];
    generator.set.states = null;
  }

  private passOver(object: Gem5Object, spec: ComponentSpec, key: string, setting: Setting): void {
    const { text, items, origin } = setting;
    const isPort = portName(spec, key) !== undefined;
    if (isPort || isUnset(text) || isInertKey(spec.name, key) || ASSUMED_VALUES.get(key) === text) return;
    const named = this.config.objects.get(items[0]);
    if (named !== undefined && (isInertType(named.type) || BUILT_IN_PARTS.get(key) === named.type)) return;
    if (named !== undefined && setting.isNested && this.standsAlone(named)) return;
    const what = named === undefined ? `${key}=${text}` : `a ${key} (here a ${named.type})`;
    this.lack({ path: object.path, origin }, `${what} in a ${spec.name}`, "the setting is left out");
  }

  /** Whether a child means something apart from its parent's parameters, as a cache declared inside a core does. */
  private standsAlone(child: Gem5Object): boolean {
    return portsOf(this.config, child).size > 0 || exactType(this.catalog, child.type) !== undefined;
  }
}

/** Where no bits choose a bank, gem5's way of indexing and ours are the same, so there is nothing to say. */
function isBank(cache: ResolvedNode): boolean {
  return ((cache.params.addr_ranges ?? []) as AddrRange[]).some((range) => shareCount(range) > 1);
}

function unset(node: ResolvedNode, param: string): void {
  delete node.params[param];
  delete node.set[param];
}

function rejectLooseWires(object: Gem5Object, spec: ComponentSpec, ports: Map<string, Peer[]>): void {
  for (const [key, { text, origin }] of object.settings) {
    if (isUnset(text) || ports.has(key) || portName(spec, key) === undefined) continue;
    throw new InputError(`${object.path}: ${key} is joined to ${quoted(text)}, which is not joined back to it`, origin);
  }
}
