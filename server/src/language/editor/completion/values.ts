// Completion of types, values and arguments.
import { isA } from "../../../sim/declare/catalog";
import type { ParamKind, ParamSpec } from "../../../sim/declare/params";
import type { ComponentSpec } from "../../../sim/declare/spec";
import { holderOf } from "../../../sim/system/checks/parts";
import { FUNCTIONS } from "../../resolve/functions";
import type { Value } from "../../resolve/values";
import { writeValue } from "../../write";
import { explain } from "../explain";
import { argumentsOf, visible } from "../regions";
import type { Cursor } from "./cursor";
import { dimensionsOf } from "./literals";
import { declaredOffer, keyword, typeOffers } from "./offers";
import type { Offer } from "./offers";

/** Built-in and declared types: those that pass a test, or else those that the place can take. */
export function types(cursor: Cursor, test?: (spec: ComponentSpec) => boolean): Offer[] {
  const { region, regions, want, rest, leaf } = cursor;
  const { catalog } = regions.program;
  const bare = /^\s*[{(]/.test(rest) || region.owner?.kind === "sweep";
  const isInstance = want.for === "type" && region.owner !== undefined;
  const fits = test ?? ((spec) => spec.name !== "System" && !(isInstance && holderOf(spec, catalog)));
  const declared = visible(region, "variables").filter((variable) => {
    const { spec, module } = regions.shapeOf(variable);
    const { source, from, to } = variable.node;
    if (source === leaf.source && from <= leaf.from && leaf.to <= to) return false;
    return spec ? fits(spec) : test === undefined && (module !== undefined || variable.role === "argument");
  });
  const builtIn = [...catalog.specs.keys(), ...catalog.presets.keys()]
    .map((name) => regions.builtIn(name)!)
    .filter(({ spec, preset }) => (preset || !spec.abstract) && fits(spec));
  return [
    ...declared.map((variable) => declaredOffer(variable, regions, bare)),
    ...builtIn.flatMap((type) => typeOffers(type, regions, bare)),
  ];
}

export function values(cursor: Cursor): Offer[] {
  const { regions, uses, want } = cursor;
  const spec = uses.parameterFor(want);
  const target = want.for === "value" ? want.target : undefined;
  const none = spec?.optional ? [keyword("none")] : [];
  if (spec?.type !== undefined) {
    const fits = (candidate?: ComponentSpec): boolean => candidate !== undefined && isA(candidate, spec.type!);
    return [...(spec.kind === "reference" ? instances(cursor, fits) : []), ...types(cursor, fits), ...none];
  }
  if (spec !== undefined) return [...plainValues(cursor, spec), ...none];
  const swept = regions.shapeOf(target).spec;
  if (swept) return types(cursor, ({ category }) => category === swept.category);
  // A param or an argument can be anything.
  const plain = [...plainValues(cursor), ...(target ? instances(cursor, () => true) : [])];
  const others = target ? types(cursor).filter(({ label }) => !plain.some((offer) => offer.label === label)) : [];
  return [...plain, ...others.map((offer) => ({ ...offer, rank: offer.rank + 3 }))];
}

function instances({ region, regions }: Cursor, fits: (spec?: ComponentSpec) => boolean): Offer[] {
  return visible(region, "instances")
    .filter((instance) => instance.role === "instance" && fits(regions.shapeOf(instance).spec))
    .map((instance) => ({ ...declaredOffer(instance, regions), rank: 0 }));
}

const KINDS_THAT_TAKE: Partial<Record<Value["kind"], ParamKind[]>> = {
  text: ["text", "path", "choice"],
  word: ["choice"],
  flag: ["flag"],
  range: ["range"],
  type: [],
};

const isComputed = (spec?: ParamSpec): boolean => !["choice", "flag", "text", "path"].includes(spec?.kind ?? "");

function suits(value: Value | undefined, spec: ParamSpec | undefined): boolean {
  if (value === undefined || spec === undefined) return true;
  if (value.kind !== "quantity") return KINDS_THAT_TAKE[value.kind]?.includes(spec.kind) ?? true;
  return isComputed(spec) && ["number", spec.kind, ...dimensionsOf(spec)].includes(value.dimension);
}

function plainValues({ region, regions, want, hasIndex, values: known }: Cursor, spec?: ParamSpec): Offer[] {
  const variables = visible(region, "variables").filter((variable) => {
    const isBeingDefined = want.for === "value" && want.target === variable && region.owner?.kind !== "sweep";
    const value = variable.region.parent ? undefined : known.get(variable.name.name);
    return !isBeingDefined && variable.role !== "module" && variable.role !== "type" && suits(value, spec);
  });
  const truths = spec === undefined || spec.kind === "flag" ? ["true", "false"] : [];
  const words = spec?.choices?.map((choice) => writeValue(choice, spec)) ?? truths;
  const offers: Offer[] = [
    ...words.map((label): Offer => ({ label, kind: "choice", rank: spec ? 0 : 4 })),
    ...variables.map((variable) => declaredOffer(variable, regions)),
  ];
  if (!isComputed(spec)) return offers;
  if (hasIndex)
    offers.push({ label: "index", kind: "variable", rank: 1, documentation: () => explain({ kind: "index" }) });
  for (const name of FUNCTIONS.keys()) {
    if (name === "interleave" && spec !== undefined && spec.kind !== "range") continue;
    offers.push({
      label: name,
      kind: "function",
      snippet: `${name}($1)`,
      rank: 3,
      documentation: () => explain({ kind: "function", name }),
    });
  }
  return offers;
}

export function argumentNames({ want, regions }: Cursor, bare: boolean): Offer[] {
  const callee = "callee" in want ? want.callee : undefined;
  const names =
    callee?.kind === "function"
      ? FUNCTIONS.get(callee.name)!.parameters.slice(1)
      : argumentsOf(regions.shapeOf(callee)).map(({ name }) => name.name);
  return names.map((name) =>
    bare
      ? { label: name, kind: "parameter", rank: 2 }
      : { label: `${name} =`, kind: "parameter", snippet: `${name} = `, rank: 2 },
  );
}
