import { Reg } from "../isa/registers";
import { ANY_BITS } from "../process/futexes";
import { int, succeed } from "./call";
import type { Call, CallTable, Handler } from "./call";
import { Errno } from "./errno";
import { deadline } from "./time-calls";

const enum Clone {
  SharesMemory = 0x100,
  Thread = 0x10000,
  SetsTls = 0x80000,
  TellsParent = 0x100000,
  ClearsOnExit = 0x200000,
  TellsChild = 0x1000000,
}

const enum Futex {
  Wait = 0,
  Wake = 1,
  Requeue = 3,
  CompareRequeue = 4,
  WakeOp = 5,
  WaitBitset = 9,
  WakeBitset = 10,
  /** The rest are the private and real-time flags. */
  OperationMask = 0x7f,
}

const clone: Handler = ({ thread, process, memory }, flagBits, stack, parentWord, tls, childWord) => {
  const { machine } = process;
  const flags = int(flagBits);
  if (!(flags & Clone.Thread && flags & Clone.SharesMemory)) {
    process.warn("the program tried to start another process, which is not allowed. Declare a second Process instead");
    return Errno.EPERM;
  }
  const child = machine.threads.find((candidate) => candidate.status === "halted");
  if (child === undefined) {
    process.warn(
      `the program could not start thread ${process.threads.length + 1}, since each thread needs a core of its own. ` +
        "Give more cores this workload",
    );
    return Errno.EAGAIN;
  }
  // gem5 loads the program again for each thread and never uses that copy. Later pages lie where they do because of it.
  for (let count = 0; count < process.facts.loadedPages; count++) machine.takePage();
  child.join(process, ++machine.lastId);
  child.state.copyFrom(thread.state);
  child.state.setWord(Reg.A0, 0);
  if (stack !== 0n) child.state.setBigint(Reg.Sp, stack);
  if (flags & Clone.SetsTls) child.state.setBigint(Reg.Tp, tls);
  if (flags & Clone.TellsParent) memory.writeWord(parentWord, child.id);
  if (flags & Clone.TellsChild) memory.writeWord(childWord, child.id);
  if (flags & Clone.ClearsOnExit) child.exitWord = childWord;
  child.wake();
  return child.id;
};

function wait(call: Call, address: bigint, expected: number, until: number, bits: number): number {
  if (call.memory.readWord(address) !== expected) return Errno.EAGAIN;
  call.process.machine.futexes.waiters.push({ thread: call.thread, address, bits });
  call.thread.sleep(until, Errno.ETIMEDOUT);
  return 0;
}

/** Changes a word as FUTEX_WAKE_OP's code says, and returns whether its old value passes the code's test. */
function changeAndTest({ memory }: Call, address: bigint, code: number): boolean {
  const old = memory.readWord(address);
  const field = (code << 8) >> 20;
  const operand = code < 0 ? 1 << field : field;
  const limit = (code << 20) >> 20;
  memory.writeWord(
    address,
    [operand, old + operand, old | operand, old & ~operand, old ^ operand][(code >> 28) & 7] ?? old,
  );
  return (
    [old === limit, old !== limit, old < limit, old <= limit, old > limit, old >= limit][(code >> 24) & 15] ?? false
  );
}

const futex: Handler = (call, address, operationBits, valueBits, fourth, second, lastBits) => {
  const { process } = call;
  const { futexes } = process.machine;
  const [operation, value, last] = [int(operationBits) & Futex.OperationMask, int(valueBits), int(lastBits)];
  const usesBits = operation === Futex.WaitBitset || operation === Futex.WakeBitset;
  if ((address & 3n) !== 0n || (usesBits && last === 0)) return Errno.EINVAL;
  switch (operation) {
    case Futex.Wait:
      return wait(call, address, value, deadline(call, fourth, false), ANY_BITS);
    case Futex.WaitBitset:
      return wait(call, address, value, deadline(call, fourth, true), last);
    case Futex.Wake:
      return futexes.wake(process, address, value);
    case Futex.WakeBitset:
      return futexes.wake(process, address, value, last);
    case Futex.Requeue:
    case Futex.CompareRequeue:
      if (operation === Futex.CompareRequeue && call.memory.readWord(address) !== last) return Errno.EAGAIN;
      return futexes.wake(process, address, value) + futexes.requeue(process, address, second, int(fourth));
    case Futex.WakeOp: {
      const passes = changeAndTest(call, second, last);
      return futexes.wake(process, address, value) + (passes ? futexes.wake(process, second, int(fourth)) : 0);
    }
    default:
      return Errno.ENOSYS;
  }
};

const exit: Handler = ({ thread, process, memory }, status) => {
  if (thread.exitWord !== 0n && process.space.owns(Number(thread.exitWord >> 12n))) {
    memory.writeWord(thread.exitWord, 0);
    process.machine.futexes.wake(process, thread.exitWord, 1);
  }
  process.endThread(thread, int(status) & 0xff);
  return 0;
};

const exitGroup: Handler = ({ process }, status) => {
  for (const thread of process.threads) process.endThread(thread, int(status) & 0xff);
  return 0;
};

const setExitWord: Handler = ({ thread }, address) => {
  thread.exitWord = address;
  return thread.id;
};

const affinity: Handler = ({ process, memory }, _thread, room, buffer) => {
  const count = process.coreCount;
  const mask = new Uint8Array(8 * Math.ceil(count / 64));
  if (mask.length > room) return Errno.EINVAL;
  for (let core = 0; core < count; core++) mask[core >> 3] |= 1 << (core & 7);
  memory.write(buffer, mask);
  return mask.length;
};

const priority: Handler = ({ memory }, _thread, buffer) => {
  memory.writeWord(buffer, 0);
  return 0;
};

const currentCore: Handler = ({ thread, process, memory }, core, node) => {
  const peers = process.machine.threads.filter((other) => other.process === process);
  if (core !== 0n) memory.writeWord(core, peers.indexOf(thread));
  if (node !== 0n) memory.writeWord(node, 0);
  return 0;
};

export const THREAD_CALLS: CallTable = {
  93: exit,
  94: exitGroup,
  96: setExitWord,
  98: futex,
  99: succeed, // set_robust_list
  118: succeed, // sched_setparam
  119: succeed, // sched_setscheduler
  120: succeed, // sched_getscheduler
  121: priority,
  122: succeed, // sched_setaffinity
  123: affinity,
  124: succeed, // sched_yield
  125: succeed, // sched_get_priority_max
  126: succeed, // sched_get_priority_min
  168: currentCore,
  178: ({ thread }) => thread.id,
  220: clone,
};
