import { SimEvent } from "../kernel/events";
import type { Tick } from "../kernel/events";
import type { BaseCPU } from "./base-cpu";
import { Reg, ArchState } from "./isa/registers";
import type { AddressSpace } from "./process/address-space";
import type { Process } from "./process/process";

export type ThreadStatus = "running" | "sleeping" | "halted";

/** A core's hardware context. There is no scheduler: a program's thread owns it until that thread exits. */
export class Thread {
  readonly state = new ArchState();
  status: ThreadStatus = "halted";
  /** `process.space`, kept here for the hot paths. */
  space: AddressSpace;
  id = 0;
  /** The word that is zeroed and woken when the thread exits, or 0. */
  exitWord = 0n;
  /** Ends a sleep that has a time limit. */
  readonly timer = new SimEvent(() => this.timeOut());
  /** What the sleeping system call returns if the timer ends it. */
  timeoutResult = 0;

  constructor(
    readonly core: BaseCPU,
    public process: Process,
  ) {
    this.space = process.space;
  }

  join(process: Process, id: number): void {
    this.process = process;
    this.space = process.space;
    this.id = id;
    this.exitWord = 0n;
  }

  wake(): void {
    this.core.events.cancel(this.timer);
    this.status = "running";
    this.core.threadChanged();
  }

  sleep(until: Tick, timeoutResult: number): void {
    this.status = "sleeping";
    this.timeoutResult = timeoutResult;
    if (until !== Infinity) this.core.events.schedule(this.timer, Math.max(until, this.core.events.now));
    this.core.threadChanged();
  }

  halt(): void {
    this.core.events.cancel(this.timer);
    this.status = "halted";
    this.core.threadChanged();
  }

  /** @interpreted */
  private timeOut(): void {
    this.process.machine.futexes.forget(this);
    this.state.setWord(Reg.A0, this.timeoutResult);
    this.wake();
  }
}
