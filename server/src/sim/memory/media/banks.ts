import type { Tick } from "../../kernel/events";
import { greatest } from "../../kernel/intrinsics";
import type { Int } from "../../kernel/numbers";

/** Before anything happened. Unlike 0, it also makes V8 store a field as a double from the start. */
export const LONG_AGO: Tick = -Infinity;
export const NO_ROW = -1;

/** The earliest times for commands to the banks of a rank or a bank group. They spare a command updating every bank. */
export class CommandLimits {
  readAt = LONG_AGO;
  writeAt = LONG_AGO;
  activateAt = LONG_AGO;
  prechargeAt = LONG_AGO;

  /** Allows no read or write command before these times. */
  holdColumns(readAt: Tick, writeAt: Tick): void {
    this.readAt = greatest(this.readAt, readAt);
    this.writeAt = greatest(this.writeAt, writeAt);
  }

  columnAt(isRead: boolean): Tick {
    return isRead ? this.readAt : this.writeAt;
  }
}

/** One bank, as it will be once every command booked so far has happened. */
export class Bank {
  openRow: Int = NaN;
  /** Bursts since the row was opened. */
  accesses = 0;
  /** When the row was opened. */
  activatedAt = LONG_AGO;
  /** The earliest times to open and to close a row, as far as this bank's own past goes. */
  activateAt = LONG_AGO;
  prechargeAt = LONG_AGO;

  constructor(
    /** Its number in the channel: rank times banks in a rank, plus bank. */
    readonly index: number,
    readonly rank: number,
    readonly rankLimits: CommandLimits,
    readonly groupLimits: CommandLimits,
  ) {
    this.openRow = NO_ROW;
  }

  get earliestActivate(): Tick {
    return greatest(this.activateAt, greatest(this.rankLimits.activateAt, this.groupLimits.activateAt));
  }

  get earliestPrecharge(): Tick {
    return greatest(this.prechargeAt, this.rankLimits.prechargeAt);
  }

  /** The earliest column command that its rank and group permit. */
  sharedColumnAt(isRead: boolean): Tick {
    return greatest(this.rankLimits.columnAt(isRead), this.groupLimits.columnAt(isRead));
  }
}
