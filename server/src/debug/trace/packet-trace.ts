import { formatAddress } from "../../sim/declare/units";
import type { Output } from "../../sim/kernel/host";
import { InputError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import { COMMAND_NAMES } from "../../sim/ports/commands";
import { compileCondition } from "../expressions/compile";
import { Names } from "../expressions/names";
import { nameOf } from "../inspect/views";
import { Watch } from "../watch";
import type { Point } from "../watch";
import { ChromeLog } from "./chrome-log";

export const PACKET_LOG_FORMATS = ["text", "chrome"] as const;

export interface PacketLogOptions {
  format?: (typeof PACKET_LOG_FORMATS)[number];
  /** A breakpoint's condition. */
  filter?: string;
}

export interface PacketLog {
  /** `kind` is a transfer, `hit`, `miss` or `refused`. */
  add(point: Point, kind: string): void;
  finish(): void;
}

/** Logs a run's packets to packets.txt or packets.json in its folder. Call `finish` before the folder is closed. */
export function tracePackets(sim: Simulation, { format = "text", filter }: PacketLogOptions): { finish(): void } {
  const names = new Names(sim);
  const passes = compileFilter(filter, names);
  const log =
    format === "text"
      ? textLog(sim.host.createOutput("packets.txt"))
      : new ChromeLog(sim, sim.host.createOutput("packets.json"));
  /** The latest hop that was logged on each connection. */
  const latest = new Map<unknown, Point>();
  const watch = new Watch(sim, {
    reached(point) {
      const { what } = point;
      if (what === "hop") latest.delete(point.connection);
      if (names.mentionsLookup ? what !== "hit" && what !== "miss" : what !== "hop") return;
      names.point = point;
      if (!passes()) return;
      log.add(point, what === "hop" ? point.transfer : what);
      if (what === "hop") latest.set(point.connection, point.copy());
    },
    refused(connection, packet) {
      const hop = latest.get(connection);
      if (hop?.id === packet.id) log.add(hop, "refused");
    },
  });
  watch.listen({ connections: sim.connections, instructions: false });
  return log;
}

function compileFilter(filter: string | undefined, names: Names): () => boolean {
  try {
    return filter === undefined ? () => true : compileCondition(filter, names);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`in the trace's filter, ${error.message}`) : error;
  }
}

function textLog(output: Output): PacketLog {
  output.write("# uncore packet log 1: tick, kind, from, to, command, address, size, request, requestor\n");
  return {
    add(point, kind) {
      const { tick, sender, component, id, requestor } = point;
      const packet = `${COMMAND_NAMES[point.cmd]} ${formatAddress(point.address)} ${point.size}`;
      const who = component.sim.requestors[requestor].name;
      output.write(`${tick} ${kind} ${nameOf(sender)} ${nameOf(component)} ${packet} ${id} ${who}\n`);
    },
    finish() {},
  };
}
