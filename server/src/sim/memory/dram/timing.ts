import type { Tick } from "../../kernel/events";
import type { DramParams } from "./dram-spec";

/** Least distances from a column command to the next in its rank, in the same direction or after a turn. */
interface ColumnDistances {
  sameInGroup: Tick;
  turnedInGroup: Tick;
  /** To the other groups. */
  turnedInRank: Tick;
  /** The lesser of the two. */
  turnedInWholeRank: Tick;
  /** A command of this direction that comes longer than this after the previous must first restart the data clock. */
  dataClockStaysFor: Tick;
}

/** The least time between the ends of two bursts. */
export function burstSpacingOf({ tBURST, tBURST_MIN, tBURST_MAX }: DramParams): Tick {
  return tBURST_MIN === tBURST ? tBURST : Math.max(1, Math.floor(tBURST_MAX / 2));
}

/** The timings that every burst needs, in an object of fixed shape, and the distances that follow from them. */
export class DramTiming {
  readonly tCK: Tick;
  readonly tCL: Tick;
  readonly tCWL: Tick;
  readonly tRCD: Tick;
  readonly tRCD_WR: Tick;
  readonly tRP: Tick;
  readonly tRAS: Tick;
  readonly tRTP: Tick;
  readonly tWR: Tick;
  readonly tPPD: Tick;
  readonly tRRD: Tick;
  readonly tXAW: Tick;
  readonly tAAD: Tick;
  readonly tXP: Tick;
  readonly tBURST: Tick;
  readonly tBURST_MIN: Tick;
  readonly groupsPerRank: number;
  readonly activatesInHalves: boolean;
  readonly activateInGroup: Tick;
  readonly betweenRanks: Tick;
  readonly afterRead: ColumnDistances;
  readonly afterWrite: ColumnDistances;

  constructor(params: DramParams) {
    const { tBURST, tBURST_MAX, tCCD_L, tCL, tCWL, tRTW } = params;
    this.tCK = params.tCK;
    this.tCL = tCL;
    this.tCWL = tCWL;
    this.tRCD = params.tRCD;
    this.tRCD_WR = params.tRCD_WR;
    this.tRP = params.tRP;
    this.tRAS = params.tRAS;
    this.tRTP = params.tRTP;
    this.tWR = params.tWR;
    this.tPPD = params.tPPD;
    this.tRRD = params.tRRD;
    this.tXAW = params.tXAW;
    this.tAAD = params.tAAD;
    this.tXP = params.tXP;
    this.tBURST = tBURST;
    this.tBURST_MIN = params.tBURST_MIN;
    const hasGroups = params.bank_groups_per_rank > 0;
    this.groupsPerRank = params.bank_groups_per_rank || 1;
    this.activatesInHalves = params.two_cycle_activate;
    this.activateInGroup = hasGroups ? params.tRRD_L : params.tRRD;
    this.betweenRanks = tBURST + params.tCS;
    const distances = (same: Tick, inGroup: Tick, turnedInRank: Tick, dataDelay: Tick): ColumnDistances => {
      const turnedInGroup = hasGroups ? Math.max(tCCD_L, inGroup) : turnedInRank;
      return {
        sameInGroup: hasGroups ? same : 0,
        turnedInGroup,
        turnedInRank,
        turnedInWholeRank: Math.min(turnedInGroup, turnedInRank),
        dataClockStaysFor: params.data_clock_sync ? tBURST_MAX + dataDelay : Infinity,
      };
    };
    this.afterRead = distances(tCCD_L, tBURST_MAX + tRTW, tBURST + tRTW, tCL);
    this.afterWrite = distances(params.tCCD_L_WR, tCWL + tBURST_MAX + params.tWTR_L, tCWL + tBURST + params.tWTR, tCWL);
  }
}
