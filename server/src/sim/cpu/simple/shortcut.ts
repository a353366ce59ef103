import { Cmd } from "../../ports/commands";
import { RequestFlag } from "../../ports/packet";
import { ResponsePort } from "../../ports/port";
import type { RequestPort } from "../../ports/port";
import type { BaseCPU } from "../base-cpu";
import { Kind } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { FastPath } from "../jit/fast-path";
import { WIDEST_ACCESS } from "./hit-lane";
import { FETCH_BYTES } from "./in-order-model";

/**
 * An atomic core's use of the fast path: it runs past the ports, and tells the components below what they missed.
 * @interpreted
 */
export class Shortcut {
  private readonly fastPath: FastPath;
  private fetches = 0;
  /** Requests by their size. The second part of a split access adds a request and no bytes, so its size is 0. */
  private readonly loads = new Float64Array(WIDEST_ACCESS + 1);
  private readonly stores = new Float64Array(WIDEST_ACCESS + 1);

  constructor(
    private readonly core: BaseCPU,
    /** An address of the one memory that is owed statistics, or null if none is. */
    private readonly creditAddress: number | null,
  ) {
    this.fastPath = new FastPath(core.sim.memory, core.sim.lineSize);
  }

  /** Null unless all that lies below the core can be told in bulk, and is one memory that only cores use. */
  static open(core: BaseCPU): Shortcut | null {
    const { sim, node } = core;
    const { graph } = sim;
    const below = graph.allBelow(node);
    const takesCredit = below
      .flatMap(({ path }) => sim.component(path).ports)
      .every((port) => !(port instanceof ResponsePort) || port.handlers.credit !== undefined);
    const hasOtherUsers = below.some((part) =>
      graph.above(part).some((user) => !below.includes(user) && !graph.isA(user, "BaseCPU")),
    );
    const memories = below.filter((part) => graph.spec(part).category === "memory");
    const ranges = memories.flatMap((memory) => graph.ranges(memory));
    return takesCredit && !hasOtherUsers && ranges.length === 1 ? new Shortcut(core, ranges[0].start) : null;
  }

  /** Runs at most so many cycles, and returns how many. With `movesTime`, time ends up at the last of them. */
  run(cycles: number, movesTime: boolean): number {
    const { core, fastPath } = this;
    if (core.probe.onInstruction !== null || core.sim.observers.length > 0 || this.isSharingMemory()) return 0;
    fastPath.run(
      core.thread.state,
      core.thread.space,
      cycles,
      Math.min(cycles, core.nextStop - core.totalInstructions),
    );
    const { steps } = fastPath;
    if (steps === 0) return 0;
    this.fetches += steps;
    this.loads[0] += fastPath.splitLoads;
    this.stores[0] += fastPath.splitStores;
    core.stats.numCycles.value += steps;
    if (movesTime) core.events.now += (steps - 1) * core.clock.period;
    core.retireMany(fastPath.instructions);
    return steps;
  }

  /** Adds all that has run since the last call to the statistics of the core and of the components below. */
  settleAccounts(): void {
    const { core, loads, stores } = this;
    this.fastPath.collect((instruction: Instruction, times: number) => {
      core.tally.add(instruction, times);
      if (instruction.kind === Kind.Load) loads[instruction.size] += times;
      if (instruction.kind === Kind.Store) stores[instruction.size] += times;
    });
    this.credit(core.icachePort, Cmd.ReadReq, FETCH_BYTES, this.fetches);
    loads.forEach((count, size) => this.credit(core.dcachePort, Cmd.ReadReq, size, count));
    stores.forEach((count, size) => this.credit(core.dcachePort, Cmd.WriteReq, size, count));
    this.fetches = 0;
    loads.fill(0);
    stores.fill(0);
  }

  /** Another running core may hold a reservation, which only a store through the ports can cancel. */
  private isSharingMemory(): boolean {
    const { thread } = this.core;
    if (this.creditAddress === null) return false;
    return thread.process.machine.threads.some((other) => other !== thread && other.status === "running");
  }

  private credit(port: RequestPort, cmd: Cmd, size: number, count: number): void {
    if (this.creditAddress === null || count === 0) return;
    const { core } = this;
    const isFetch = port === core.icachePort;
    const packet = core.sim.packets.request(
      cmd,
      this.creditAddress,
      size,
      (isFetch ? core.instRequestor : core.dataRequestor).id,
    );
    if (isFetch) packet.flags = RequestFlag.InstructionFetch;
    port.peer!.handlers.credit!(packet, count);
    core.sim.packets.release(packet);
  }
}
