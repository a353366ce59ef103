import { formatSize } from "../../declare/units";
import { SimulationError } from "../../kernel/errors";
import type { Simulation } from "../../kernel/simulation";
import { PAGE_BYTES } from "../../memory/physical-memory";
import type { AddrRange } from "../../ports/address-range";
import type { SystemGraph } from "../../system/graph";
import type { Thread } from "../thread";
import type { PageSource } from "./address-space";
import { Futexes } from "./futexes";
import { Journal } from "./journal";
import { PagePool } from "./page-pool";
import type { PageRun } from "./page-pool";

/** Something that a program announces with an m5 instruction. */
export type Marker = "work_begin" | "work_end" | "reset_stats" | "dump_stats" | "checkpoint" | "switch_cpu" | "exit";

export interface MarkerListener {
  /** Returns whether it takes the marker over, so that the marker's usual effect is left out. */
  marked(marker: Marker): boolean;
}

/** What all processes share, as an operating system's kernel would hold it. */
export class Machine implements PageSource {
  readonly pool: PagePool;
  /** Every core's, in the cores' order. */
  readonly threads: Thread[] = [];
  readonly futexes = new Futexes();
  readonly journal = new Journal();
  /** The highest process or thread id in use. */
  lastId: number;
  markerListener: MarkerListener | null = null;

  constructor(private readonly sim: Simulation) {
    this.pool = new PagePool(programMemory(sim.graph));
    this.lastId = Math.max(...sim.graph.ofType("Process").map((node) => node.params.pid as number));
  }

  get size(): number {
    return (this.pool.extent.end - this.pool.extent.first) * PAGE_BYTES;
  }

  takePage(): number {
    const page = this.pool.take();
    if (page >= 0) return page;
    throw new SimulationError(
      "program",
      `the programs need more than the ${formatSize(this.size)} of simulated memory. Give the memory a larger range`,
      this.threads[0]?.process.path,
    );
  }

  /** Ends the run if threads are left and none of them can ever run again. */
  checkProgress(): void {
    const sleepers = this.threads.filter((thread) => thread.status !== "halted");
    if (sleepers.length === 0 || sleepers.some((thread) => thread.status === "running" || thread.timer.scheduled))
      return;
    const places = sleepers.map(
      ({ id, core, process, state }) => `thread ${id} on ${core.name} at ${process.symbols.describe(state.pc)}`,
    );
    const { path } = sleepers[0].process;
    throw new SimulationError("deadlock", `${path}: every thread waits for another: ${places.join("; ")}`, path);
  }
}

/** The pages of the lowest stretch of memory that the cores reach. The channels of an interleaved range count as one. */
export function programMemory(graph: SystemGraph): PageRun {
  const [core] = graph.ofType("BaseCPU");
  const reached = new Set(core === undefined ? [] : graph.allBelow(core));
  const ranges = graph
    .ofType("AbstractMemory")
    .filter((memory) => reached.has(graph.owner(memory) ?? memory) && memory.params.in_addr_map !== false)
    .flatMap(({ params }) => (params.range ? [params.range as AddrRange] : []))
    .sort((a, b) => a.start - b.start);
  const start = ranges[0]?.start ?? 0;
  const end = ranges.reduce(
    (covered, range) => (range.start <= covered ? Math.max(covered, range.end) : covered),
    start,
  );
  return { first: Math.ceil(start / PAGE_BYTES), end: Math.floor(Math.min(end, 2 ** 52) / PAGE_BYTES) };
}
