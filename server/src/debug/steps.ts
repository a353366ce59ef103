import type { BaseCPU } from "../sim/cpu/base-cpu";
import { Kind } from "../sim/cpu/isa/instruction";
import type { Instruction } from "../sim/cpu/isa/instruction";
import { Reg } from "../sim/cpu/isa/registers";
import type { Tick } from "../sim/kernel/events";
import type { Simulation } from "../sim/kernel/simulation";
import type { Hop } from "./journey";
import type { StepKind } from "./messages";
import { isSource } from "./watch";
import type { Point } from "./watch";

/** Says where a step ends. */
export interface Step {
  endsAt(point: Point): boolean;
  /** If present, it is called after every tick. */
  betweenTicks?(): void;
}

export const anyHop: Step = { endsAt: ({ what }) => what === "hop" };

export const anyInstructionOf = (core: BaseCPU): Step => ({
  endsAt: ({ what, component }) => what === "instruction" && component === core,
});

/** A step by packets, from the last hop of a journey. A request that goes no further leaves it to the next hop of any. */
export function packetStep(sim: Simulation, kind: StepKind, hops: readonly Hop[]): Step {
  if (kind === "over" || hops.length === 0) return anyHop;
  const { id, sender: home, transfer } = hops[0].point;
  // An atomic access is over, without a response, when a core makes the next.
  if (transfer === "atomic")
    return kind === "into" ? anyHop : { endsAt: (point) => point.what === "hop" && isSource(point.sender) };
  const isHome = (point: Point): boolean => point.transfer === "response" && point.component === home;
  if (isHome(hops.at(-1)!.point)) return anyHop;
  let isGone = false;
  return {
    endsAt: (point) => point.what === "hop" && (isGone || (point.id === id && (kind === "into" || isHome(point)))),
    betweenTicks() {
      isGone ||= !sim.components.some((each) => each.heldPackets().some(({ packet }) => packet.id === id));
    },
  };
}

function depthChange({ kind, rd, rs1 }: Instruction): number {
  if (kind !== Kind.Jump) return 0;
  return rd === Reg.Ra ? 1 : rs1 === Reg.Ra ? -1 : 0;
}

/** One instruction: into a call, over it, or out of the present function. `from` is where the run is. */
export function instructionStep(core: BaseCPU, kind: StepKind, from: Point | null): Step {
  const ofCore = anyInstructionOf(core);
  const isAtInstruction = from !== null && ofCore.endsAt(from);
  if (kind === "into" || (kind === "over" && !isAtInstruction)) return ofCore;
  let depth = isAtInstruction ? depthChange(from.instruction!) : 0;
  return {
    endsAt(point) {
      if (!ofCore.endsAt(point)) return false;
      if (depth <= (kind === "out" ? -1 : 0)) return true;
      depth += depthChange(point.instruction!);
      return false;
    },
  };
}

const POINTS_OF_PATIENCE = 2000;

/** A pause prefers a request made after a tick, whose journey needs no long replay. */
export function pauseStep(after: Tick): Step {
  let seen = 0;
  return {
    endsAt(point) {
      if (++seen > POINTS_OF_PATIENCE) return point.what === "hop" || point.what === "instruction";
      return point.what === "hop" && point.createdAt > after && isSource(point.sender);
    },
  };
}
