import { Is, UNUSED } from "./values";
import type { Region, Value } from "./values";

/**
 * Finds the last use of each value, and so those that have none. V8 would keep every load, since one might trap.
 * It goes backwards, so it has met all uses of a value by the time it meets that.
 */
export function findLastUses(regions: readonly Region[]): void {
  for (let place = regions.length - 1; place >= 0; place--) {
    const region = regions[place];
    const { steps, operand, handsOn, endsAt } = region;
    if (operand !== null) use(operand, region, endsAt);
    for (let at = 0; at < handsOn.length; at++) {
      const target = region.next[0];
      const merge = target.merges[at];
      // A jump back is met before the uses that it serves.
      if (target.last !== null) merge.lastUse = Math.max(merge.lastUse, target.last.endsAt);
      if (merge.lastUse !== UNUSED) use(handsOn[at], region, endsAt);
    }
    for (let at = steps.length - 1; at >= 0; at--) {
      const { is, lastUse, operands, time } = steps[at];
      if (is < Is.Store && lastUse === UNUSED) continue;
      for (let index = 0; index < operands.length; index++)
        if (operands[index].is !== Is.Constant) use(operands[index], region, time);
    }
  }
}

/** A value from before a loop is needed through all of it. */
function use(value: Value, region: Region, time: number): void {
  let until = time;
  for (let loop = region.loop; loop !== null && loop.place > value.region.place; loop = loop.outerLoop)
    until = loop.last!.endsAt + 1;
  if (until > value.lastUse) value.lastUse = until;
}
