// Words about types, parameters and ports, for hovers and completions alike.
import { lineage } from "../../sim/declare/catalog";
import { isRequired } from "../../sim/declare/params";
import type { ParamKind, ParamSpec, ParamValue } from "../../sim/declare/params";
import type { ComponentSpec, PartSettings, Preset, PresetValue } from "../../sim/declare/spec";
import { CLOCK } from "../resolve/convert";
import { FUNCTIONS } from "../resolve/functions";
import { textOf } from "../syntax/source";
import { writeValue } from "../write";
import type { Declared, Meaning } from "./regions";
import type { Passage } from "./rich-text";

const KINDS: Record<ParamKind, { label: string; sample: string }> = {
  count: { label: "whole number", sample: "8" },
  real: { label: "number", sample: "1" },
  percent: { label: "percentage", sample: "50%" },
  size: { label: "size in bytes", sample: "32KiB" },
  address: { label: "address", sample: "0" },
  time: { label: "time", sample: "10ns" },
  cycles: { label: "cycles", sample: "2" },
  bandwidth: { label: "bandwidth", sample: "12.8GiB/s" },
  current: { label: "current", sample: "0mA" },
  voltage: { label: "voltage", sample: "1.2V" },
  flag: { label: "true or false", sample: "true" },
  choice: { label: "", sample: "" },
  text: { label: "string", sample: '""' },
  path: { label: "file", sample: '""' },
  range: { label: "address range", sample: "0..2GiB" },
  object: { label: "", sample: "" },
  reference: { label: "", sample: "" },
};

export function kindOf(spec: ParamSpec): string {
  if (spec === CLOCK) return "frequency or period";
  const one = spec.type ?? spec.choices?.join(" | ") ?? KINDS[spec.kind].label;
  return spec.list ? `list of ${one}` : one;
}

/** A value of the right kind and within bounds, to start from. */
export function sampleOf(spec: ParamSpec): string {
  if (spec === CLOCK) return "3GHz";
  const usual = { count: 8, size: 32_768, cycles: 2, time: 10_000 }[spec.kind as string];
  const bounded = usual && writeValue(Math.min(Math.max(usual, spec.min ?? usual), spec.max ?? Infinity), spec);
  const one = spec.type ?? spec.choices?.[0] ?? (bounded || KINDS[spec.kind].sample);
  return spec.list ? `[${one}]` : one;
}

function showPreset(value: PresetValue, spec: ParamSpec): string {
  if (Array.isArray(value)) return `[${value.map((item) => showPreset(item, spec)).join(", ")}]`;
  const isPart = spec.kind === "object" && typeof value === "object" && value !== null;
  return isPart ? `${(value as PartSettings).type} { ... }` : writeValue(value as ParamValue, spec);
}

/** Undefined if the parameter is required. */
export function defaultOf(name: string, spec: ParamSpec, preset?: Preset): string | undefined {
  if (spec === CLOCK) return "inherited";
  const value = preset?.values[name] !== undefined ? preset.values[name] : spec.default;
  if (value !== undefined) return showPreset(value, spec);
  return isRequired(spec) ? undefined : spec.sameAs === undefined ? "none" : `same as ${spec.sameAs}`;
}

export function requiredParams(spec: ComponentSpec, preset?: Preset): [string, ParamSpec][] {
  return Object.entries(spec.params).filter(([name, param]) => defaultOf(name, param, preset) === undefined);
}

/** The few parameters that say most about a component. */
export function mainParams(spec: ComponentSpec): [string, ParamSpec][] {
  const all = Object.entries(spec.params);
  const main = all.filter(([, param]) => param.main || isRequired(param));
  return main.length > 0 ? main : all.slice(0, 6);
}

const firstSentence = (doc: string): string => /^.*?[.!?](?=\s|$)/s.exec(doc)?.[0] ?? doc;

function explainType(spec: ComponentSpec, preset?: Preset): Passage[] {
  const family = [...(preset ? [preset] : []), ...lineage(spec)].map(({ name }) => name);
  const rows = mainParams(spec).map(([name, param]) => [
    name,
    defaultOf(name, param, preset) ?? "required",
    firstSentence(param.doc).replaceAll("`", ""),
  ]);
  const ports = Object.keys(spec.ports).map((name) => `\`${name}\``);
  return [
    { code: family.join(" < ") },
    { markdown: [preset?.brief, spec.brief].filter(Boolean).join(" ") },
    ...(rows.length > 0 ? [{ table: [["Parameter", "Default", ""], ...rows] }] : []),
    ...(ports.length > 0 ? [{ markdown: `Ports: ${ports.join(", ")}` }] : []),
    { reference: spec.name },
  ];
}

export function boundsOf(spec: ParamSpec): string {
  const isTelling = (bound?: number): bound is number =>
    bound !== undefined && Math.abs(bound) < 1e9 * (spec.kind === "size" ? 1e5 : 1);
  if (spec === CLOCK || !isTelling(spec.max)) return "";
  return isTelling(spec.min)
    ? ` From ${writeValue(spec.min, spec)} to ${writeValue(spec.max, spec)}.`
    : ` At most ${writeValue(spec.max, spec)}.`;
}

function headingOf({ node, role }: Declared): string {
  const { source, from } = node;
  const body =
    node.kind === "module"
      ? node.body
      : node.kind === "instance" && node.type.kind === "configured"
        ? node.type.block
        : undefined;
  const written = textOf(body ? source.span(from, body.from) : node).trim();
  const lines = written.slice(0, 600).split(/\r\n?|\n/);
  return (
    (role === "argument" ? "(argument) " : "") +
    (lines.length > 12 ? [...lines.slice(0, 12), "  ..."] : lines).join("\n")
  );
}

/** What can be said of a name without resolving anything. */
export function explain(meaning: Meaning): Passage[] {
  switch (meaning.kind) {
    case "declared": {
      const doc = "doc" in meaning.node ? meaning.node.doc : undefined;
      return [{ code: headingOf(meaning) }, ...(doc ? [{ text: doc }] : [])];
    }
    case "type":
      return explainType(meaning.spec, meaning.preset);
    case "parameter": {
      const { name, spec, owner } = meaning;
      const fallback = defaultOf(name, spec, owner.preset);
      const former = spec.formerNames?.length ? ` Formerly ${spec.formerNames.join(", ")}.` : "";
      return [
        { code: `${owner.spec ? `${owner.spec.name}.` : ""}${name}: ${kindOf(spec)}` },
        { markdown: spec.doc },
        { text: `${fallback === undefined ? "Required." : `Default: ${fallback}.`}${boundsOf(spec)}${former}` },
        ...(owner.spec ? [{ reference: owner.spec.name }] : []),
      ];
    }
    case "port": {
      const { name, spec, owner } = meaning;
      const role =
        spec.role === "request" ? "Sends requests, so it comes before ->." : "Receives requests, so it comes after ->.";
      const wires = spec.vector
        ? "Takes any number of wires."
        : spec.optional
          ? "Takes one wire, or none."
          : "Takes one wire.";
      return [
        { code: `${owner.spec!.name}.${name}: port` },
        { markdown: spec.doc },
        { text: `${role} ${wires}` },
        { reference: owner.spec!.name },
      ];
    }
    case "function": {
      const { parameters, doc } = FUNCTIONS.get(meaning.name)!;
      return [{ code: `${meaning.name}(${parameters.join(", ")})` }, { markdown: doc }];
    }
    case "index":
      return [{ code: "index" }, { text: "The number of this element of the array, from 0." }];
    default:
      return [];
  }
}
