// Completion inside numbers and strings.
import type { ParamSpec } from "../../../sim/declare/params";
import { unitsOf } from "../../quantities";
import type { Dimension } from "../../quantities";
import { CLOCK } from "../../resolve/convert";
import { isPluginPath } from "../../resolve/program";
import { textOf } from "../../syntax/source";
import { DIGITS } from "../../syntax/tokens";
import { DIMENSION_OF_KIND } from "../../write";
import { STAND_IN } from "./cursor";
import type { Completion, Cursor } from "./cursor";
import type { Offer } from "./offers";

/** Bytes come first for a size, since that is what the plain number means. */
const LIKELIEST_UNITS = ["B", "GHz", "MHz", "ns", "GiB/s", "mA", "V"];
const RARE_UNITS = /^([PE]i|THz)/;

export function dimensionsOf(spec: ParamSpec | undefined): Dimension[] {
  if (spec === undefined) return ["size", "time", "frequency", "bandwidth"];
  if (spec === CLOCK) return ["frequency", "time"];
  const dimension = spec.kind === "address" || spec.kind === "range" ? "size" : DIMENSION_OF_KIND[spec.kind];
  return dimension ? [dimension] : [];
}

export function units({ typed, uses, want }: Cursor): Offer[] {
  const [digits] = DIGITS.exec(typed) ?? [""];
  const spec = uses.parameterFor(want);
  // Where a plain number may be meant, the Enter that ends it would take a unit.
  if (/^0[xb]/.test(typed) || (spec === undefined && typed === digits)) return [];
  return dimensionsOf(spec)
    .flatMap((dimension) => unitsOf(dimension))
    .filter(({ name }) => !RARE_UNITS.test(name))
    .map(({ name, dimension }) => {
      const rank = LIKELIEST_UNITS.includes(name) ? LIKELIEST_UNITS.indexOf(name) : LIKELIEST_UNITS.length;
      return { label: digits + name, kind: "unit", detail: dimension, rank };
    });
}

export function paths({ leaf, want, uses, typed, offset }: Cursor): Completion {
  const { files } = uses.program;
  const isImport = want.for === "import";
  const folder = typed.slice(1, Math.max(1, typed.lastIndexOf("/") + 1));
  const isPath = isImport || uses.parameterFor(want)?.kind === "path" || folder !== "";
  const names = isPath ? (files.list?.(files.resolve(leaf.source.folder, folder)) ?? []) : [];
  const isWanted = (name: string): boolean =>
    !name.startsWith(".") &&
    (!isImport || name.endsWith("/") || isPluginPath(name) || name.endsWith(".uncore")) &&
    files.resolve(leaf.source.folder, folder + name) !== leaf.source.file;
  const offers = names.filter(isWanted).map((label): Offer => {
    return label.endsWith("/") ? { label, kind: "folder", rank: 1, continues: true } : { label, kind: "file", rank: 0 };
  });
  const [restOfName] = /^[^"/]*(?=.*"$)|/.exec(textOf(leaf).slice(typed.length + STAND_IN.length))!;
  return { from: leaf.from + 1 + folder.length, to: offset + restOfName.length, offers };
}
