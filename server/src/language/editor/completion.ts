import { isA } from "../../sim/declare/catalog";
import type { ParamSpec } from "../../sim/declare/params";
import type { PortSpec } from "../../sim/declare/ports";
import type { ComponentSpec } from "../../sim/declare/spec";
import { holderOf } from "../../sim/system/checks/parts";
import { Problems } from "../problems";
import { unitsOf } from "../quantities";
import type { Dimension } from "../quantities";
import { CLOCK } from "../resolve/convert";
import type { Description } from "../resolve/description";
import { FUNCTIONS } from "../resolve/functions";
import { isPluginPath, Program } from "../resolve/program";
import type { Value } from "../resolve/values";
import { statementsOf } from "../syntax/ast";
import type { Expression } from "../syntax/ast";
import { textOf } from "../syntax/source";
import { DIGITS } from "../syntax/tokens";
import { DIMENSION_OF_KIND, writeValue } from "../write";
import { explain } from "./explain";
import { declaredOffer, IN_STRUCTURE, keyword, parameterOffers, STARTER, TOP_LEVEL, typeOffers } from "./offers";
import type { Offer } from "./offers";
import { visible } from "./regions";
import type { Declared, Regions, Shape } from "./regions";
import { Uses } from "./uses";
import type { Use } from "./uses";

/** Offers that replace a span of the text. */
export interface Completion {
  from: number;
  to: number;
  offers: Offer[];
}

/** Typed in at the cursor, so that there is a name there to ask about. */
const STAND_IN = "x";

export function complete(description: Description, offset: number): Completion {
  const { main, files, catalog } = description.program;
  const { file, text } = main.source;
  const line = text.slice(main.source.lineStarts[main.source.lineAt(offset)], offset).slice(-200);
  // A synonym such as next-line is one word while it is typed.
  const hyphenated = /(?<=[:=[,]\s*)[a-zA-Z]\w*(?:-\w*)+$/.exec(line)?.[0];
  const attempt = (typed = ""): Completion => {
    const edited = text.slice(0, offset - typed.length) + typed.replaceAll("-", "_") + STAND_IN + text.slice(offset);
    const uses = new Uses(new Program(file, edited, files, catalog, new Problems()));
    const use = uses.at(offset);
    if (use === undefined || use.leaf.to <= offset) return { from: offset, to: offset, offers: [] };
    return new Completer(uses, use, offset, description).complete();
  };
  const joined = hyphenated === undefined ? undefined : attempt(hyphenated);
  return joined?.offers.some(({ filter }) => filter?.toLowerCase().startsWith(hyphenated!.toLowerCase()))
    ? joined
    : attempt();
}

const ALL_DIMENSIONS: Dimension[] = ["size", "time", "frequency", "bandwidth"];

function dimensionsOf(spec: ParamSpec | undefined): Dimension[] {
  if (spec === undefined) return ALL_DIMENSIONS;
  if (spec === CLOCK) return ["frequency", "time"];
  const dimension = spec.kind === "address" || spec.kind === "range" ? "size" : DIMENSION_OF_KIND[spec.kind];
  return dimension ? [dimension] : [];
}

function suits(value: Value | undefined, spec: ParamSpec | undefined): boolean {
  if (value === undefined || spec === undefined || value.kind === "list" || value.kind === "none") return true;
  const isNumeric = !["flag", "choice", "path", "object", "reference"].includes(spec.kind);
  if (value.kind === "quantity")
    return (
      isNumeric &&
      (value.dimension === "number" || value.dimension === spec.kind || dimensionsOf(spec).includes(value.dimension))
    );
  return {
    text: ["text", "path", "choice"],
    word: ["choice"],
    flag: ["flag"],
    range: ["range"],
    type: ["object", "reference"],
    instance: ["reference"],
  }[value.kind].includes(spec.kind);
}

class Completer {
  private readonly regions: Regions;
  /** The rest of the line. */
  private readonly rest: string;

  constructor(
    private readonly uses: Uses,
    private readonly use: Use,
    private readonly offset: number,
    private readonly description: Description,
  ) {
    this.regions = uses.regions;
    this.rest = /^.*/.exec(use.leaf.source.text.slice(use.leaf.to, use.leaf.to + 100))![0];
  }

  complete(): Completion {
    const { leaf, want } = this.use;
    const to = leaf.to - STAND_IN.length;
    const typed = leaf.source.text.slice(leaf.from, this.offset);
    if (leaf.kind === "string") return this.paths(typed.slice(1));
    if (leaf.kind === "number") {
      const digits = DIGITS.exec(typed)?.[0] ?? "";
      const units = dimensionsOf(this.uses.parameterFor(want)).flatMap((dimension) => unitsOf(dimension));
      // Offered after digits alone, a unit would be taken by the Enter that ends a plain number.
      const needsUnit = typed.length > digits.length || this.uses.parameterFor(want) !== undefined;
      const usual = needsUnit && !/^0[xb]/.test(typed) ? units.filter(({ name }) => !/^[PE]i|^THz/.test(name)) : [];
      return {
        from: leaf.from,
        to,
        offers: usual.map(({ name, dimension }, rank) => ({
          label: digits + name,
          kind: "unit",
          detail: dimension,
          rank,
        })),
      };
    }
    // Another name for a thing is worth a line only once it is being typed, and only if the usual name is not.
    const start = typed.toLowerCase().replaceAll("_", "-");
    const begins = (text: string): boolean => text.toLowerCase().replace(/[_ ]/g, "-").startsWith(start);
    const offers = this.names().filter(
      ({ filter, label }) => filter === undefined || (start !== "" && begins(filter) && !begins(label)),
    );
    return {
      from: leaf.from,
      to,
      offers: offers.filter(
        (offer, index) => !offer.filter || offers[index - 1]?.label !== offer.label || !offers[index - 1].filter,
      ),
    };
  }

  private names(): Offer[] {
    const { want, after, region } = this.use;
    if (after) return this.members(after);
    switch (want.for) {
      case "statement":
        return this.statementStarts();
      case "setting":
        return this.settings(this.regions.subjectOf(region), true);
      case "type":
        return this.types();
      case "wire":
        return this.wireEnds(want.role);
      case "argument":
        return this.argumentNames(true);
      case "value":
        return [...this.values(), ...this.argumentNames(false)];
      default:
        return [];
    }
  }

  private paths(typed: string): Completion {
    const { files } = this.uses.program;
    const { leaf, want } = this.use;
    const spec = this.uses.parameterFor(want);
    const isImport = want.for === "import";
    const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
    const isPath = isImport || spec?.kind === "path" || folder !== "";
    const names = isPath ? (files.list?.(files.resolve(leaf.source.folder, folder)) ?? []) : [];
    const isWanted = (name: string): boolean =>
      !name.startsWith(".") &&
      (!isImport || name.endsWith("/") || isPluginPath(name) || name.endsWith(".uncore")) &&
      files.resolve(leaf.source.folder, folder + name) !== leaf.source.file;
    const offers = names.filter(isWanted).map((label): Offer => {
      const isFolder = label.endsWith("/");
      return { label, kind: isFolder ? "folder" : "file", rank: isFolder ? 1 : 0, continues: isFolder };
    });
    const rest = /^[^"/]*/.exec(textOf(leaf).slice(this.offset - leaf.from + STAND_IN.length))![0];
    return {
      from: leaf.from + 1 + folder.length,
      to: this.offset + (textOf(leaf).endsWith('"') ? rest.length : 0),
      offers,
    };
  }

  private statementStarts(): Offer[] {
    const { region } = this.use;
    const { system, sweep } = this.uses.program;
    if (region.owner === undefined) {
      const taken = [system && "system", sweep && "sweep"];
      return [...TOP_LEVEL.filter(({ label }) => !taken.includes(label)), ...(system ? [] : [STARTER])];
    }
    const subject = this.regions.subjectOf(region);
    if (region.owner.kind === "sweep") {
      const params = [...this.regions.top.variables.values()].filter(
        ({ role, name }) => role === "param" && !this.isSet(name.name),
      );
      const axes = params.map((param) => ({
        ...declaredOffer(param, this.regions),
        snippet: `${param.name.name} = [$1]`,
        rank: 0,
      }));
      return [...axes, ...this.settings(subject, true)];
    }
    const settings = this.settings(subject, false).filter(
      ({ kind }) => kind !== "instance" || region.owner?.kind === "configured",
    );
    if (region.owner.kind === "configured" || region.owner.kind === "incomplete") return settings;
    const port =
      region.owner.kind === "module"
        ? [keyword("port", "port ${1:out}", "Where wires enter or leave the module.")]
        : [];
    return [...settings, ...this.wireEnds("request"), ...IN_STRUCTURE, ...port];
  }

  private isSet(name: string): boolean {
    return (
      !this.use.after &&
      statementsOf(this.use.region.statements, "setting").some(
        ({ target }) => target.kind === "name" && target.name === name && target !== this.use.leaf,
      )
    );
  }

  /** Parameters not yet set, and the members that a dotted setting can go through. */
  private settings(subject: Shape, bare: boolean): Offer[] {
    const params = Object.entries({ ...subject.spec?.params, clock: CLOCK }).filter(([name]) => !this.isSet(name));
    const isOwnBody = subject.module === this.use.region && !this.use.after;
    const args = isOwnBody
      ? []
      : [...(subject.module?.variables.values() ?? [])].filter(({ role }) => role === "argument");
    const instances = subject.regions
      .flatMap((region) => [...region.instances.values()])
      .filter(({ role }) => role === "instance");
    return [
      ...params.flatMap(([name, spec]) => parameterOffers(name, spec, subject, bare)),
      ...[...args, ...instances].map((member) => declaredOffer(member, this.regions)),
    ];
  }

  private members(owner: Shape): Offer[] {
    const { want } = this.use;
    if (want.for === "setting" || this.use.region.owner?.kind === "sweep") return this.settings(owner, true);
    const inside = owner.regions.flatMap((region) => [...region.instances.values()]);
    if (want.for !== "wire" && want.for !== "statement")
      return inside.filter(({ role }) => role === "instance").map((member) => declaredOffer(member, this.regions));
    const role = want.for === "wire" ? want.role : "request";
    const ends = [
      ...this.ports(owner, role),
      ...inside.filter((member) => this.canJoin(member, role, false)).map((member) => this.endOffer(member)),
    ];
    if (want.for === "wire") return ends;
    const settings = this.settings(owner, false).filter(
      ({ label }) => !ends.some((end) => end.label.split("[")[0] === label),
    );
    return [...ends, ...settings.map((offer) => ({ ...offer, rank: offer.rank + 2 }))];
  }

  /** Those that fit the direction, less the single ones that this block has joined already. */
  private ports(owner: Shape, role: PortSpec["role"]): Offer[] {
    const { leaf, region } = this.use;
    const ends = statementsOf(region.statements, "wire").flatMap((wire) => wire.ends);
    const here = [...ends, ...statementsOf(region.statements, "incomplete").map(({ start }) => start)].find(
      (end) => end.to === leaf.to,
    );
    const prefix = here ? leaf.source.text.slice(here.from, leaf.from) : "";
    const isTaken = (name: string): boolean =>
      ends.some((end: Expression) => end !== here && textOf(end) === prefix + name);
    return Object.entries(owner.spec?.ports ?? {})
      .filter(([name, spec]) => spec.role === role && (spec.vector || !isTaken(name)))
      .map(([name, spec]) => ({
        label: name,
        kind: "port",
        detail: spec.doc,
        rank: 0,
        documentation: () => explain({ kind: "port", name, spec, owner }),
      }));
  }

  /** Seen from inside its module, a port faces the other way. */
  private canJoin(member: Declared, role: PortSpec["role"], fromInside: boolean, depth = 0): boolean {
    if (member.role === "port") {
      const inner = this.uses.all.find(
        (use) => use.meaning === member && use.region === member.region && use.want.for === "wire",
      )?.want;
      return inner?.for !== "wire" || (inner.role === role) === fromInside;
    }
    const { spec, regions } = this.regions.shapeOf(member);
    if (Object.values(spec?.ports ?? {}).some((port) => port.role === role)) return true;
    const inside = regions.flatMap((region) => [...region.instances.values()]);
    const ports = inside.filter((next) => next.role === "port");
    return depth < 2 && (ports.length > 0 ? ports : inside).some((next) => this.canJoin(next, role, false, depth + 1));
  }

  private endOffer(member: Declared): Offer {
    const offer = declaredOffer(member, this.regions);
    const isArray = member.node.kind === "instance" && member.node.count !== undefined && !this.rest.startsWith("[");
    return { ...offer, label: offer.label + (isArray ? "[*]" : "") };
  }

  private wireEnds(role: PortSpec["role"]): Offer[] {
    const { region } = this.use;
    const members = visible(region, "instances").filter((member) => this.canJoin(member, role, true));
    const args = visible(region, "variables").filter(
      (variable) => variable.role === "argument" && this.use.want.for === "wire",
    );
    return [
      ...this.ports(this.regions.subjectOf(region), role),
      ...members.map((member) => this.endOffer(member)),
      ...args.map((arg) => ({ ...declaredOffer(arg, this.regions), rank: 3 })),
    ];
  }

  /** Built-in and declared types: those that extend `base`, or else those that the place can take. */
  private types(base?: string): Offer[] {
    const { catalog } = this.uses.program;
    const { region, want } = this.use;
    const bare = /^\s*[{(]/.test(this.rest) || region.owner?.kind === "sweep";
    const isInstance = want.for === "type" && region.owner !== undefined;

    const fits = (spec?: ComponentSpec): boolean => {
      if (base !== undefined) return spec !== undefined && isA(spec, base);

      return spec?.name !== "System" && (!isInstance || !spec || holderOf(spec, catalog) === undefined);
    };
    const builtIn = [...catalog.specs.keys(), ...catalog.presets.keys()].map((name) => this.regions.builtIn(name)!);
    const declared = visible(region, "variables").filter((variable) => {
      const { spec, module } = this.regions.shapeOf(variable);
      const isBeingDefined =
        variable.node.from <= this.offset &&
        this.offset <= variable.node.to &&
        variable.node.source === this.use.leaf.source;
      return !isBeingDefined && (spec || module || variable.role === "argument") && fits(spec);
    });
    return [
      ...declared.map((variable) => declaredOffer(variable, this.regions, bare)),
      ...builtIn
        .filter(({ spec, preset }) => (preset || !spec.abstract) && fits(spec))
        .flatMap((type) => typeOffers(type, this.regions, bare)),
    ];
  }

  private values(): Offer[] {
    const { region, want, hasIndex } = this.use;
    const spec = this.uses.parameterFor(want);
    const target = want.for === "value" ? want.target : undefined;
    const none = spec?.optional ? [keyword("none")] : [];
    const instances = visible(region, "instances").filter((instance) => {
      const own = this.regions.shapeOf(instance).spec;
      return (
        instance.role === "instance" &&
        (spec === undefined || (spec.kind === "reference" && own !== undefined && isA(own, spec.type!)))
      );
    });
    const references = instances.map((instance) => ({ ...declaredOffer(instance, this.regions), rank: 0 }));
    if (spec?.type !== undefined) return [...references, ...this.types(spec.type), ...none];
    const swept = this.regions.shapeOf(target).spec;
    if (swept)
      return this.types().filter(({ label }) => this.uses.program.catalog.find(label)?.category === swept.category);

    const variables = visible(region, "variables").filter((variable) => {
      const value = variable.region.parent ? undefined : this.description.values.get(variable.name.name);
      return variable !== target && variable.role !== "module" && variable.role !== "type" && suits(value, spec);
    });
    const words =
      spec?.choices?.map((choice) => writeValue(choice, spec)) ??
      (spec === undefined || spec.kind === "flag" ? ["true", "false"] : []);
    const computes = spec === undefined || !["choice", "flag", "text", "path"].includes(spec.kind);
    const functions = [...FUNCTIONS.keys()].filter(
      (name) => computes && (name !== "interleave" || spec === undefined || spec.kind === "range"),
    );
    return [
      ...words.map((label): Offer => ({ label, kind: "choice", rank: spec ? 0 : 4 })),
      ...variables.map((variable) => declaredOffer(variable, this.regions)),
      ...(hasIndex && computes
        ? [{ label: "index", kind: "variable" as const, rank: 1, documentation: () => explain({ kind: "index" }) }]
        : []),
      ...references,
      ...functions.map((name): Offer => ({
        label: name,
        kind: "function",
        snippet: `${name}($1)`,
        rank: 3,
        documentation: () => explain({ kind: "function", name }),
      })),
      ...none,
      ...(spec === undefined && target?.kind === "declared"
        ? this.types()
            .filter(({ kind, label }) => kind !== "variable" && !variables.some(({ name }) => name.name === label))
            .map((offer) => ({ ...offer, rank: offer.rank + 3 }))
        : []),
    ];
  }

  private argumentNames(bare: boolean): Offer[] {
    const { want } = this.use;
    const callee = "callee" in want ? want.callee : undefined;
    const owner = this.regions.shapeOf(callee).module?.owner;
    const names =
      callee?.kind === "function"
        ? FUNCTIONS.get(callee.name)!.parameters.slice(1)
        : owner?.kind === "module"
          ? owner.parameters.map(({ name }) => name.name)
          : [];
    return names.map((name) => ({
      label: bare ? name : `${name} =`,
      kind: "parameter",
      snippet: bare ? undefined : `${name} = `,
      rank: 2,
    }));
  }
}
