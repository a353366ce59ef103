import { Cmd } from "../../sim/ports/commands";

/** gem5 v25's numbers. Where one side lacks a command, a later row gives the nearest; the first row wins both ways. */
const COMMAND_NUMBERS: readonly (readonly [number, Cmd])[] = [
  [1, Cmd.ReadReq],
  [4, Cmd.WriteReq],
  [7, Cmd.WritebackDirty],
  [8, Cmd.WritebackClean],
  [10, Cmd.CleanEvict],
  [11, Cmd.SoftPFReq],
  [13, Cmd.HardPFReq],
  [16, Cmd.WriteLineReq],
  [17, Cmd.UpgradeReq],
  [22, Cmd.ReadExReq],
  [24, Cmd.ReadCleanReq],
  [25, Cmd.ReadSharedReq],
  [26, Cmd.LoadLockedReq],
  [27, Cmd.StoreCondReq],
  [34, Cmd.SwapReq],
  [9, Cmd.WritebackDirty],
  [17, Cmd.SCUpgradeReq],
  [17, Cmd.InvalidateReq],
  [22, Cmd.SCUpgradeFailReq],
  [27, Cmd.StoreCondFailReq],
];
/** -1 for a number that is no request. */
export const COMMAND_OF = new Int8Array(64).fill(-1);
export const NUMBER_OF = new Uint8Array(64);
for (const [number, cmd] of COMMAND_NUMBERS.toReversed()) {
  COMMAND_OF[number] = cmd;
  NUMBER_OF[cmd] = number;
}

export const enum Wire {
  Varint = 0,
  Fixed64 = 1,
  Bytes = 2,
  Fixed32 = 5,
}

export const enum HeaderField {
  Name = 1,
  TickRate = 3,
  Requestor = 4,
}

export const enum PacketField {
  Tick = 1,
  Command,
  Address,
  Size,
  Flags,
  Id,
  Pc,
  Count,
}

/** What precedes a field that is a varint. */
export function tagOf(field: number): number {
  return 8 * field + Wire.Varint;
}
