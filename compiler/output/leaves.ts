import { forEachInstruction } from "../code";
import type { Instruction, LoweredRoutine } from "../code";

const STRAIGHT = new Set(["const", "address", "get", "set", "tee", "op", "convert", "access", "check"]);
const LARGEST = 48;

const sizes = new WeakMap<LoweredRoutine, number>();

/**
 * Whether it is small and has no branch, as `packet.is` is. Such routines are put in place of their calls: they are half
 * of all calls, and have nothing to count.
 */
export function isLeaf(routine: LoweredRoutine): boolean {
  return sizeOf(routine) <= LARGEST;
}

/** What a leaf does. */
export function untilReturn({ body }: LoweredRoutine): Instruction[] {
  const all: Instruction[] = [];
  forEachInstruction(body, (instruction) => all.push(instruction));
  const returns = all.findIndex(({ is }) => is === "br");
  return returns < 0 ? all : all.slice(0, returns);
}

/** Infinite unless it is straight code. */
function sizeOf(routine: LoweredRoutine): number {
  if (!sizes.has(routine)) {
    sizes.set(routine, Infinity);
    const size = untilReturn(routine).reduce((sum, instruction) => sum + sizeOfInstruction(instruction), 0);
    sizes.set(routine, size);
  }
  return sizes.get(routine)!;
}

function sizeOfInstruction(instruction: Instruction): number {
  if (instruction.is === "call") return sizeOf(instruction.routine);
  const stops = instruction.is === "op" && instruction.name === "unreachable";
  return STRAIGHT.has(instruction.is) && !stops ? 1 : Infinity;
}
