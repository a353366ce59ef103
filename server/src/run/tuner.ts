import type { Simulation } from "../sim/kernel/simulation";
import { useCompiledCode } from "./compiled";
import { progressOf } from "./progress";
import { optimiseHastily } from "./v8-tuning";

/** When a step that makes a run faster is taken, by how much has been spent without it. */
interface Step {
  /** If enough of the run is left, or if that is unknown and it `isHopeful`. */
  after: number;
  isHopeful: boolean;
  /** What it must save to repay its own time. Once that much is spent, it is taken in any case. */
  cost: number;
}

/** In milliseconds of JavaScript. */
const COMPILING: Step = { after: 10, isHopeful: true, cost: 150 };
/** In calls of the general code, which must first have shown where this system spends its time. */
const FITTING: Step = { after: 1e6, isHopeful: true, cost: 7e7 };
/** For a run that has come to need code that it had not. A call out of fitted code is dearer than one within the general. */
const REFITTING: Step = { after: 1e6, isHopeful: false, cost: 1.5e6 };
/** Between slices the run goes on in slower code, and can answer. */
const SHORT_SLICE_MS = 15;
const LONG_SLICE_MS = 150;
/** A large system takes longer to get past its cold start. */
const CALLS_FOR_EACH_COMPONENT = 3e4;
/** Each further fitting must be worth twice as much, up to this many times. */
const DEAREST_REFITTING = 128;
/** An atomic core with no caches runs translated code in a few long events, and gains nothing. */
const FEWEST_ATOMIC_EVENTS = 50_000;

/** The points of a sweep are much alike. Even a short start in JavaScript has V8 optimise it, on a core that is needed. */
let lastRunWasLong = false;

/** Moves a run on to faster code when enough of it is left to repay that. Results do not depend on when. */
export class Tuner {
  private spentMs = 0;
  private readonly compilesAtOnce = lastRunWasLong;
  private mayCompile = true;
  /** Working out how far a run has come takes time, so after a no it waits until this much is spent. */
  private asksAgainAt = 0;
  private readonly hasCaches: boolean;

  /** Unless it `mayWait`, the run is never held up for long. */
  constructor(
    private readonly sim: Simulation,
    private readonly mayWait = true,
  ) {
    this.hasCaches = sim.graph.ofType("BaseCache").length > 0;
  }

  /** Between events, after a batch that took so long. */
  tune(batchMs: number): void {
    const { sim } = this;
    const { engine } = sim.compiled;
    this.spentMs += batchMs;
    lastRunWasLong = this.spentMs >= COMPILING.cost;
    if (engine === null) {
      if (!this.mayCompile || !this.canGain) return;
      if (this.compilesAtOnce || this.isDue(COMPILING, this.spentMs)) this.mayCompile = useCompiledCode(sim) === null;
    } else if (engine.isFitting || this.isDue(this.fittingAfter(engine.fittings), engine.generalCalls)) {
      if (!engine.isFitting) optimiseHastily(true);
      const deadline = performance.now() + (this.mayWait ? LONG_SLICE_MS : SHORT_SLICE_MS);
      do engine.fitFurther(this.mayWait);
      while (engine.isFitting && performance.now() < deadline);
      if (!engine.isFitting) optimiseHastily(false);
    }
  }

  private get canGain(): boolean {
    const { memoryMode, events } = this.sim;
    return (
      memoryMode === "timing" || (memoryMode === "atomic" && this.hasCaches) || events.count > FEWEST_ATOMIC_EVENTS
    );
  }

  private isDue({ after, isHopeful, cost }: Step, spent: number): boolean {
    if (spent < Math.min(cost, Math.max(after, this.asksAgainAt))) return false;
    const { fraction } = progressOf(this.sim, 0);
    const isDue = spent >= cost || (fraction === null ? isHopeful : spent * (1 - fraction) >= cost * fraction);
    this.asksAgainAt = isDue ? 0 : 1.5 * spent;
    return isDue;
  }

  private fittingAfter(earlier: number): Step {
    if (earlier > 0) return { ...REFITTING, cost: REFITTING.cost * Math.min(DEAREST_REFITTING, 2 ** (earlier - 1)) };
    return { ...FITTING, after: Math.max(FITTING.after, CALLS_FOR_EACH_COMPONENT * this.sim.components.length) };
  }
}
