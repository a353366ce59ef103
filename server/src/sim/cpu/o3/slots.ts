/** What became of one of rename's slots in one cycle: the top-down account. */
export const enum SlotOutcome {
  Retiring,
  WrongPath,
  Recovery,
  InstructionCache,
  Resteer,
  FetchBandwidth,
  Memory,
  Core,
  Serializing,
  /** Only on its way to rename: a bubble that a stop from the back end left behind, charged to that stop's cause. */
  BackPressure,
}

export const SLOT_GROUPS = ["retiring", "badSpeculation", "frontEnd", "backEnd"];

/** For each `Slot`, its label and its place in `SLOT_GROUPS`. */
export const SLOTS: readonly (readonly [label: string, group: number])[] = [
  ["retiring", 0],
  ["wrongPath", 1],
  ["recovery", 1],
  ["instructionCache", 2],
  ["resteer", 2],
  ["fetchBandwidth", 2],
  ["memory", 3],
  ["core", 3],
  ["serializing", 3],
];

/** Why the front end was sent somewhere else. */
export const enum Resteer {
  Direction,
  BtbMiss,
  WrongBtbEntry,
  Return,
  Indirect,
  MemoryOrder,
  Trap,
}

export const RESTEER_LABELS = ["direction", "btbMiss", "wrongBtbEntry", "return", "indirect", "memoryOrder", "trap"];
