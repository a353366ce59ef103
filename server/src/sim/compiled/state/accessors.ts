import type { SlotAccess } from "./heap-array";
import type { FieldLayout, Slot } from "../manifest";

const ADDRESS = Symbol("address");

interface Adopted {
  [ADDRESS]: number;
}

/** Turns the fields that compiled code shares into accessors, so that both sides see one state. */
export class Accessors {
  /** One pair of functions for each field, so that objects of a class keep one shape in V8. */
  private readonly descriptors = new Map<FieldLayout, PropertyDescriptor>();

  constructor(private readonly slots: SlotAccess) {}

  install(object: object, address: number, fields: readonly FieldLayout[]): void {
    const shared = new Map(fields.filter(needsGuard).map((field) => [field.name, field]));
    if (shared.size === 0) return;
    const unseen = [...shared.values()].filter((field) => !this.descriptors.has(field));
    if (unseen.length > 0) this.describe(unseen);
    // Redefining a field in place would make the object a slow dictionary. Deleting from the last one back does not.
    const keys = Object.keys(object);
    const first = keys.findIndex((key) => shared.has(key));
    const moved = Object.entries(object).slice(first < 0 ? keys.length : first);
    for (const [key] of moved.toReversed()) Reflect.deleteProperty(object, key);
    for (const [key, value] of moved) {
      const field = shared.get(key);
      Object.defineProperty(object, key, field?.isMutable ? this.descriptors.get(field)! : plainField(value, !field));
      shared.delete(key);
    }
    for (const [name, field] of shared) Object.defineProperty(object, name, this.descriptors.get(field)!);
    (object as Adopted)[ADDRESS] = address;
  }

  /** Makes them ordinary fields again, with their present values. */
  remove(object: object, fields: readonly FieldLayout[]): void {
    for (const { name, isMutable } of fields)
      if (isMutable) Object.defineProperty(object, name, plainField(Reflect.get(object, name)));
  }

  /** Closures of one function share what V8 learns of it, so a getter of its own is what lets a user's code inline it. */
  private describe(fields: readonly FieldLayout[]): void {
    const { slots, descriptors } = this;
    const sources = fields.map(
      ({ offset, slot }, at) =>
        `function () { return ${reading(slot, `this[ADDRESS] + ${offset}`, `fields[${at}].slot`)}; }`,
    );
    const source = `return [${sources.join(", ")}]; // ${descriptors.size}`;
    const getters = new Function("slots", "heap", "fields", "ADDRESS", source)(slots, slots.heap, fields, ADDRESS);
    fields.forEach((field, at) => {
      const { name, offset, slot } = field;
      function set(this: Adopted, value: unknown): void {
        slots.write(this[ADDRESS] + offset, slot, value, name);
      }
      descriptors.set(field, { get: getters[at], set, enumerable: true, configurable: true });
    });
  }
}

/** Users' code reads numbers on every access, so those skip the general way. */
function reading({ kind }: Slot, address: string, slot: string): string {
  if (kind === "f64") return `heap.doubles[(${address}) >> 3]`;
  if (kind === "i32") return `heap.words[(${address}) >> 2]`;
  if (kind === "i64") return `heap.readNumber(${address}, "${kind}")`;
  return `slots.read(${address}, ${slot})`;
}

/** Whether JavaScript's writes must be passed on, or refused. */
export function needsGuard({ isMutable, isSettled }: FieldLayout): boolean {
  return isMutable || isSettled;
}

function plainField(value: unknown, writable = true): PropertyDescriptor {
  return { value, writable, enumerable: true, configurable: true };
}
