import { MiB, TICKS_PER_SECOND } from "../../declare/units";
import { PAGE_BYTES } from "../../memory/physical-memory";
import { Reg } from "../isa/registers";
import { int, succeed } from "./call";
import type { Call, CallTable, Handler } from "./call";
import { DESCRIPTOR_LIMIT } from "./descriptors";
import { Errno } from "./errno";

/** By resource number: data, stack and open files. The stack's decides how large a thread's stack is. */
const LIMITS: Record<number, number> = { 2: 256 * MiB, 3: 8 * MiB, 7: DESCRIPTOR_LIMIT };
const NAME_BYTES = 65;
const RANDOM_LIMIT = 32 * MiB;
const LAST_SIGNAL = 64;
const ABORT = 6;
/** SIGKILL and SIGSTOP. */
const UNCATCHABLE_SIGNALS = [9, 19];
const IGNORE = 1;
/** No signal, then those that do nothing by default: SIGCHLD, SIGCONT, SIGURG and SIGWINCH. */
const HARMLESS_SIGNALS = [0, 17, 18, 23, 28];

function limit({ memory }: Call, resource: bigint, buffer: bigint): number {
  const value = LIMITS[int(resource)];
  if (value === undefined) return Errno.EINVAL;
  if (buffer !== 0n) memory.writeLongs(buffer, [value, value]);
  return 0;
}

const systemName: Handler = ({ process, memory }, buffer) => {
  const fields = ["Linux", "uncore", process.params.release, "#1 SMP", "riscv64", ""];
  const bytes = new Uint8Array(fields.length * NAME_BYTES);
  fields.forEach((text, index) => {
    new TextEncoder().encodeInto(text, bytes.subarray(index * NAME_BYTES, (index + 1) * NAME_BYTES - 1));
  });
  memory.write(buffer, bytes);
  return 0;
};

const systemInfo: Handler = ({ process: { machine, events }, memory }, buffer) => {
  const free = machine.pool.taken.reduce((left, { first, end }) => left - (end - first) * PAGE_BYTES, machine.size);
  const uptime = Math.floor(events.now / TICKS_PER_SECOND);
  memory.writeLongs(buffer, [uptime, 0, 0, 0, machine.size, free, 0, 0, 0, 0, 1, 0, 0, 1]);
  return 0;
};

const random: Handler = ({ process, memory }, buffer, size) => {
  const bytes = process.randomBytes(Math.min(Number(size), RANDOM_LIMIT));
  memory.write(buffer, bytes);
  return bytes.length;
};

const setSignalAction: Handler = ({ process, memory }, signalBits, action, previous) => {
  const { signalHandlers } = process.facts;
  const signal = int(signalBits);
  if (signal < 1 || signal > LAST_SIGNAL) return Errno.EINVAL;
  if (action !== 0n && UNCATCHABLE_SIGNALS.includes(signal)) return Errno.EINVAL;
  const old = signalHandlers[signal] ?? 0;
  if (action !== 0n) signalHandlers[signal] = Number(memory.readLongs(action, 1)[0]);
  if (previous !== 0n) memory.writeLongs(previous, [old, 0, 0]);
  return 0;
};

function sendSignal({ process, thread, pc }: Call, signal: number): number {
  if (signal < 0 || signal > LAST_SIGNAL) return Errno.EINVAL;
  const handler = process.facts.signalHandlers[signal] ?? 0;
  if (signal !== ABORT && (handler === IGNORE || (handler === 0 && HARMLESS_SIGNALS.includes(signal)))) return 0;
  if (signal !== ABORT) process.crash(thread, pc, `the program sent signal ${signal}`, "Signals cannot be delivered");
  const caller = process.symbols.describe(thread.state.unsigned(Reg.Ra));
  return process.crash(thread, pc, "the program aborted", `It came from ${caller}; stderr.txt may say why`);
}

/** A program sees no process but its own. An id of 0 or less names a group. */
const kill: Handler = (call, target, signal) =>
  int(target) > 0 && int(target) !== call.process.params.pid ? Errno.ESRCH : sendSignal(call, int(signal));

function forbidden(what: string): Handler {
  return ({ process }) => {
    process.warn(`the program tried to ${what}, which is not allowed`);
    return Errno.EACCES;
  };
}

/** The C library tries these and falls back on older calls. */
const absent: Handler = () => Errno.ENOSYS;

export const PROCESS_CALLS: CallTable = {
  71: absent, // sendfile
  129: kill,
  130: (call, _thread, signal) => sendSignal(call, int(signal)), // tkill
  131: (call, _process, _thread, signal) => sendSignal(call, int(signal)), // tgkill
  132: succeed, // sigaltstack
  134: setSignalAction,
  135: succeed, // rt_sigprocmask
  140: succeed, // setpriority
  141: () => 20, // getpriority, which returns 20 less the niceness
  155: ({ process }) => process.params.pgid,
  160: systemName,
  163: limit,
  164: succeed, // setrlimit
  167: succeed, // prctl
  172: ({ process }) => process.params.pid,
  173: ({ process }) => process.params.ppid,
  174: ({ process }) => process.params.uid,
  175: ({ process }) => process.params.euid,
  176: ({ process }) => process.params.gid,
  177: ({ process }) => process.params.egid,
  179: systemInfo,
  198: forbidden("use the network"),
  199: forbidden("use the network"),
  221: forbidden("run another program"),
  235: absent, // mbind
  236: absent, // get_mempolicy
  237: absent, // set_mempolicy
  258: absent, // riscv_hwprobe
  260: () => Errno.ECHILD, // wait4
  261: (call, _process, resource, _new, old) => limit(call, resource, old), // prlimit64
  278: random,
  281: forbidden("run another program"),
  283: absent, // membarrier
  285: absent, // copy_file_range
  291: absent, // statx
  293: absent, // rseq
  435: absent, // clone3
};
