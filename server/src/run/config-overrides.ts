// `--set` on a gem5 config, which has no `param`s: a name is a path to a component's parameter.
import { closest } from "fastest-levenshtein";
import { CLOCK, readOverride } from "../language";
import type { Override } from "../language";
import { isA } from "../sim/declare/catalog";
import type { Catalog } from "../sim/declare/catalog";
import type { ParamSpec } from "../sim/declare/params";
import { InputError } from "../sim/kernel/errors";
import type { ResolvedNode, ResolvedSystem } from "../sim/system/resolved";
import { diskFiles } from "../formats/disk-files";

/** Changes a system that is not yet completed. Throws an `InputError` if the override does not fit. */
export function overrideConfig(system: ResolvedSystem, override: Override, catalog: Catalog): void {
  const reject = (cause: string): never => {
    throw new InputError(`--set ${override.name}=${override.value}: ${cause}`);
  };
  const steps = override.name.split(".");
  const name = steps.pop()!;
  for (const node of nodesAt(system, steps, reject)) {
    const specs: Record<string, ParamSpec> = { clock: CLOCK, ...catalog.find(node.type)!.params };
    if (!Object.hasOwn(specs, name)) {
      reject(`${node.path} has no parameter ${name}; the nearest is ${closest(name, Object.keys(specs))}`);
    }
    const spec = specs[name];
    if (spec.kind === "object" || spec.kind === "reference") {
      replacePart(system, node, name, override.value.trim(), catalog, reject);
      continue;
    }
    const read = readOverride(override, spec, diskFiles, catalog);
    const value = "value" in read ? read.value : reject(read.problem.replace(/^--set .*?: /, ""));
    if (name === "clock") {
      setClock(system, node, value as number);
    } else {
      node.params[name] = value;
      node.set[name] = null;
      if (name === "cmd" && "executable" in specs) {
        overrideConfig(
          system,
          { ...override, name: `${node.path}.executable`, value: (value as string[])[0] ?? "" },
          catalog,
        );
      }
    }
  }
}

/** The path may leave out the System's name, and write `cpu[2]` for `cpu2` or `cpu[*]` for every core. */
function nodesAt({ nodes }: ResolvedSystem, steps: string[], reject: (cause: string) => never): ResolvedNode[] {
  const root = nodes[0].path;
  const wanted = steps[0] === root ? steps : [root, ...steps];
  const fits = (name: string, step: string): boolean => {
    const [, stem, index] = /^(.*)\[(\d+|\*)\]$/.exec(step) ?? [];
    if (stem === undefined) return name === step;
    const number = name.slice(stem.length);
    return name.startsWith(stem) && /^\d*$/.test(number) && (index === "*" || Number(index) === Number(number));
  };
  const found = nodes.filter(({ path }) => {
    const names = path.split(".");
    return names.length === wanted.length && names.every((name, depth) => fits(name, wanted[depth]));
  });
  if (found.length > 0) return found;
  const path = wanted.join(".");
  return reject(
    `no component is named ${path}; the nearest is ${closest(
      path,
      nodes.map((node) => node.path),
    )}`,
  );
}

/** What lies inside a component and shared its clock follows it. */
function setClock({ nodes }: ResolvedSystem, node: ResolvedNode, period: number): void {
  const followers = nodes.filter(({ path, clock }) => path.startsWith(`${node.path}.`) && clock === node.clock);
  for (const each of [node, ...followers]) each.clock = period;
}

/** A part can become another type or preset, with its defaults, or `none`. */
function replacePart(
  system: ResolvedSystem,
  owner: ResolvedNode,
  name: string,
  type: string,
  catalog: Catalog,
  reject: (cause: string) => never,
): void {
  const slot = catalog.find(owner.type)!.params[name];
  const spec = catalog.find(type);
  const isRemoved = type === "none" && slot.optional === true;
  if (slot.kind !== "object" || slot.list)
    reject(`${name} cannot be set on a gem5 config; import the config and edit that`);
  if (!isRemoved && (spec === undefined || spec.abstract || !isA(spec, slot.type!))) {
    reject(`${name} takes the name of a ${slot.type}; set that part's own parameters with a further --set`);
  }
  const path = `${owner.path}.${name}`;
  system.nodes = system.nodes.filter((node) => node.path !== path && !node.path.startsWith(`${path}.`));
  owner.params[name] = isRemoved ? null : path;
  owner.set[name] = null;
  if (isRemoved) return;
  const preset = catalog.presets.has(type) ? type : undefined;
  const part = { path, type: spec!.name, preset, clock: owner.clock, params: {}, set: {}, origin: owner.origin };
  system.nodes.splice(system.nodes.indexOf(owner) + 1, 0, part);
}
