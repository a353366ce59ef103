import { formatSize, formatTime, isPowerOfTwo } from "../../declare/units";
import { formatRange } from "../../ports/address-range";
import type { AddrRange } from "../../ports/address-range";
import { describeSpans, spansOf } from "../served";
import { isSynthetic, reachableStates, requestsPerRun } from "./plan";
import type { DramTraffic, PlannedState, StridedTraffic, SyntheticTraffic, TrafficPlan } from "./plan";

export interface PlanFault {
  message: string;
  /** The parameter at fault, if the state is written in a description. */
  param?: string;
}

const PROBABILITY_TOLERANCE = 0.001;

/** What makes one state impossible to run. */
export function stateFault({ traffic, transitions }: PlannedState, lineSize: number): PlanFault | undefined {
  const total = transitions.reduce((sum, { probability }) => sum + probability, 0);
  if (Math.abs(total - 1) > PROBABILITY_TOLERANCE) {
    const message = `the probabilities of its transitions add up to ${Number(total.toPrecision(6))}, but must add up to 1`;
    return { message, param: "probabilities" };
  }
  if (!isSynthetic(traffic)) return undefined;
  const rules = [
    ...streamRules(traffic, lineSize),
    ...(traffic.kind === "strided" ? stridedRules(traffic) : []),
    ...(traffic.kind === "dram" ? dramRules(traffic) : []),
  ];
  const broken = rules.find(([holds]) => !holds);
  return broken && { param: broken[1], message: broken[2] };
}

type Requirement = [holds: boolean, param: string, otherwise: string];

function streamRules(traffic: SyntheticTraffic, lineSize: number): Requirement[] {
  const { blockSize, readPercent, minPeriod, maxPeriod, start, end } = traffic;
  return [
    [
      blockSize >= 1 && blockSize <= lineSize,
      "block_size",
      `the block size is ${blockSize}B, but must be from 1B to the line size, ${lineSize}B`,
    ],
    [readPercent <= 100, "read_percent", `the share of reads is ${readPercent}%, but can be at most 100%`],
    [
      minPeriod <= maxPeriod,
      "max_period",
      `the shortest period, ${formatTime(minPeriod)}, is longer than the longest, ${formatTime(maxPeriod)}`,
    ],
    [start < end || traffic.kind === "strided", "range", `the range ${formatRange({ start, end })} holds no address`],
    [end <= 2 ** 53, "range", `the range ${formatRange({ start, end })} must end at or below 2^53`],
    [
      traffic.kind !== "hot-set" || traffic.hotSize < end - start,
      "hot_size",
      `the hot set must be smaller than the range, which has ${formatSize(end - start)}`,
    ],
  ];
}

function stridedRules({ blockSize, superblockSize, stride, offset }: StridedTraffic): Requirement[] {
  const superblock = `the superblock size, ${superblockSize}B`;
  return [
    [
      superblockSize > 0 && superblockSize % blockSize === 0,
      "superblock_size",
      `${superblock}, must be a multiple of the block size, ${blockSize}B`,
    ],
    [stride % superblockSize === 0, "stride", `the stride, ${stride}B, must be a multiple of ${superblock}`],
    [offset % superblockSize === 0, "offset", `the offset, ${offset}B, must be a multiple of ${superblock}`],
  ];
}

function dramRules(traffic: DramTraffic): Requirement[] {
  const { blockSize, pageSize, banks, banksUsed, ranks, readPercent } = traffic;
  return [
    [isPowerOfTwo(blockSize), "block_size", `the block size is ${blockSize}B, but must be a power of two`],
    [ranks >= 1, "ranks", "there must be at least 1 rank"],
    [banksUsed >= 1 && banksUsed <= banks, "banks_used", `it uses ${banksUsed} banks, but must use from 1 to ${banks}`],
    [
      requestsPerRun(traffic) * blockSize <= pageSize,
      "run_size",
      `a run of ${requestsPerRun(traffic) * blockSize}B does not fit in a page of ${pageSize}B`,
    ],
    [
      !traffic.rotates || readPercent % 50 === 0,
      "read_percent",
      `the share of reads is ${readPercent}%, but rotation needs 0, 50 or 100`,
    ],
  ];
}

/** Says so if some of a state's addresses lie in no memory. */
export function strayAddresses({ traffic }: PlannedState, memory: readonly AddrRange[]): string | undefined {
  if (!isSynthetic(traffic) || memory.length === 0) return undefined;
  if (spansOf(memory).some((span) => span.start <= traffic.start && traffic.end <= span.end)) return undefined;
  const range = formatRange({ start: traffic.start, end: traffic.end });
  return `${range} reaches outside memory, which covers ${describeSpans(memory)}; requests there will be dropped`;
}

/** A state from which the generator would change state for ever without time passing. */
export function timelessLoop(plan: TrafficPlan): number | undefined {
  const isTimeless = (id: number): boolean =>
    plan.states[id]?.traffic.kind === "idle" && plan.states[id].duration === 0;
  return [...reachableStates(plan, plan.initial)].find(
    (id) => isTimeless(id) && [...reachableStates(plan, id)].every(isTimeless),
  );
}
