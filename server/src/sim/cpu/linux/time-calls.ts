import { TICKS_PER_SECOND } from "../../declare/units";
import type { Tick } from "../../kernel/events";
import { LONGEST_RUN } from "../../kernel/system";
import { int, succeed } from "./call";
import type { Call, CallTable, Handler } from "./call";
import { CallFailure, Errno } from "./errno";

/** What the clocks read at tick 0. */
export const EPOCH_SECONDS = 1e9;
const NANOSECOND = 1000;
const MICROSECOND = 1e6;
const ABSOLUTE_TIME = 1;
const PROCESS_CLOCK = 2;
const THREAD_CLOCK = 3;
const LAST_CLOCK = 11;
const CLOCK_TICKS_PER_SECOND = 100;

/** Simulated time as seconds and a fraction in some unit. */
function now({ process }: Call, epoch: number, unit: Tick): number[] {
  const seconds = Math.floor(process.events.now / TICKS_PER_SECOND);
  return [epoch + seconds, Math.floor((process.events.now - seconds * TICKS_PER_SECOND) / unit)];
}

/** The tick that a `timespec` stands for; Infinity if there is none, or no run lasts that long. */
export function deadline({ process, memory }: Call, timespec: bigint, isAbsolute: boolean): Tick {
  if (timespec === 0n) return Infinity;
  const [seconds, nanoseconds] = memory.readLongs(timespec, 2).map(Number);
  if (seconds < 0 || nanoseconds < 0 || nanoseconds >= 1e9) throw new CallFailure(Errno.EINVAL);
  const span = (seconds - (isAbsolute ? EPOCH_SECONDS : 0)) * TICKS_PER_SECOND + nanoseconds * NANOSECOND;
  const tick = span + (isAbsolute ? 0 : process.events.now);
  return tick > LONGEST_RUN ? Infinity : tick;
}

/** A call that stores some numbers, if its pointer argument is not null. */
function storing(pointer: number, values: (call: Call, first: bigint) => number[]): Handler {
  return (call, ...args) => {
    if (args[pointer] !== 0n) call.memory.writeLongs(args[pointer], values(call, args[0]));
    return 0;
  };
}

// `clock()` counts from the start of the process, and overflows in some programs if it starts at the epoch.
// Negative numbers are the CPU-time clocks of particular processes and threads.
function epochOf(clock: bigint): number {
  if (int(clock) > LAST_CLOCK) throw new CallFailure(Errno.EINVAL);
  return int(clock) < 0 || [PROCESS_CLOCK, THREAD_CLOCK].includes(int(clock)) ? 0 : EPOCH_SECONDS;
}

const sleep: Handler = (call, _clock, flags, timespec) => {
  if (timespec === 0n) return Errno.EFAULT;
  call.thread.sleep(deadline(call, timespec, (int(flags) & ABSOLUTE_TIME) !== 0), 0);
  return 0;
};

const times: Handler = ({ process, memory }, buffer) => {
  const elapsed = Math.floor((process.events.now / TICKS_PER_SECOND) * CLOCK_TICKS_PER_SECOND);
  if (buffer !== 0n) memory.writeLongs(buffer, [elapsed, 0, 0, 0]);
  return elapsed;
};

export const TIME_CALLS: CallTable = {
  101: succeed, // nanosleep
  113: storing(1, (call, clock) => now(call, epochOf(clock), NANOSECOND)), // clock_gettime
  114: storing(1, () => [0, 1]), // clock_getres
  115: sleep,
  153: times,
  165: storing(1, (call) => [...now(call, 0, MICROSECOND), ...new Array<number>(16).fill(0)]), // getrusage
  169: storing(0, (call) => now(call, EPOCH_SECONDS, MICROSECOND)), // gettimeofday
};
