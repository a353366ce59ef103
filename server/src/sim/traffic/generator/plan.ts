import type { Tick } from "../../kernel/events";

/** A generator's states and the transitions between them, whether from a state file or from a description. */
export interface TrafficPlan {
  states: PlannedState[];
  initial: number;
}

export interface PlannedState {
  traffic: Traffic;
  /** 0 is until it has nothing more to send. */
  duration: Tick;
  /** In rising order of `to`. The number after the last state's is the end of the workload. */
  transitions: { to: number; probability: number }[];
  resetsStats?: boolean;
  /** Unset, the system's. */
  seed?: number;
  /** Its line in a state file. */
  line?: number;
}

export type Traffic =
  { kind: "idle" } | { kind: "exit" } | { kind: "trace"; file: string; offset: number } | SyntheticTraffic;

export type SyntheticTraffic = StridedTraffic | RandomTraffic | HotSetTraffic | ZipfTraffic | DramTraffic;

export interface Stream {
  readPercent: number;
  start: number;
  end: number;
  blockSize: number;
  minPeriod: Tick;
  maxPeriod: Tick;
  /** Bytes after which it has nothing more to send; 0 is no limit. */
  dataLimit: number;
}

/** A linear walk is the case in which superblock and stride are one block. */
export interface StridedTraffic extends Stream {
  kind: "strided";
  offset: number;
  superblockSize: number;
  stride: number;
}

export interface RandomTraffic extends Stream {
  kind: "random";
}

export interface HotSetTraffic extends Stream {
  kind: "hot-set";
  hotSize: number;
  hotPercent: number;
}

export interface ZipfTraffic extends Stream {
  kind: "zipf";
  exponent: number;
}

/** In the order in which state files number them. */
export const DRAM_MAPPINGS = ["RoRaBaChCo", "RoRaBaCoCh", "RoCoRaBaCh"] as const;

export interface DramTraffic extends Stream {
  kind: "dram";
  rotates: boolean;
  runSize: number;
  pageSize: number;
  banks: number;
  banksUsed: number;
  mapping: (typeof DRAM_MAPPINGS)[number];
  ranks: number;
}

export function linearTraffic(stream: Stream): StridedTraffic {
  return { ...stream, kind: "strided", offset: 0, superblockSize: stream.blockSize, stride: stream.blockSize };
}

export function isSynthetic(traffic: Traffic): traffic is SyntheticTraffic {
  return "blockSize" in traffic;
}

export function requestsPerRun({ runSize, blockSize }: DramTraffic): number {
  return Math.max(1, Math.ceil(runSize / blockSize));
}

export function isEndless({ traffic, duration }: PlannedState): boolean {
  return duration === 0 && isSynthetic(traffic) && traffic.dataLimit === 0;
}

/** The states that can follow one, however far on, and itself. */
export function reachableStates({ states }: TrafficPlan, from: number): Set<number> {
  const reached = new Set([from]);
  for (const id of reached) {
    const state = states[id] as PlannedState | undefined;
    if (state === undefined || state.traffic.kind === "exit" || isEndless(state)) continue;
    for (const { to, probability } of state.transitions) if (probability > 0) reached.add(to);
  }
  return reached;
}

/** Whether it can get past its last state, which makes it a workload that the run waits for. */
export function canFinish(plan: TrafficPlan): boolean {
  return reachableStates(plan, plan.initial).has(plan.states.length);
}

export function canExit(plan: TrafficPlan): boolean {
  return [...reachableStates(plan, plan.initial)].some((id) => plan.states[id]?.traffic.kind === "exit");
}

/** The states that send, in order, if the plan is one forward path to an end. */
export function sendingStates({ states, initial }: TrafficPlan): number[] | undefined {
  const sending: number[] = [];
  for (let id = initial; id < states.length && states[id].traffic.kind !== "exit"; id = states[id].transitions[0].to) {
    const { transitions, traffic } = states[id];
    if (transitions.length > 1 || transitions[0].to <= id || isEndless(states[id])) return undefined;
    if (traffic.kind !== "idle") sending.push(id);
  }
  return sending;
}
