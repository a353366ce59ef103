import type { Tick } from "../../kernel/events";

/** Before anything happened. Unlike 0, it also makes V8 store a field as a double from the start. */
export const LONG_AGO: Tick = -Infinity;
export const NO_ROW = -1;

/**
 * Banks that share the distances between commands: a bank group, or a whole rank if it has no groups.
 * Keeping the limits here spares a command from updating every bank.
 */
export class BankGroup {
  readAt = LONG_AGO;
  writeAt = LONG_AGO;
  activateAt = LONG_AGO;

  constructor(readonly rank: number) {}

  /** Allows no read or write command before these times. */
  holdColumns(readAt: Tick, writeAt: Tick): void {
    if (readAt > this.readAt) this.readAt = readAt;
    if (writeAt > this.writeAt) this.writeAt = writeAt;
  }
}

/** One bank, as it will be once every command booked so far has happened. */
export class Bank {
  openRow = NaN;
  /** Bursts since the row was opened. */
  accesses = 0;
  /** When the row was opened. */
  activatedAt = LONG_AGO;
  /** The earliest time for the next row to be opened, as far as this bank's own past goes. */
  activateAt = LONG_AGO;
  prechargeAt = LONG_AGO;

  constructor(
    /** Its number in the channel: rank times banks in a rank, plus bank. */
    readonly index: number,
    readonly rank: number,
    readonly group: BankGroup,
  ) {
    this.openRow = NO_ROW;
  }
}
