import type { BaseCPU } from "../../sim/cpu/base-cpu";
import { plainName } from "../../sim/cpu/process/symbols";
import { formatSize } from "../../sim/declare/units";
import { SimulationError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import { RangeMatcher } from "../../sim/ports/address-range";
import { Trait } from "../../sim/ports/commands";
import { FunctionalAccess } from "../../sim/ports/functional";
import { formatBytes } from "../../sim/ports/packet";
import type { Packet } from "../../sim/ports/packet";
import type { InstructionLine } from "../messages";
import { isSource } from "../watch";

const MOST_BYTES = 2 ** 20;
const MOST_INSTRUCTIONS = 4096;
const SHORTEST_INSTRUCTION = 2;
const LONGEST_INSTRUCTION = 4;

/** The newest bytes from a physical address on, up to the first that nothing serves. `moving` is in no queue. */
export function readMemory(sim: Simulation, address: number, count: number, moving: Packet | null): Uint8Array {
  // A shorter answer would say that the rest is unreadable.
  if (count > MOST_BYTES) throw new SimulationError("limit", `at most ${formatSize(MOST_BYTES)} can be read at once`);
  const ways = sim.connections
    .map(({ requestPort }) => requestPort)
    .filter(({ owner, name }) => isSource(owner) && name !== "icache_port")
    .map((port) => ({ port, ranges: port.peerRanges().map((range) => new RangeMatcher(range)) }));
  const bytes = new Uint8Array(count);
  for (let done = 0; done < bytes.length;) {
    const at = address + done;
    const piece = bytes.subarray(done, done + sim.lineSize - (at % sim.lineSize));
    const way = ways.find(({ ranges }) => ranges.some((range) => range.contains(at)));
    if (way === undefined) return bytes.slice(0, done);
    const access = new FunctionalAccess(false, at, piece);
    try {
      if (!(moving !== null && carriesNewest(sim, moving) && access.visitPacket(moving)))
        way.port.sendFunctional(access);
    } catch (error) {
      if (error instanceof SimulationError) return bytes.slice(0, done);
      throw error;
    }
    done += piece.length;
  }
  return bytes;
}

/** Whether a packet may hold the only dirty copy of its line. */
function carriesNewest(sim: Simulation, packet: Packet): boolean {
  const isDirty = ({ state }: { state: string }): boolean => state === "M" || state === "O";
  return (
    packet.is(Trait.Eviction | Trait.Response) &&
    !sim.components.some((each) => each.copiesOf(packet.address).some(isDirty))
  );
}

/** Exactly `count` lines, beginning `skip` instructions from a virtual address. */
export function disassemble(core: BaseCPU, address: number, skip: number, count: number): InstructionLine[] {
  if (count > MOST_INSTRUCTIONS || Math.abs(skip) > MOST_INSTRUCTIONS * 16)
    throw new SimulationError("limit", `at most ${MOST_INSTRUCTIONS} instructions can be listed at once`);
  const { probe } = core;
  const decodeFrom = (start: number, isDone: (at: number, lines: number) => boolean): InstructionLine[] => {
    const lines: InstructionLine[] = [];
    for (let at = start; !isDone(at, lines.length);) {
      const found = at < 0 ? undefined : probe.disassembleAt(at);
      const symbol = probe.symbols.functionAt(at);
      lines.push({
        address: at,
        text: found?.text,
        bytes: found && formatBytes(found.bytes),
        symbol: symbol && plainName(symbol.name),
      });
      at += found?.bytes.length ?? SHORTEST_INSTRUCTION;
    }
    return lines;
  };
  // Instructions differ in length, so those before are decoded forwards, from the start of a function if there is one.
  const far = address + Math.min(0, skip) * LONGEST_INSTRUCTION;
  const symbol = probe.symbols.functionAt(far);
  const before = skip < 0 ? decodeFrom(symbol?.size ? symbol.address : far, (at) => at >= address).slice(skip) : [];
  const after = decodeFrom(address, (_, lines) => lines >= skip + count);
  return [...before, ...after.slice(Math.max(0, skip))].slice(0, count);
}
