import type { Thread } from "../thread";
import type { Process } from "./process";

export const ANY_BITS = -1;

export interface Waiter {
  thread: Thread;
  address: bigint;
  bits: number;
}

/** Threads that sleep on a word of their process's memory, oldest first. */
export class Futexes {
  waiters: Waiter[] = [];

  /** Returns how many it woke. */
  wake(process: Process, address: bigint, count: number, bits = ANY_BITS): number {
    const woken = this.take(process, address, count, bits);
    for (const { thread } of woken) thread.wake();
    return woken.length;
  }

  /** Makes sleepers wait on another word, and returns how many. */
  requeue(process: Process, from: bigint, to: bigint, count: number): number {
    const moved = this.take(process, from, count, ANY_BITS);
    this.waiters.push(...moved.map((waiter) => ({ ...waiter, address: to })));
    return moved.length;
  }

  forget(thread: Thread): void {
    this.waiters = this.waiters.filter((waiter) => waiter.thread !== thread);
  }

  private take(process: Process, address: bigint, count: number, bits: number): Waiter[] {
    const taken = this.waiters
      .filter((waiter) => waiter.thread.process === process && waiter.address === address && waiter.bits & bits)
      .slice(0, Math.max(0, count));
    this.waiters = this.waiters.filter((waiter) => !taken.includes(waiter));
    return taken;
  }
}
