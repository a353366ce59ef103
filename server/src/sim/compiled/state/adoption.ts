import { SimEvent } from "../../kernel/events";
import { isState, notState } from "../../kernel/snapshot";
import { RequestPort, ResponsePort } from "../../ports/port";
import { Matrix, Vector } from "../../stats/values";
import { Accessors, needsGuard } from "./accessors";
import { closureTags } from "../closures";
import { Misfit } from "./heap";
import type { Heap } from "./heap";
import { HeapArray } from "./heap-array";
import type { SlotAccess } from "./heap-array";
import { HeapBuffer } from "./heap-buffer";
import { BLANK, Header } from "../manifest";
import type { ClosureLayout, Manifest, Slot } from "../manifest";
import type { Shapes } from "./shapes";
import { VisitingEvents } from "./visiting-events";

export type Callable = (...args: unknown[]) => unknown;

export interface PlacedClosure {
  address: number;
  routine: number;
  family: number;
  captures: readonly unknown[];
}

/**
 * Moves values into the heap when compiled code can first reach them, and reads and writes them there.
 * Copying changes nothing in JavaScript until `commit`, so a system that does not fit can carry on without.
 */
export class Adoption implements SlotAccess {
  readonly closures: PlacedClosure[] = [];
  private readonly addresses = new Map<unknown, number>();
  /** The function in each slot for one. Compiled code never writes these, and a tap must not stay alive for good. */
  private readonly functions = new Map<number, Callable | null>();
  private readonly accessors = new Accessors(this);
  private readonly visitingEvents = new VisitingEvents();
  private readonly toCopy: (() => void)[] = [];
  private readonly toCommit: (() => void)[] = [];
  private isBusy = true;

  constructor(
    readonly heap: Heap,
    private readonly manifest: Manifest,
    private readonly shapes: Shapes,
    /** Makes the function through which JavaScript calls a compiled closure. */
    private readonly entryTo: (address: number, layout: ClosureLayout) => Callable,
  ) {
    for (const { address, text } of manifest.strings) this.register(text, address);
  }

  read(address: number, slot: Slot): unknown {
    const { heap } = this;
    switch (slot.kind) {
      case "flag":
        return heap.bytes[address] !== 0;
      case "closure":
        return this.functions.get(address);
      case "object":
      case "view":
      case "array":
        return this.valueOf(heap.word(address), slot);
      default:
        return heap.readNumber(address, slot.kind);
    }
  }

  write(address: number, slot: Slot, value: unknown, name: string): void {
    const { heap } = this;
    const { kind } = slot;
    if (kind === "flag") {
      heap.bytes[address] = value ? 1 : 0;
    } else if (kind === "i32" || kind === "i64" || kind === "f64") {
      if (!heap.writeNumber(address, kind, value as number))
        throw new Misfit(`${name} must be a whole number${kind === "i32" ? " of 32 bits" : ""}, not ${String(value)}`);
    } else {
      const target = this.addressOf(value, slot);
      if (!this.isBusy && heap.word(address) !== target) heap.noteChange(address);
      heap.setWord(address, target);
      if (kind === "closure")
        this.functions.set(address, (target > BLANK ? heap.valueAt(target) : value) as Callable | null);
    }
  }

  valueOf(address: number, slot: Slot): unknown {
    if (address === 0) return slot.kind === "object" && slot.absent === "undefined" ? undefined : null;
    const held = this.heap.valueAt(address);
    if (slot.kind === "view") return (held as HeapBuffer).whole(slot.type);
    return slot.kind === "array" ? (held as HeapArray).outside : held;
  }

  has(value: unknown): boolean {
    return this.addresses.has(value);
  }

  addressOf(value: unknown, slot: Slot): number {
    if (value === null || value === undefined) return 0;
    if (slot.kind === "object") {
      const known = this.addresses.get(value);
      if (known !== undefined) return known;
    }
    const address = this.place(value, slot);
    if (!this.isBusy) this.commit();
    return address;
  }

  /** What has taken the place of an array or a view, or else the value itself. */
  successorOf<T>(value: T): T {
    const isView = ArrayBuffer.isView(value);
    const address = isView || Array.isArray(value) ? this.addresses.get(isView ? value.buffer : value) : undefined;
    if (address === undefined) return value;
    const held = this.heap.valueAt(address);
    const successor = isView ? (held as HeapBuffer).successorOf(value) : (held as HeapArray).outside;
    return (isState(value as object) ? successor : notState(successor)) as T;
  }

  /** Views on the simulated memory's arena belong to the fast path, which is not compiled. */
  hasArraysToMove(object: object): boolean {
    if (Array.isArray(object) || ArrayBuffer.isView(object) || Object.getPrototypeOf(object) === Object.prototype)
      return false;
    // One that compiled code counts in is reached anyway. Others may be resized at every reading, or be a user's.
    if (object instanceof Vector || object instanceof Matrix) return false;
    const arrays = this.shapes
      .of(object)
      .fields.filter(({ slot }) => holdsArray(slot))
      .map(({ name }) => Reflect.get(object, name));
    return arrays.length > 0 && !arrays.some((array) => array?.buffer instanceof SharedArrayBuffer);
  }

  /** Points an object's own fields, or a map's values, at the successors of their arrays. */
  relink(object: object): void {
    if (ArrayBuffer.isView(object) || Object.isFrozen(object)) return;
    for (const [key, value] of object instanceof Map ? object : Object.entries(object)) {
      if (typeof value !== "object") continue;
      const successor = this.successorOf(value);
      if (successor === value) continue;
      if (object instanceof Map) object.set(key, successor);
      else Reflect.set(object, key, successor);
    }
  }

  /** Only between events. */
  releaseSpentEvents(): void {
    this.visitingEvents.thinOut(this.heap.used, (idle) => this.release(idle));
  }

  /** Copies all that the values placed so far lead to. */
  copy(): void {
    this.isBusy = true;
    // Breadth first, which keeps a component's parts near each other.
    for (const copy of this.toCopy) copy();
    this.toCopy.length = 0;
  }

  commit(): void {
    this.copy();
    for (const commit of this.toCommit) commit();
    this.toCommit.length = 0;
    this.isBusy = false;
  }

  /** Gives back to JavaScript those of these objects that nothing in the heap mentions, and returns the others. */
  private release<T extends object>(objects: T[]): T[] {
    const { heap, addresses, shapes } = this;
    const mentioned = heap.mentioned(new Map(objects.map((each) => [addresses.get(each)!, shapes.of(each).size])));
    return objects.filter((object) => {
      const address = addresses.get(object)!;
      if (mentioned.has(address)) return true;
      const { size, fields } = shapes.of(object);
      this.accessors.remove(object, fields);
      for (const { offset } of fields) this.functions.delete(address + offset);
      addresses.delete(object);
      heap.free(address, size);
      return false;
    });
  }

  private place(value: unknown, slot: Slot): number {
    if (slot.kind === "view") return this.placeView(value as ArrayBufferView);
    if (slot.kind === "array") return this.placeArray(value as unknown[], slot.element, slot.isLive);
    if (slot.kind === "closure") return this.placeClosure(value as Callable);
    if (typeof value === "string") return this.register(value, this.heap.allocate(Header.Fields));
    if (typeof value !== "object" || Array.isArray(value) || ArrayBuffer.isView(value))
      throw new Misfit(`${String(value)} is where an object should be`);
    return this.placeObject(value as Record<string, unknown>);
  }

  private register(value: unknown, address: number): number {
    this.addresses.set(value, address);
    this.heap.name(address, value);
    return address;
  }

  private placeObject(object: Record<string, unknown>): number {
    const { size, methods, fields } = this.shapes.of(object);
    const address = this.register(object, this.heap.allocate(size));
    this.heap.setWord(address + Header.Methods, methods);
    this.visitingEvents.notice(object);
    // Running an event reads its action next, which is then mostly in the same line of the host's cache.
    if (object instanceof SimEvent) this.placeClosure(object.action);
    // The peer's port will point at these, but they belong with their own component.
    if (object instanceof RequestPort || object instanceof ResponsePort)
      for (const handler of Object.values(object.handlers))
        if (typeof handler === "function") this.placeClosure(handler);
    this.toCopy.push(() => {
      for (const { name, offset, slot } of fields) this.write(address + offset, slot, object[name], name);
    });
    // A frozen object is a constant, which simulations may share.
    if (Object.isFrozen(object) || !fields.some((field) => needsGuard(field) || holdsArray(field.slot))) return address;
    this.toCommit.push(() => {
      this.relink(object);
      this.accessors.install(object, address, fields);
    });
    return address;
  }

  private placeArray(array: readonly unknown[], element: Slot, isLive: boolean): number {
    const known = this.addresses.get(array);
    const held = known === undefined ? new HeapArray(this, element, array) : (this.heap.valueAt(known) as HeapArray);
    if (known === undefined) this.toCopy.push(() => held.copyItems());
    // An array of arrays must be live too, since a copy would go on pointing at those that were replaced.
    if (isLive || holdsArray(element)) held.goLive();
    this.addresses.set(array, held.address).set(held.outside, held.address);
    return held.address;
  }

  private placeView({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const { heap } = this;
    if (buffer instanceof SharedArrayBuffer) {
      const address = byteOffset - Header.ViewItems;
      const isOurs = (heap.valueAt(address) as HeapBuffer | undefined)?.address === address;
      if (isOurs && heap.word(address + Header.ViewLengths) === byteLength) return address;
    } else if (byteLength === buffer.byteLength) {
      if (!this.addresses.has(buffer)) this.addresses.set(buffer, new HeapBuffer(heap, buffer).address);
      return this.addresses.get(buffer)!;
    }
    throw new Misfit("a typed array covers only a part of its buffer");
  }

  private placeClosure(closure: Callable): number {
    const known = this.addresses.get(closure);
    const tag = closureTags.get(closure);
    if (known !== undefined || tag === undefined) return known ?? BLANK;
    const { heap } = this;
    const layout = this.manifest.closures[tag.code];
    const address = heap.allocate(layout.size);
    const entry = this.entryTo(address, layout);
    heap.name(address, entry);
    heap.setWord(address + Header.ClosureSignature, this.manifest.familySignatures[layout.family] + 1);
    heap.setWord(address + Header.ClosureCode, layout.routine);
    this.addresses.set(closure, address).set(entry, address);
    this.toCopy.push(() => {
      const values = tag.captures();
      this.closures.push({ address, routine: layout.routine, family: layout.family, captures: values });
      layout.captures.forEach(({ offset, slot }, at) => this.write(address + offset, slot, values[at], "a capture"));
    });
    return address;
  }
}

function holdsArray({ kind }: Slot): boolean {
  return kind === "view" || kind === "array";
}
