import { ARGUMENT_REGISTERS, Reg } from "../isa/registers";
import { GuestMemory } from "../process/guest-memory";
import type { Thread } from "../thread";
import type { CallTable } from "./call";
import { CallFailure } from "./errno";
import { FILE_CALLS } from "./file-calls";
import { MEMORY_CALLS } from "./memory-calls";
import { PROCESS_CALLS } from "./process-calls";
import { THREAD_CALLS } from "./thread-calls";
import { TIME_CALLS } from "./time-calls";

const CALLS: CallTable = { ...FILE_CALLS, ...MEMORY_CALLS, ...THREAD_CALLS, ...TIME_CALLS, ...PROCESS_CALLS };

/** Names for the message, of the missing calls that programs most often make. */
const MISSING: Record<number, string> = {
  19: "eventfd2",
  20: "epoll_create1",
  43: "statfs",
  47: "fallocate",
  59: "pipe2",
  72: "pselect6",
  103: "setitimer",
  107: "timer_create",
  133: "rt_sigsuspend",
  194: "shmget",
  241: "perf_event_open",
  279: "memfd_create",
};

/**
 * Carries out the `ecall` at `pc`. The thread may be asleep or halted afterwards.
 * @interpreted
 */
export function systemCall(thread: Thread, pc: number): void {
  const { process, state } = thread;
  const number = state.signed(Reg.A7);
  const handler = CALLS[number];
  if (handler === undefined) {
    const name = number in MISSING ? ` (${MISSING[number]})` : "";
    process.crash(thread, pc, `unknown system call ${number}${name}`);
  }
  process.stats.numSyscalls.value++;
  const call = { thread, process, pc, memory: new GuestMemory(process.space, thread.core) };
  try {
    state.setBigint(Reg.A0, BigInt(handler(call, ...ARGUMENT_REGISTERS.map((register) => state.bigint(register)))));
  } catch (error) {
    if (!(error instanceof CallFailure)) throw error;
    state.setWord(Reg.A0, error.errno);
  }
  if (thread.status !== "running") process.machine.checkProgress();
}
