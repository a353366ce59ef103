import { Component } from "../kernel/component";
import type { EventQueue } from "../kernel/events";
import { reachableState } from "../kernel/snapshot";
import { ClosureGroups } from "./closure-groups";
import { Cells } from "./code/cells";
import { Counts } from "./code/counts";
import type { Routine } from "./code/routine";
import type { Workshop } from "./code/specialiser";
import { Versions } from "./code/versions";
import { Fitting, RUN_ROUTINE } from "./fitting";
import { links } from "./links";
import { ANY_OBJECT, Header, Resumption } from "./manifest";
import type { Boundary, ClosureLayout, FileLinks, Manifest, Slot, ViewType } from "./manifest";
import { crowdsOf, Roles } from "./roles";
import { Adoption } from "./state/adoption";
import type { Callable } from "./state/adoption";
import { placeAlike } from "./state/alike";
import { Heap, Misfit } from "./state/heap";
import type { HeapArray } from "./state/heap-array";
import type { HeapBuffer } from "./state/heap-buffer";
import { Shapes } from "./state/shapes";

export interface CompiledSimulator {
  general: WebAssembly.Module;
  manifest: Manifest;
  routineAt(routine: number): Routine;
}

/** Runs one simulation's events as WebAssembly that was compiled from the components' own source. */
export class Engine implements Boundary {
  readonly heap: Heap;
  private readonly adoption: Adoption;
  /** How often the code has been fitted to the system. */
  fittings = 0;
  private readonly table: WebAssembly.Table;
  private readonly workshop: Workshop;
  private readonly events: EventQueue;
  private readonly queue: number;
  private entry: Callable;
  private callsAtFitting = 0;
  private fitting: Fitting | null = null;

  /** Only between events. If it throws a `Misfit` or a `RangeError`, the simulation is as it was. */
  constructor(program: CompiledSimulator, root: { events: EventQueue }) {
    const { manifest } = program;
    const heap = (this.heap = new Heap(manifest.staticEnd));
    const files = links.map((link) => link(this));
    const merged = <Part extends keyof FileLinks>(part: Part): FileLinks[Part] =>
      Object.assign({}, ...files.map((file) => file[part]));
    const table = (this.table = new WebAssembly.Table({ element: "anyfunc", initial: manifest.fixedEntries }));
    const admit = (record: number): number => this.workshop.groups.admit(record);
    const callouts = { ...merged("callouts"), [manifest.calloutSignatures.length - 1]: admit };
    new WebAssembly.Instance(program.general, { host: { memory: heap.memory, table }, callouts });
    this.events = root.events;
    this.entry = this.table.get(RUN_ROUTINE);
    const shapes = new Shapes(heap, manifest, merged("classes"));
    const adoption = (this.adoption = new Adoption(heap, manifest, shapes, (...closure) => this.entryTo(...closure)));
    const constants = merged("constants");
    manifest.constants.forEach(({ address, slot }, at) => adoption.write(address, slot, constants[at], "a constant"));
    this.queue = this.addressOf(root.events);
    this.addressOf(root);
    const state = reachableState(root);
    const crowds = crowdsOf([...state].filter((value) => value instanceof Component));
    placeAlike(crowds, adoption, shapes);
    // Other objects may share an array, and only now can all of them be found. So every array that may be needed moves.
    for (const holder of state) if (adoption.hasArraysToMove(holder)) this.addressOf(holder);
    adoption.copy();
    for (const holder of state) adoption.relink(holder);
    const groups = new ClosureGroups(heap, manifest, adoption.closures, new Roles(crowds));
    const [counts, cells] = [new Counts(heap, manifest), new Cells(heap)];
    this.workshop = { ...program, heap, groups, counts, cells, versions: new Versions(heap) };
    adoption.commit();
  }

  /** How many calls the general code has made since the latest fitting. */
  get generalCalls(): number {
    return this.workshop.counts.newCalls - this.callsAtFitting;
  }

  get isFitting(): boolean {
    return this.fitting !== null;
  }

  run(limit: number): void {
    this.adoption.releaseSpentEvents();
    const { heap, manifest, groups, counts } = this.workshop;
    heap.setWord(manifest.resumption + Resumption.Context, groups.firstContext);
    // An error may have cut an exit short.
    heap.setWord(manifest.resumption + Resumption.StackTop, manifest.stack);
    heap.setWord(manifest.resumption + Resumption.Block, 0);
    const before = this.events.count;
    this.entry(this.queue, limit);
    heap.age += this.events.count - before;
    counts.noteAge();
  }

  /**
   * Does a little of the work of fitting the code to this system, and puts that code to use when it is whole. Only between
   * events. If it `mayWait`, that last step lasts until V8 has optimised the code, which is quickest in the end.
   */
  fitFurther(mayWait = true): void {
    const { workshop, table } = this;
    this.fitting ??= new Fitting(workshop, this.queue);
    if (this.fitting.writeNext()) return;
    this.entry = table.get(this.fitting.install(table, mayWait));
    this.fitting = null;
    this.fittings++;
    this.callsAtFitting = workshop.counts.newCalls;
  }

  successorOf<T>(value: T): T {
    return this.adoption.successorOf(value);
  }

  object(address: number): unknown {
    return this.heap.valueAt(address);
  }

  view(address: number, type: ViewType): ArrayBufferView | null {
    return address === 0 ? null : (this.heap.valueAt(address) as HeapBuffer).whole(type);
  }

  array(address: number): readonly unknown[] | null {
    return address === 0 ? null : (this.heap.valueAt(address) as HeapArray).outside;
  }

  addressOf(value: unknown): number {
    return this.adoption.addressOf(value, ANY_OBJECT);
  }

  whole(value: number, what: string): number {
    if (!Number.isSafeInteger(value)) throw new Misfit(`${what} must give a whole number, not ${String(value)}`);
    return value;
  }

  makeRoom(array: number): void {
    (this.heap.valueAt(array) as HeapArray).reserve();
  }

  /** A tap or a user's component that hands a packet on goes back into compiled code. */
  private entryTo(address: number, { params, result }: ClosureLayout): Callable {
    const { adoption } = this;
    const inward = (value: unknown, slot: Slot): unknown => {
      if (slot.kind === "i64") return BigInt(value as number);
      return slot.kind === "object" || slot.kind === "view" || slot.kind === "array"
        ? adoption.addressOf(value, slot)
        : value;
    };
    return (...args) => {
      const target = this.table.get(this.heap.word(address + Header.ClosureCode)) as Callable;
      const answer = target(address, ...params.map((slot, at) => inward(args[at], slot)));
      return result?.kind === "flag" ? answer !== 0 : answer;
    };
  }
}
