// What a run's folder says of users' own types, so that reading it never needs their code.
import type { Catalog } from "../../sim/declare/catalog";
import type { Figure } from "../../sim/declare/spec";
import type { ResolvedSystem } from "../../sim/system/resolved";
import { figureInputs, formatFigure } from "./figures";

/** The figures of a type, as the run knew them. */
export function figuresOfType(type: string, { ownTypes = [] }: ResolvedSystem, catalog: Catalog): readonly Figure[] {
  return (ownTypes.find(({ name }) => name === type) ?? catalog.find(type))?.figures ?? [];
}

/** Throws if a stored figure could not be worked out and shown. */
export function checkOwnTypes({ ownTypes = [] }: ResolvedSystem): void {
  for (const figure of ownTypes.flatMap(({ figures }) => figures)) {
    if (typeof figure.label !== "string" || typeof formatFigure(1, figure.format) !== "string") throw new TypeError();
    figureInputs(figure);
  }
}
