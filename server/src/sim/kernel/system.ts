import { param } from "../declare/params";
import { defineComponent } from "../declare/spec";
import type { ParamsOf } from "../declare/spec";
import { stat } from "../declare/stats";
import { formatTime, isPowerOfTwo, TICKS_PER_SECOND } from "../declare/units";
import { Component } from "./component";
import { Priority, SimEvent } from "./events";
import { DEFAULT_SEED } from "./random";

export type MemoryMode = "timing" | "atomic" | "atomic_noncaching";

/** Half of the range in which ticks are exact, which leaves room for any latency added to the present. */
export const LONGEST_RUN = 2 ** 52;

/** The clock period of a system that sets none: 1 GHz. */
export const DEFAULT_CLOCK = 1000;

export const systemSpec = defineComponent("System", {
  category: "system",
  brief: "The whole simulated machine: the settings that all its parts share.",
  doc: `The \`system\` block of a description is the one instance of this type. Its \`clock\` is inherited by every
    component that sets none. Its statistics are printed without a prefix.`,
  params: {
    cache_line_size: param.size("Bytes in a line, for every cache and interconnect.", {
      default: 64,
      min: 4,
      max: 4096,
    }),
    mem_mode: param.choice(
      "How requests travel. `timing` models queues and contention; `atomic` does each access in one call. " +
        "Unset, it follows the cores.",
      ["timing", "atomic", "atomic_noncaching"],
      { optional: true },
    ),
    seed: param.count("Seed of every random stream.", { default: DEFAULT_SEED, min: 0, max: Number.MAX_SAFE_INTEGER }),
    max_time: param.time("The run ends after this much simulated time.", { optional: true, min: 1, max: LONGEST_RUN }),
  },
  stats: {
    simSeconds: stat.gauge("Second", "Simulated time since statistics were last reset."),
    simTicks: stat.gauge("Tick", "The same span in picoseconds."),
    finalTick: stat.gauge("Tick", "Simulated time since the run began. A reset leaves it alone."),
    simFreq: stat.gauge("Tick/Second", "Ticks in a simulated second."),
    simInsts: stat.counter("Count", "Instructions completed by all cores since the run began.", { omitZero: true }),
    simOps: stat.counter("Count", "Operations completed by all cores since the run began.", { omitZero: true }),
  },
  rules: [
    {
      code: "line-size",
      severity: "error",
      doc: "A line's size must be a power of two, since addresses are split into line and offset by their bits.",
      check({ params, report }) {
        const size = params.cache_line_size;
        if (isPowerOfTwo(size)) return;
        const value = `${2 ** Math.round(Math.log2(size))}B`;
        report(`cache_line_size is ${size}B, but must be a power of two`, {
          param: "cache_line_size",
          fixes: [{ param: "cache_line_size", value }],
        });
      },
    },
  ],
  example: "system { clock = 3GHz, cache_line_size = 64B, max_time = 1ms }",
});

export type SystemParams = ParamsOf<typeof systemSpec>;

/** A component that executes instructions, and so counts towards `simInsts`. */
export interface InstructionCounter {
  readonly totalInstructions: number;
  readonly totalOps: number;
}

export class System extends Component<typeof systemSpec> {
  static readonly spec = systemSpec;

  private readonly timeLimit = new SimEvent(() => this.reachTimeLimit(), Priority.Observe);

  override startup(): void {
    if (this.params.max_time !== null) this.events.schedule(this.timeLimit, this.events.now + this.params.max_time);
  }

  override updateStats(): void {
    const { stats, sim } = this;
    stats.simTicks.value = this.events.now - sim.statsStart;
    stats.simSeconds.value = stats.simTicks.value / TICKS_PER_SECOND;
    stats.finalTick.value = this.events.now;
    stats.simFreq.value = TICKS_PER_SECOND;
    const cores = sim.components.filter((component) => "totalInstructions" in component) as (Component &
      InstructionCounter)[];
    stats.simInsts.value = cores.reduce((sum, core) => sum + core.totalInstructions, 0);
    stats.simOps.value = cores.reduce((sum, core) => sum + core.totalOps, 0);
  }

  private reachTimeLimit(): void {
    // This event must not hide a system that had stopped long before it.
    this.sim.watchdog.check();
    this.sim.exit(`max_time (${formatTime(this.params.max_time!)}) was reached`);
  }
}
