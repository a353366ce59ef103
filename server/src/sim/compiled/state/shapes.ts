import { Misfit } from "./heap";
import type { Heap } from "./heap";
import { BLANK, Header, sizeOfSlot } from "../manifest";
import type { FieldLayout, FileLinks, Manifest, Slot } from "../manifest";

/** How one object is laid out in the heap. */
export interface Shape {
  size: number;
  methods: number;
  fields: readonly FieldLayout[];
}

/** Finds an object's shape: by its class, which may be a user's, or by the names in a plain object. */
export class Shapes {
  private readonly classNumbers = new Map<object, number>();
  private readonly byPrototype = new Map<object, Shape>();
  private readonly recordFields = new Map<string, FieldLayout[]>();

  constructor(
    private readonly heap: Heap,
    private readonly manifest: Manifest,
    classes: FileLinks["classes"],
  ) {
    for (const [number, Class] of Object.entries(classes)) this.classNumbers.set(Class.prototype, Number(number));
    for (const field of manifest.recordFields)
      this.recordFields.set(field.name, [...(this.recordFields.get(field.name) ?? []), field]);
  }

  of(value: object): Shape {
    const prototype = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null) return this.ofRecord(value);
    // A field may take the place of a method, and then the object is a class of its own.
    if (Object.keys(value).some((key) => key in prototype)) return this.ofClass(value);
    let shape = this.byPrototype.get(prototype);
    if (shape === undefined) this.byPrototype.set(prototype, (shape = this.ofClass(prototype)));
    return shape;
  }

  private ofClass(prototype: object): Shape {
    const chain: object[] = [];
    for (let link = prototype; link !== null; link = Object.getPrototypeOf(link)) chain.push(link);
    const layouts = chain.flatMap((link) => this.manifest.classes[this.classNumbers.get(link) ?? -1] ?? []);
    const definerOf = (name: string): object | undefined => chain.find((link) => Object.hasOwn(link, name));
    for (const name of layouts.flatMap((layout) => layout.sealed)) {
      if (!this.classNumbers.has(definerOf(name)!)) throw new Misfit(`${prototype.constructor.name} overrides ${name}`);
    }
    const { selectors } = this.manifest;
    const methods = this.heap.allocate(selectors.length);
    selectors.forEach(({ name, definers }, entry) => {
      this.heap.bytes[methods + entry] = definers.indexOf(this.classNumbers.get(definerOf(name)!) ?? -1) + 1;
    });
    return { size: layouts[0]?.size ?? Header.Fields, methods, fields: layouts.flatMap((layout) => layout.fields) };
  }

  private ofRecord(record: object): Shape {
    const fields = Object.entries(record).flatMap(
      ([name, value]) => this.recordFields.get(name)?.filter(({ slot }) => suits(slot, value)) ?? [],
    );
    const size = Math.max(Header.Fields, ...fields.map(({ offset, slot }) => offset + sizeOfSlot(slot)));
    return { size, methods: BLANK, fields };
  }
}

/** One name may hold a number in one record and an object in another. */
function suits({ kind }: Slot, value: unknown): boolean {
  if (kind === "f64") return typeof value === "number";
  if (kind === "flag") return typeof value === "boolean";
  if (kind === "closure") return typeof value === "function";
  if (typeof value === "string" || value === undefined) return true;
  return typeof value === "object" && !Array.isArray(value) && !ArrayBuffer.isView(value);
}
