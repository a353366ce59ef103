import ts from "typescript";
import { Writer } from "../../server/src/sim/compiled/code/routine";
import { BLANK, Header, sizeOfSlot } from "../../server/src/sim/compiled/manifest";
import type { ClassLayout, FieldLayout, Manifest } from "../../server/src/sim/compiled/manifest";
import type { Placed } from "../code";
import type { Context } from "../lower/scope";
import { classOf } from "../source/members";
import type { Method } from "../source/members";
import { hasModifier, hasTag, nameOf } from "../source/source";
import type { Reach } from "./reach";

type Key = string | ts.Node;

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

function keyOf(placed: Placed): Key {
  if (placed.is === "field") return placed.field;
  if (placed.is === "constant") return placed.variable;
  if (placed.is === "record") return `record ${placed.slot.kind} ${placed.name}`;
  return placed.is === "string" ? `string ${placed.text}` : `selector ${placed.name}`;
}

/** Gives a place in memory to each field, constant and string that compiled code uses. */
export class HeapLayout {
  readonly manifest: Pick<Manifest, "classes" | "recordFields" | "selectors" | "constants" | "strings" | "staticEnd">;
  /** In the order of the manifest's. */
  readonly constants: ts.VariableDeclaration[];
  private readonly offsets = new Map<Key, number>();
  private readonly used: Placed[];
  private readonly classes = new Map<ts.ClassDeclaration, ClassLayout>();

  constructor(
    private readonly context: Context,
    private readonly reach: Reach,
  ) {
    const { classes } = context.source;
    this.used = [...new Map(reach.placed.map((placed) => [keyOf(placed), placed])).values()];
    const selectors = [...reach.selectors].map(([name, methods], entry) => {
      this.offsets.set(keyOf({ is: "selector", name }), entry);
      return { name, definers: [...methods].map((method) => classes.indexOf(classOf(method))) };
    });
    let end = roundUp(BLANK + Math.max(Header.ClosureCaptures, selectors.length), 8);
    const place = (placed: Placed): number => {
      this.offsets.set(keyOf(placed), end);
      return (end += 8) - 8;
    };
    const constants = this.used.filter((placed) => placed.is === "constant");
    this.constants = constants.map(({ variable }) => variable);
    const records = this.used.filter((placed) => placed.is === "record");
    this.manifest = {
      classes: classes.map((Class) => this.layOutClass(Class)),
      recordFields: this.pack(records, Header.Fields).fields,
      selectors,
      constants: constants.map((placed) => ({ address: place(placed), slot: placed.slot })),
      strings: this.used.flatMap((placed) =>
        placed.is === "string" ? { address: place(placed), text: placed.text } : [],
      ),
      staticEnd: end,
    };
  }

  offsetOf(placed: Placed | number): number {
    return typeof placed === "number" ? placed : this.offsets.get(keyOf(placed))!;
  }

  /** The few that have only an offset come first: a typed array's items, and each word that an array has. */
  areaOf(placed: Placed | number): number {
    if (typeof placed === "number") return Math.min(placed, Header.ViewItems);
    return Header.ViewItems + 1 + this.used.findIndex((other) => keyOf(other) === keyOf(placed));
  }

  writerOf(placed: Placed): Writer {
    if (placed.is !== "field" || hasModifier(placed.field, ts.ModifierFlags.Readonly)) return Writer.Nobody;
    const isStored = this.reach.stored.has(placed.field);
    if (!hasTag(placed.field, "settled")) return isStored ? Writer.Anybody : Writer.JavaScript;
    if (isStored)
      throw new Error(`${this.context.source.placeOf(placed.field)}: an event can assign this settled field`);
    return Writer.Nobody;
  }

  /** What a table of methods holds for one. */
  entryOf(method: Method): number {
    return [...this.reach.selectors.get(nameOf(method))!].indexOf(method) + 1;
  }

  private layOutClass(Class: ts.ClassDeclaration): ClassLayout {
    let layout = this.classes.get(Class);
    if (layout === undefined) {
      const base = this.context.members.baseOf(Class);
      const own = this.used.filter((placed) => placed.is === "field").filter(({ field }) => classOf(field) === Class);
      const sealed = [...this.reach.sealed].filter((method) => classOf(method) === Class).map(nameOf);
      layout = { ...this.pack(own, base === undefined ? Header.Fields : this.layOutClass(base).size), sealed };
      this.classes.set(Class, layout);
    }
    return layout;
  }

  private pack(
    members: (Placed & { is: "field" | "record" })[],
    start: number,
  ): { size: number; fields: FieldLayout[] } {
    let size = start;
    const fields = members
      .toSorted((a, b) => sizeOfSlot(a.slot) - sizeOfSlot(b.slot))
      .map((placed) => {
        const { slot } = placed;
        const offset = roundUp(size, sizeOfSlot(slot));
        size = offset + sizeOfSlot(slot);
        this.offsets.set(keyOf(placed), offset);
        if (placed.is === "record")
          return { name: placed.name, offset, slot, isMutable: false, isStored: false, isSettled: false };
        const writer = this.writerOf(placed);
        const [isMutable, isStored] = [writer !== Writer.Nobody, writer === Writer.Anybody];
        const isSettled = hasTag(placed.field, "settled");
        return { name: nameOf(placed.field), offset, slot, isMutable, isStored, isSettled };
      });
    return { size, fields };
  }
}
