import type { GuestMemory } from "../process/guest-memory";
import type { Process } from "../process/process";
import type { Thread } from "../thread";

/** One system call in progress. */
export interface Call {
  thread: Thread;
  process: Process;
  memory: GuestMemory;
  /** Of the `ecall`. The thread's own PC is already past it. */
  pc: number;
}

/** Takes the argument registers, unsigned, and returns what goes into a0. It may also throw a CallFailure. */
export type Handler = (call: Call, ...args: bigint[]) => number | bigint;

/** Handlers by the call's number in Linux's generic table. */
export type CallTable = Record<number, Handler>;

/** An argument that is a C `int`. */
export const int = (argument: bigint): number => Number(BigInt.asIntN(32, argument));
export const long = (argument: bigint): number => Number(BigInt.asIntN(64, argument));

export const succeed: Handler = () => 0;
