import type { Int } from "../../kernel/numbers";
import { DISCARD } from "../isa/registers";
import type { IQUnit } from "./functional-units";
import { NONE, Stage } from "./op";
import type { Op, Window } from "./op";

/** In place of a wake-up list: what it stands for has already happened. */
const HAPPENED = -2;
/** An op waits in at most four lists: one for each source, and one for a store or fence. */
const WAIT_BITS = 2;

/**
 * The ops that wait to issue, in all of a core's `IQUnit`s. Nothing is searched: each register, store and fence has a
 * list of the ops that wait for it, youngest first, and ready ops are bits in window order.
 */
export class InstructionQueue {
  /** Over all units. */
  free: Int;
  readyCount = 0;
  readonly ready: Int32Array;
  readonly capacity: Int;
  private readonly ops: readonly Op[];
  /** The first waiter of each list: those of the physical registers, then those of the window's positions. */
  private readonly lists: Int32Array;
  private readonly nextWaiter: Int32Array;
  /** A lone unit serves every class and has all the entries, so only several are accounted for one by one. */
  private readonly unitCount: number;
  private readonly freeIn: Int32Array;
  /** For each unit, the op classes that it can issue, as bits. */
  private readonly classesOf: Int32Array;

  constructor(
    window: Window,
    readonly units: readonly IQUnit[],
    private readonly registerCount: number,
  ) {
    this.ops = window.ops;
    this.freeIn = Int32Array.from(units, (unit) => unit.params.numEntries);
    this.classesOf = Int32Array.from(units, ({ pool }) =>
      pool.groups.reduce((bits, group, opClass) => (group.units.length > 0 ? bits | (1 << opClass) : bits), 0),
    );
    this.unitCount = units.length;
    this.free = this.capacity = this.freeIn.reduce((sum, entries) => sum + entries);
    this.ready = new Int32Array(window.ops.length >> 5);
    this.lists = new Int32Array(registerCount + window.ops.length).fill(HAPPENED);
    this.nextWaiter = new Int32Array(window.ops.length << WAIT_BITS);
  }

  /** Picks the first unit that has room for an op and can issue it. */
  findRoom(op: Op): boolean {
    op.queue = 0;
    return this.unitCount === 1 ? this.free > 0 : this.chooseUnit(op);
  }

  private chooseUnit(op: Op): boolean {
    const { freeIn, classesOf } = this;
    for (let unit = 0; unit < freeIn.length; unit++) {
      if (freeIn[unit] === 0 || (classesOf[unit] & (1 << op.instruction.opClass)) === 0) continue;
      op.queue = unit;
      return true;
    }
    return false;
  }

  insert(op: Op): void {
    if (this.unitCount > 1) this.freeIn[op.queue]--;
    this.free--;
    if (op.d !== DISCARD) this.lists[op.d] = NONE;
    if (op.instruction.nonSpeculative) {
      op.stage = Stage.Held;
      return;
    }
    const waiter = op.position << WAIT_BITS;
    let awaited = this.enlist(op.a, waiter) + this.enlist(op.b, waiter + 1);
    if ((op.c | op.follows) !== 0) awaited += this.enlist(op.c, waiter + 2) + this.enlist(op.follows, waiter + 3);
    op.awaited = awaited;
    if (awaited === 0) this.makeReady(op);
    else op.stage = Stage.Waiting;
  }

  /** Lets later memory ops wait for this store or fence. */
  lead(op: Op): void {
    this.lists[this.registerCount + op.position] = NONE;
  }

  follow(op: Op, leader: number): void {
    op.follows = this.registerCount + leader;
  }

  /** The position of what an op follows, or NONE if that has finished. */
  unfinishedLeader(op: Op): number {
    return this.lists[op.follows] === HAPPENED ? NONE : op.follows - this.registerCount;
  }

  makeReady(op: Op): void {
    op.stage = Stage.Ready;
    this.ready[op.position >> 5] |= 1 << op.position;
    this.readyCount++;
  }

  takeReady(op: Op): void {
    this.ready[op.position >> 5] &= ~(1 << op.position);
    this.readyCount--;
  }

  /** Frees an op's entry. */
  release(op: Op): void {
    if (this.unitCount > 1) this.freeIn[op.queue]++;
    this.free++;
    op.queue = NONE;
  }

  wakeReaders(op: Op): void {
    if (op.d !== DISCARD) this.wake(op.d);
  }

  wakeFollowers(op: Op): void {
    this.wake(this.registerCount + op.position);
  }

  /** For the youngest op, which therefore heads every list that it is in. */
  squash(op: Op): void {
    if (op.queue !== NONE) this.release(op);
    if (op.stage === Stage.Ready) this.takeReady(op);
    if (op.stage !== Stage.Waiting) return;
    const waiter = op.position << WAIT_BITS;
    this.delist(op.follows, waiter + 3);
    this.delist(op.c, waiter + 2);
    this.delist(op.b, waiter + 1);
    this.delist(op.a, waiter);
  }

  /** Returns how many more wake-ups the op needs: 0 or 1. */
  private enlist(list: number, waiter: number): number {
    const first = this.lists[list];
    const waits = first !== HAPPENED;
    // The host cannot foresee which, so both cases take the same steps.
    this.nextWaiter[waiter] = first;
    this.lists[list] = waits ? waiter : HAPPENED;
    return Number(waits);
  }

  private delist(list: number, waiter: number): void {
    if (this.lists[list] === waiter) this.lists[list] = this.nextWaiter[waiter];
  }

  private wake(list: number): void {
    for (let waiter = this.lists[list]; waiter >= 0; waiter = this.nextWaiter[waiter]) {
      const op = this.ops[waiter >> WAIT_BITS];
      if (--op.awaited === 0) this.makeReady(op);
    }
    this.lists[list] = HAPPENED;
  }
}
