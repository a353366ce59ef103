import type { BaseCPU } from "../../sim/cpu/base-cpu";
import type { Component } from "../../sim/kernel/component";
import { InputError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import type { Cause } from "../messages";
import { coresOf } from "../watch";
import type { Trigger } from "./trigger";

function codeTrigger(
  sim: Simulation,
  cause: Cause,
  addressesIn: (core: BaseCPU) => number[],
  missing: string,
): Trigger {
  const cores = coresOf(sim);
  if (cores.length === 0) throw new InputError("this system has no core");
  const addresses = new Map<Component, number[]>(cores.map((core) => [core, addressesIn(core)]));
  if ([...addresses.values()].every((list) => list.length === 0)) throw new InputError(missing);
  return {
    connections: [],
    instructions: true,
    fires: ({ what, component, pc }) =>
      what === "instruction" && addresses.get(component)!.includes(pc) ? cause : undefined,
  };
}

export function functionTrigger(sim: Simulation, name: string): Trigger {
  const starts = ({ probe }: BaseCPU): number[] =>
    probe.symbols.named(name.trim()).flatMap(({ isFunction, address }) => (isFunction ? [address] : []));
  return codeTrigger(sim, { reason: "function breakpoint" }, starts, `no program has a function named ${name}`);
}

export function instructionTrigger(sim: Simulation, address: number): Trigger {
  const addresses = Number.isSafeInteger(address) ? [address] : [];
  return codeTrigger(sim, { reason: "instruction breakpoint" }, () => addresses, "this is not an address");
}
