import type { SimEvent, Tick } from "../../kernel/events";
import type { Simulation } from "../../kernel/simulation";
import { LONG_AGO } from "./banks";
import { CommandWindow } from "./command-window";

/** What a controller shares with the media on its bus. */
export class Channel {
  /** The direction of the next decision. */
  willRead = true;
  /** The earliest time for another column command. */
  busFreeAt = LONG_AGO;
  /** When the decision being made would like its column command. */
  target = LONG_AGO;
  owesWriteRetry = false;
  /** The latest decision may have left writes waiting for the end of a refresh that never began. */
  mayOversleep = false;
  readonly commands: CommandWindow;

  constructor(
    private readonly sim: Simulation,
    readonly decision: SimEvent,
    readonly windowLength: Tick,
  ) {
    this.commands = new CommandWindow(windowLength);
  }

  /** Makes a dormant controller decide again. A decision that is already set stays where it is. */
  wake(): void {
    if (!this.decision.scheduled) this.sim.events.schedule(this.decision, this.sim.events.now);
  }

  /** Writes must go even below the low mark: to drain, or because a refused write would wait for ever. */
  get mustFlushWrites(): boolean {
    return this.owesWriteRetry || this.sim.isDraining;
  }

  /** A rank chose self-refresh instead. As in gem5 that wakes nobody, unless nothing else ever would. */
  refreshWasSkipped(): void {
    if (this.mustFlushWrites) this.wake();
    else this.mayOversleep = true;
  }
}
