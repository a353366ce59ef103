import { stat } from "../../declare/stats";
import type { LiveStats, StatSpec } from "../../declare/stats";
import type { Counter, Vector } from "../../stats/values";
import type { baseCpuSpec } from "../base-cpu-spec";
import { BRANCH_TYPE_NAMES, OP_CLASS_NAMES } from "../isa/instruction";
import { STATUS_LABELS } from "./intake";
import { RESTEER_LABELS, SLOT_GROUPS, SLOTS } from "./slots";

const count = (doc: string): StatSpec<Counter> => stat.counter("Count", doc);
const ours = { beyondGem5: true };
const byClass = { labels: OP_CLASS_NAMES };
const byType = { labels: BRANCH_TYPE_NAMES };

function states(stage: string, labels: readonly string[]): StatSpec<Vector> {
  return stat.vector("Cycle", `Cycles by the state of ${stage}, without \`idleCycles\`.`, {
    labels,
    omitZero: true,
    total: false,
  });
}

export const o3Stats = {
  timesIdled: count("Times that the whole core stood still, waiting for the instruction cache."),
  idleCycles: stat.counter("Cycle", "Cycles of those waits after the first ten. The counts by state leave them out."),

  "bac.status": states("BAC", ["Idle", "Running", "Squashing", "Blocked", "FTQFull", "FTQLocked"]),
  "bac.fetchTargets": count("Fetch targets made, wrong paths included."),
  "bac.branches": count("Branches fetched and, when decoupled, also those that BAC found in the BTB."),
  "bac.predTakenBranches": count("Those that were predicted taken."),
  "bac.branchMisspredict": stat.formula(
    "Count",
    "Squashes for a branch.",
    "bac.squashBranchDecode + bac.squashBranchCommit",
  ),
  "bac.noBranchMisspredict": count("Other squashes by commit: ordering violations and traps."),
  "bac.squashBranchDecode": count("Squashes for a branch that decode corrected."),
  "bac.squashBranchCommit": count("Squashes for a branch that execute corrected."),
  "bac.preDecUpdate": stat.vector("Count", "Branches fetched by the decoupled front end.", byType),
  "bac.noHistByType": stat.vector("Count", "Those that BAC had not seen, and that got a stand-in history.", byType),
  "bac.typeMissmatch": count("Branches for which the BTB had an entry of another type."),
  "bac.ftSizeDist": stat.distribution("Byte", "A fetch target's end less its start."),
  "bac.ftNumber": stat.distribution("Count", "Fetch targets made in a cycle in which BAC ran."),

  "ftq.inserts": count("Fetch targets queued."),
  "ftq.removals": count("Fetch targets that fetch finished."),
  "ftq.squashes": count("Times that the queue was emptied."),
  "ftq.locks": count("Times that it was locked because a branch was not of the type predicted."),
  "ftq.occupancy": stat.distribution("Count", "The queue's length just after each insertion."),

  "fetch.status": states("fetch", [
    "running",
    "squashing",
    "trapPending",
    "icacheWaitResponse",
    "icacheWaitRetry",
    "ftqWait",
  ]),
  "fetch.predictedBranches": count("Fetched branches that were predicted taken."),
  "fetch.cacheLines": count("Requests to the instruction cache."),
  "fetch.icacheSquashes": count("Responses that a squash had made useless."),
  "fetch.nisnDist": stat.distribution("Count", "Ops fetched in a cycle."),
  "fetch.ftNumber": stat.distribution("Count", "Fetch targets finished in a cycle in which fetch ran."),
  "fetchStats0.numInsts": count("Instructions fetched, wrong paths included."),
  "fetchStats0.fetchRate": stat.formula("Count/Cycle", "The same for each cycle.", "fetchStats0.numInsts / numCycles"),
  "fetchStats0.numBranches": count("Branches fetched, wrong paths included."),
  "fetchStats0.branchRate": stat.formula(
    "Count/Cycle",
    "The same for each cycle.",
    "fetchStats0.numBranches / numCycles",
  ),
  "fetchStats0.icacheStallCycles": stat.counter(
    "Cycle",
    "Cycles in which fetch waited for the instruction cache, hits included, without `idleCycles`.",
  ),

  "decode.status": states("decode", STATUS_LABELS),
  "decode.branchResolved": count("Branches whose target decode checked."),
  "decode.branchMispred": count("Those after which fetch had gone elsewhere."),
  "decode.decodedInsts": count("Ops decoded."),

  "rename.status": states("rename", STATUS_LABELS),
  "rename.renamedInsts": count("Ops renamed."),
  "rename.ROBFullEvents": count("Cycles in which rename worked, and the reorder buffer had room for too few ops."),
  "rename.IQFullEvents": count("The same for the instruction queues."),
  "rename.LQFullEvents": count("Times that rename stopped at a load for lack of a load queue entry."),
  "rename.SQFullEvents": count("Times that it stopped at a store for lack of a store queue entry."),
  "rename.fullRegistersEvents": count("Times that it stopped for lack of a physical register."),
  "rename.serializing": count("Ops renamed that let nothing follow until they have committed."),
  "rename.tempSerializing": count("Ops that had to wait behind one."),

  "iew.dispatchStatus": states(
    "dispatch",
    STATUS_LABELS.map((label) => label.toLowerCase()),
  ),
  "iew.dispatchedInsts": count("Ops dispatched."),
  "iew.dispLoadInsts": count("Loads dispatched."),
  "iew.dispStoreInsts": count("Stores and atomic operations dispatched."),
  "iew.dispNonSpecInsts": count("Ops dispatched that must wait for commit to release them."),
  "iew.iqFullEvents": count("Times that dispatch stopped at a full instruction queue."),
  "iew.lsqFullEvents": count("Times that it stopped at a full load or store queue."),
  "iew.memOrderViolationEvents": count("Times that a load was found to have run too early, wrong paths included."),
  "iew.predictedTakenIncorrect": count("Branches predicted taken that execute found mispredicted."),
  "iew.predictedNotTakenIncorrect": count("Branches predicted not taken that execute found mispredicted."),
  "iew.branchMispredicts": stat.formula(
    "Count",
    "Mispredictions found by execute.",
    "iew.predictedTakenIncorrect + iew.predictedNotTakenIncorrect",
  ),
  "iew.writebackCount": count("Places in write-back that were taken."),
  "iew.wbRate": stat.formula("Count/Cycle", "The same for each cycle.", "iew.writebackCount / numCycles"),

  instsIssued: stat.formula("Count", "Ops issued. A load that issues again counts again.", "sum(issuedInstType_0)"),
  issueRate: stat.formula("Count/Cycle", "The same for each cycle.", "instsIssued / numCycles"),
  issuedInstType_0: stat.vector("Count", "Ops issued, by class.", byClass),
  numIssuedDist: stat.distribution("Count", "Ops issued in a cycle."),
  statFuBusy: stat.vector("Count", "Cycles in which a class had a ready op and no free unit.", {
    ...byClass,
    total: false,
  }),
  fuBusy: stat.formula("Count", "The same over all classes.", "sum(statFuBusy)"),
  fuBusyRate: stat.formula("Ratio", "The same for each op issued.", "fuBusy / instsIssued"),
  "executeStats0.numInsts": count("Ops executed, wrong paths included."),
  "executeStats0.numBranches": count("Branches executed."),
  "executeStats0.numLoadInsts": count("Loads executed."),
  "executeStats0.numStoreInsts": count("Stores and atomic operations executed."),
  "executeStats0.numMemRefs": stat.formula(
    "Count",
    "Loads and stores executed.",
    "executeStats0.numLoadInsts + executeStats0.numStoreInsts",
  ),
  "executeStats0.instRate": stat.formula(
    "Count/Cycle",
    "Ops executed in each cycle.",
    "executeStats0.numInsts / numCycles",
  ),

  "MemDepUnit__0.insertedLoads": stat.formula(
    "Count",
    "Loads that the store sets were asked about.",
    "iew.dispLoadInsts",
  ),
  "MemDepUnit__0.insertedStores": stat.formula("Count", "Stores that they were told of.", "iew.dispStoreInsts"),
  "MemDepUnit__0.conflictingLoads": count("Loads made to wait for a store in their set, or for a fence."),
  "MemDepUnit__0.conflictingStores": count("Stores made to wait in the same way."),
  "lsq0.forwLoads": count("Loads that took their value from an older store, wrong paths included."),
  "lsq0.squashedLoads": count("Dispatched loads that were squashed."),
  "lsq0.squashedStores": count("Dispatched stores that were squashed."),
  "lsq0.ignoredResponses": count("Responses to loads that had been squashed."),
  "lsq0.memOrderViolation": stat.formula("Count", "Loads found to have run too early.", "iew.memOrderViolationEvents"),
  "lsq0.rescheduledLoads": count("Loads that waited for a store that held only part of their bytes."),
  "lsq0.blockedByCache": count("Times that the data cache refused a request."),
  "lsq0.loadToUse": stat.distribution("Cycle", "From a committed load's first issue to its write-back."),

  "commit.status": states("commit", ["running", "robSquashing", "trapPending"]),
  "commit.commitSquashedInsts": count("Squashed ops that left the reorder buffer."),
  "commit.commitNonSpecStalls": count("Ops that had to reach the head before they could issue."),
  "commit.branchMispredicts": count("Squashes for branches that execute corrected, wrong paths included."),
  "commit.numCommittedDist": stat.distribution("Count", "Ops committed in a cycle."),
  "commit.membars": count("Fences committed."),

  "topDown.slots": stat.vector(
    "Count",
    "Where the cycles went: each of rename's `renameWidth` slots in each cycle is counted once.",
    { ...ours, labels: SLOT_GROUPS },
  ),
  "topDown.detail": stat.vector("Count", "The same slots, more finely.", {
    ...ours,
    labels: SLOTS.map(([label]) => label),
  }),
  "occupancy.entryCycles": stat.vector("Cycle", "Entries in use, summed over the cycles.", {
    ...ours,
    labels: ["ftq", "fetchQueue", "rob", "iq", "lq", "sq"],
    total: false,
  }),
  "occupancy.cycles": stat.counter("Cycle", "Cycles for which the out-of-order model ran.", ours),
  "occupancy.mean": stat.formula("Count", "Mean entries in use.", "occupancy.entryCycles / occupancy.cycles", {
    ...ours,
    total: false,
  }),
  resteers: stat.vector("Count", "Times that the front end was sent elsewhere, by cause, wrong paths included.", {
    ...ours,
    labels: RESTEER_LABELS,
  }),
  "mispredicted.byFunction": stat.vector("Count", "Committed branches that were mispredicted, by their function.", {
    ...ours,
    omitZero: true,
  }),
  "mispredicted.worstBranches": stat.vector("Count", "The branches most often mispredicted, as function+offset.", {
    ...ours,
    total: false,
  }),
};

export type O3Stats = LiveStats<typeof o3Stats & typeof baseCpuSpec.stats>;

export type StatsUnder<Group extends string> = {
  readonly [Name in keyof O3Stats as Name extends `${Group}.${infer Rest}` ? Rest : never]: O3Stats[Name];
};

/** One stage's statistics under their short names, in an object small enough for V8 to keep fast. */
export function statsUnder<Group extends string>(stats: O3Stats, group: Group): StatsUnder<Group> {
  const own = Object.entries(stats).filter(([name]) => name.startsWith(`${group}.`));
  return Object.fromEntries(own.map(([name, live]) => [name.slice(group.length + 1), live])) as StatsUnder<Group>;
}
