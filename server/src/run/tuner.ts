import type { Simulation } from "../sim/kernel/simulation";
import { useCompiledCode } from "./compiled";
import { progressOf } from "./progress";

/** When a step that makes a run faster is taken. `cost` is the work that could have been done in the time it takes. */
interface Step {
  after: number;
  cost: number;
  /** Whether to take it in a run of unknown length. */
  isHopeful: boolean;
}

/** In milliseconds of JavaScript. */
const COMPILING: Step = { after: 20, cost: 150, isHopeful: true };
/** In calls of the general code, which must first have shown where this system spends its time. */
const FITTING: Step = { after: 3e6, cost: 1e8, isHopeful: true };
/** A large system takes longer to get past its cold start. */
const CALLS_FOR_EACH_COMPONENT = 4e4;
/** Fitting again is for a run that has come to need code that it had not. Each time must be worth more, up to this. */
const DEAREST_REFITTING = 16;
/** An atomic core with no caches runs translated code in a few long events, and gains nothing. */
const FEWEST_ATOMIC_EVENTS = 50_000;

/** Moves a run on to faster code when enough of it is left to repay that. Results do not depend on when. */
export class Tuner {
  private interpretedMs = 0;
  private mayCompile = true;
  private readonly hasCaches: boolean;

  constructor(private readonly sim: Simulation) {
    this.hasCaches = sim.graph.ofType("BaseCache").length > 0;
  }

  /** Between events, after a batch that took so long. */
  tune(batchMs: number): void {
    const { sim } = this;
    const { engine } = sim.compiled;
    if (engine === null) {
      if (!this.mayCompile || !this.canGain) return;
      if (this.isDue(COMPILING, (this.interpretedMs += batchMs))) this.mayCompile = useCompiledCode(sim) === null;
    } else if (engine.isFitting || this.isDue(this.fittingAfter(engine.fittings), engine.generalCalls)) {
      engine.fitFurther();
    }
  }

  private get canGain(): boolean {
    const { memoryMode, events } = this.sim;
    return (
      memoryMode === "timing" || (memoryMode === "atomic" && this.hasCaches) || events.count > FEWEST_ATOMIC_EVENTS
    );
  }

  private isDue({ after, cost, isHopeful }: Step, spent: number): boolean {
    if (spent < after || spent >= cost) return spent >= cost;
    const { fraction } = progressOf(this.sim, 0);
    return fraction === null ? isHopeful : spent * (1 - fraction) >= cost * fraction;
  }

  private fittingAfter(earlier: number): Step {
    const { after, cost } = FITTING;
    const scale = Math.min(DEAREST_REFITTING, 2 ** earlier / 2);
    if (earlier > 0) return { after: 2 * after * scale, cost: cost * scale, isHopeful: false };
    return { after: Math.max(after, CALLS_FOR_EACH_COMPONENT * this.sim.components.length), cost, isHopeful: true };
  }
}
