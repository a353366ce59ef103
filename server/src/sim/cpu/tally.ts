import type { StatsOf } from "../declare/spec";
import type { baseCpuSpec } from "./base-cpu-spec";
import { BRANCH_TYPE_NAMES, Kind, KINDS, OP_CLASS_NAMES, OpClass } from "./isa/instruction";
import type { Instruction } from "./isa/instruction";

/** Each trait of a branch, and the names of the branch types that have it. */
const CONTROL_TRAITS: Record<string, RegExp> = {
  IsControl: /^(?!NoBranch)/,
  IsDirectControl: /Direct/,
  IsIndirectControl: /Indirect|Return/,
  IsCondControl: /Cond/,
  IsUncondControl: /Uncond|Call|Return/,
  IsCall: /Call/,
  IsReturn: /Return/,
};

export const CONTROL_LABELS = Object.keys(CONTROL_TRAITS);

const CLASSES = OP_CLASS_NAMES.length;

/** Completed instructions, counted as cheaply as can be. Statistics are worked out from it when they are read. */
export class InstructionTally {
  /** By `Instruction.sort`. */
  private readonly counts = new Float64Array((KINDS + BRANCH_TYPE_NAMES.length) * CLASSES);
  private fences = 0;

  add(instruction: Instruction, times: number): void {
    this.counts[instruction.sort] += times;
  }

  addFences(count: number): void {
    this.fences += count;
  }

  reset(): void {
    this.counts.fill(0);
    this.fences = 0;
  }

  report(stats: StatsOf<typeof baseCpuSpec>): void {
    const { counts } = this;
    const byClass = new Float64Array(CLASSES);
    const byKind = new Float64Array(counts.length / CLASSES);
    byClass[OpClass.No_OpClass] = this.fences;
    for (let sort = 0; sort < counts.length; sort++) {
      if (counts[sort] === 0) continue;
      byClass[sort % CLASSES] += counts[sort];
      byKind[Math.floor(sort / CLASSES)] += counts[sort];
    }
    const branches = (types: RegExp): number => sumWhere(byKind.subarray(KINDS), BRANCH_TYPE_NAMES, types);
    stats["commitStats0.numInsts"].value = byKind.reduce((sum, count) => sum + count);
    stats["commitStats0.numOps"].value = byClass.reduce((sum, count) => sum + count);
    stats["commitStats0.numFpInsts"].value = sumWhere(byClass, OP_CLASS_NAMES, /^Float/);
    stats["commitStats0.numLoadInsts"].value = byKind[Kind.Load] + byKind[Kind.LoadReserved];
    stats["commitStats0.numStoreInsts"].value =
      byKind[Kind.Store] + byKind[Kind.StoreConditional] + byKind[Kind.Atomic];
    stats["commitStats0.committedInstType"].values.set(byClass);
    stats["commitStats0.committedControl"].values.set(Object.values(CONTROL_TRAITS).map(branches));
    stats["commitStats0.functionCalls"].value = branches(/Call/);
    stats["commitStats0.numCallsReturns"].value = branches(/Call|Return/);
  }
}

function sumWhere(counts: Float64Array, names: readonly string[], wanted: RegExp): number {
  return counts.reduce((sum, count, index) => sum + (wanted.test(names[index]) ? count : 0), 0);
}
