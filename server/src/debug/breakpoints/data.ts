import { formatAddress } from "../../sim/declare/units";
import type { Component } from "../../sim/kernel/component";
import { InputError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import { formatBytes } from "../../sim/ports/packet";
import { compile } from "../expressions/compile";
import { Names } from "../expressions/names";
import { formatNumber } from "../expressions/term";
import { nameOf } from "../inspect/views";
import type { DataTarget } from "../messages";
import type { Trigger } from "./trigger";

const LONGEST_SPAN = 4096;

/** Without `bytes`, the whole line. Editors keep a target's id from one session to the next. */
export function addressTarget(sim: Simulation, address: number, bytes?: number): DataTarget {
  if (!Number.isSafeInteger(address) || address < 0 || (bytes ?? 0) > LONGEST_SPAN)
    return { id: null, description: `Watch up to ${LONGEST_SPAN} bytes, from a physical address.` };
  const start = formatAddress(bytes ? address : address - (address % sim.lineSize));
  return {
    id: `${start}+${bytes || sim.lineSize}`,
    description: bytes ? `${bytes} bytes at ${start}` : `line ${start}`,
  };
}

export const statisticTarget = (name: string): DataTarget => ({ id: name, description: name });

export function dataTrigger(sim: Simulation, id: string): Trigger {
  const span = /^(0x[\da-f]+)\+(\d{1,4})$/.exec(id);
  const own = span === null ? statisticChange(sim, id) : lineChange(sim, Number(span[1]), Number(span[2]));
  // Every hop is watched, so that a change is known with the packet that caused it.
  return { connections: sim.connections, instructions: false, ...own };
}

function statisticChange(sim: Simulation, name: string): Pick<Trigger, "fires" | "rebase"> {
  const term = compile(name, new Names(sim));
  if (term.statistic === undefined || term.type !== "number") throw new InputError(`${name} is not a statistic`);
  let last = 0;
  return {
    rebase: () => (last = term.get()),
    fires({ what }) {
      if (what === "instruction") return undefined;
      const before = last;
      last = term.get();
      if (Object.is(before, last)) return undefined;
      return { reason: "data breakpoint", text: `${name}: ${formatNumber(before)} → ${formatNumber(last)}` };
    },
  };
}

function lineChange(sim: Simulation, start: number, size: number): Pick<Trigger, "fires" | "rebase"> {
  const { lineSize } = sim;
  const first = start - (start % lineSize);
  const lines = Array.from({ length: Math.ceil((start + size - first) / lineSize) }, (_, at) => first + at * lineSize);
  const known = new Map<Component, Copy[]>();
  const look = (cache: Component, line: number): Copy => {
    const { state = "I", bytes } = cache.copiesOf(line).at(0) ?? {};
    return { state, data: bytes ? formatBytes(bytes.subarray(Math.max(0, start - line), start + size - line)) : "" };
  };
  return {
    rebase() {
      for (const each of sim.components)
        known.set(
          each,
          lines.map((line) => look(each, line)),
        );
    },
    fires({ what, component, line }) {
      const index = what === "line-changed" ? lines.indexOf(line) : -1;
      if (index < 0) return undefined;
      const copies = known.get(component)!;
      const [before, after] = [copies[index], (copies[index] = look(component, line))];
      const part = before.state !== after.state ? "state" : "data";
      if (before[part] === after[part]) return undefined;
      const text = `${formatAddress(line)} in ${nameOf(component)}: ${before[part]} → ${after[part]}`;
      return { reason: "data breakpoint", text };
    },
  };
}

interface Copy {
  state: string;
  data: string;
}
