import { ValueType } from "../../wasm/opcodes";
import { LocalSource, Resumption, Unfinished } from "../manifest";
import type { Copier } from "./copier";
import type { Frame, Locals } from "./frame";
import { operationNamed } from "./operations";
import type { Operation } from "./operations";
import { End, NO_LOCAL } from "./routine";
import { Is, NO_VALUES } from "./values";
import type { Region, Value } from "./values";

function storeOf(type: ValueType): Operation {
  return operationNamed(type === ValueType.I32 ? "i32.store" : type === ValueType.I64 ? "i64.store" : "f64.store");
}

/** What all exits from within one call have to do for the routines around it. They share the code for that. */
interface Way {
  /** Null if the general code finishes only this call, and fitted code goes on after it. */
  readonly outer: Way | null;
  /** The address of the record of the routine that made the call. */
  readonly unfinished: number;
  /** The values that it puts into their cells, and those together with the outer ways'. */
  readonly own: readonly Value[];
  readonly saved: readonly Value[];
  /** The regions that jump to it. */
  readonly sources: Region[];
}

/**
 * Leaves fitted code where a path has not run, or hardly ever. The values that are needed go into cells, and the general
 * code finishes each routine that was being copied. Three quarters of the code are such paths. Since they never rejoin,
 * they also hide nothing that is known on the others.
 */
export class Exits {
  private readonly ways = new Map<Frame, Way>();
  private cellsUsed = 0;

  /** `counter` is the address at which the exits that are taken are counted. */
  constructor(
    private readonly copier: Copier,
    private readonly counter: number,
  ) {}

  open({ caller }: Frame): void {
    const { graph } = this.copier;
    // What the callee comes to know must not seem to hold where an exit rejoins.
    if (caller?.frame.isInLongLoop) graph.beginAfter([graph.end(End.Jump)]);
  }

  /** Ends the present region. The general code goes on at the start of a block. */
  leave(frame: Frame, at: number, locals: Locals): void {
    const { graph, workshop } = this.copier;
    const way = this.wayOutOf(frame);
    const own: Value[] = [];
    const exit = this.describe(frame, at, locals, NO_LOCAL, way, own);
    workshop.heap.setWord(exit + Unfinished.Counter, this.counter);
    this.save(own);
    this.store(workshop.manifest.resumption + Resumption.Exit, graph.word(exit));
    way.sources.push(graph.end(End.Jump));
  }

  /** After the last of its blocks. */
  close(frame: Frame): void {
    const way = this.ways.get(frame);
    if (way === undefined) return;
    this.ways.delete(frame);
    if (way.outer !== null && way.own.length === 0) return void way.outer.sources.push(...way.sources);
    this.copier.graph.beginAfter(way.sources);
    this.save(way.own);
    if (way.outer === null) this.handOver(frame);
    else way.outer.sources.push(this.copier.graph.end(End.Jump));
  }

  private handOver({ routine, caller }: Frame): void {
    const { graph, accesses, workshop } = this.copier;
    const { signatures, resume, resumeSignature, resumption } = workshop.manifest;
    graph.add(Is.CallIndirect, null, null, [graph.word(resume)], resumeSignature);
    if (caller !== null) accesses.forgetAll();
    const type = signatures[routine.signature].result;
    const load = type && storeOf(type).load!;
    this.copier.returnTo(
      caller,
      load && graph.add(Is.Load, type, load, [graph.word(0)], resumption + Resumption.Result),
    );
  }

  private wayOutOf(frame: Frame): Way {
    let way = this.ways.get(frame);
    if (way !== undefined) return way;
    const { caller } = frame;
    if (caller === null || caller.frame.isInLongLoop) {
      way = { outer: null, unfinished: 0, own: NO_VALUES, saved: NO_VALUES, sources: [] };
    } else {
      const { block, locals } = caller;
      const outer = this.wayOutOf(caller.frame);
      const own: Value[] = [];
      const unfinished = this.describe(caller.frame, block.next[0], locals, block.to, outer, own);
      way = { outer, unfinished, own, saved: outer.saved.concat(own), sources: [] };
    }
    this.ways.set(frame, way);
    return way;
  }

  /**
   * Returns the address of a new `Unfinished`. Adds to `unsaved` the values that the way does not save.
   * `result` is the local that the inner routine's result goes to.
   */
  private describe(frame: Frame, at: number, locals: Locals, result: number, way: Way, unsaved: Value[]): number {
    const { cells, heap, manifest } = this.copier.workshop;
    const { usage, routine } = frame;
    const { live } = routine.blocks[at];
    const localsAt = manifest.resumption + Resumption.Locals;
    const record = heap.allocate(Unfinished.Sources + LocalSource.Size * (live.length + 1));
    const { words } = heap;
    words[(record + Unfinished.Routine) >> 2] = usage.number;
    words[(record + Unfinished.Signature) >> 2] = routine.signature;
    words[(record + Unfinished.Block) >> 2] = at;
    words[(record + Unfinished.Context) >> 2] = usage.profile.context;
    words[(record + Unfinished.ResultLocal) >> 2] =
      result === NO_LOCAL ? manifest.resumption + Resumption.Result : localsAt + 8 * result;
    words[(record + Unfinished.Outer) >> 2] = way.unfinished;
    let source = record + Unfinished.Sources;
    for (let index = 0; index < live.length; index++) {
      if (live[index] === result) continue;
      const whole = locals[live[index]]!;
      // A part of a component is found again from that, which is mostly saved anyway.
      const isPart = whole.isSumWithConstant;
      const value = isPart ? whole.operands[0] : whole;
      if (value.is === Is.Constant) {
        value.cell ||= cells.holding(value.type!, value.number);
      } else {
        value.cell ||= cells.spare(this.cellsUsed++);
        if (!way.saved.includes(value) && !unsaved.includes(value)) unsaved.push(value);
      }
      words[(source + LocalSource.Cell) >> 2] = value.cell;
      words[(source + LocalSource.Local) >> 2] = localsAt + 8 * live[index];
      words[(source + LocalSource.Addend) >> 2] = isPart ? whole.operands[1].number : 0;
      source += LocalSource.Size;
    }
    return record;
  }

  private save(values: readonly Value[]): void {
    for (let at = 0; at < values.length; at++) this.store(values[at].cell, values[at]);
  }

  private store(address: number, value: Value): void {
    const { graph } = this.copier;
    graph.add(Is.Store, null, storeOf(value.type!), [graph.word(0), value], address);
  }
}
