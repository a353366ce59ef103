import { ns } from "../declare/units";
import { Priority, SimEvent } from "../kernel/events";
import type { Tick } from "../kernel/events";
import { LONGEST_RUN } from "../kernel/system";
import type { BaseCPU } from "./base-cpu";
import { M5Function } from "./isa/instruction";
import { ARGUMENT_REGISTERS, Reg } from "./isa/registers";
import type { Marker } from "./process/machine";

/**
 * Carries out one of gem5's pseudo-instructions, at `pc`.
 * @interpreted
 */
export function performM5(core: BaseCPU, operation: M5Function, pc: number): void {
  const { sim, thread } = core;
  const { state, process } = thread;
  const [first, second] = [state.unsigned(Reg.A0), state.unsigned(Reg.A1)];
  const isTakenOver = (marker: Marker): boolean => process.machine.markerListener?.marked(marker) ?? false;
  const dump = (): void => sim.dumpStats(`m5_dump_stats in ${process.name}`);
  /** The first argument is a delay, and the second a period, both in nanoseconds. */
  const repeatedly = (action: () => void): void => later(core, ns(first), ns(second), action);
  let result = 0n;
  switch (operation) {
    case M5Function.Rpns:
      result = BigInt(Math.floor(sim.events.now / 1000));
      break;
    case M5Function.Sum:
      result = ARGUMENT_REGISTERS.reduce((sum, register) => sum + state.bigint(register), 0n);
      break;
    case M5Function.Exit:
      if (!isTakenOver("exit")) later(core, ns(first), 0, () => sim.exit(`${process.name} called m5_exit`));
      break;
    case M5Function.Fail:
      process.crash(thread, pc, `the program called m5_fail with code ${second}`);
      break;
    case M5Function.ResetStats:
      if (!isTakenOver("reset_stats")) repeatedly(() => sim.resetStats());
      break;
    case M5Function.DumpStats:
      if (!isTakenOver("dump_stats")) repeatedly(dump);
      break;
    case M5Function.DumpResetStats:
      if (isTakenOver("dump_stats") || isTakenOver("reset_stats")) break;
      repeatedly(() => {
        dump();
        sim.resetStats();
      });
      break;
    case M5Function.WorkBegin:
      core.stats.numWorkItemsStarted.value++;
      isTakenOver("work_begin");
      break;
    case M5Function.WorkEnd:
      core.stats.numWorkItemsCompleted.value++;
      isTakenOver("work_end");
      break;
    case M5Function.Checkpoint:
    case M5Function.SwitchCpu: {
      const marker = operation === M5Function.Checkpoint ? "checkpoint" : "switch_cpu";
      if (!isTakenOver(marker))
        process.warn(`m5_${marker} did nothing, since the present Phase has no \`until = ${marker}\``);
      break;
    }
    default:
      process.warn(`m5 instruction 0x${(operation as number).toString(16)} is not supported, and did nothing`);
  }
  state.setBigint(Reg.A0, result);
}

/** Acts after a delay, once that tick's work is done, and then every period unless that is 0. */
function later({ events }: BaseCPU, delay: Tick, period: Tick, action: () => void): void {
  const after = (ticks: Tick): void => {
    if (events.now + ticks <= LONGEST_RUN) events.schedule(event, events.now + ticks);
  };
  const event = new SimEvent(() => {
    action();
    if (period > 0) after(period);
  }, Priority.Observe);
  after(delay);
}
