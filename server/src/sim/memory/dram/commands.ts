import type { Tick } from "../../kernel/events";

export const enum DramCommand {
  Activate = "ACT",
  Precharge = "PRE",
  /** A precharge that rides on a column command or a refresh, and takes no slot on the command bus. */
  AutoPrecharge = "AUTOPRE",
  Read = "RD",
  Write = "WR",
  Refresh = "REF",
  PowerDown = "PDE",
  SelfRefresh = "SRE",
  Wake = "WAKE",
}

/** Hears of commands as they are booked, which is not the order of their times. `bank` and `row` are -1 where unused. */
export type CommandListener = (command: DramCommand, rank: number, bank: number, row: number, at: Tick) => void;
