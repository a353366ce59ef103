import { BranchType } from "../../../../server/src/sim/cpu/isa/instruction";
import { rig } from "../../../support/rig";

const shape = (branchType, isCall = false, length = 4) => ({ branchType, isCall, length });

export const IF = shape(BranchType.DirectCond);
export const JUMP = shape(BranchType.DirectUncond);
export const CALL = shape(BranchType.CallDirect, true);
export const SHORT_CALL = shape(BranchType.CallIndirect, true, 2);
export const RETURN = shape(BranchType.Return);
export const SWITCH = shape(BranchType.IndirectUncond);

export const PREDICTORS = ["LocalBP", "GshareBP", "BiModeBP", "TournamentBP", "TAGE"];

/** A branch unit on its own. `stat` reads its statistics. */
export function branchUnit(type = "LocalBP", settings = {}) {
  const built = rig({
    unit: { type: "BranchPredictor", conditionalBranchPred: { type }, instShiftAmt: 1, ...settings },
  });
  return { unit: built.get("unit"), built, stat: (name) => built.stat(`unit.${name}`) };
}
