import type { Component } from "./component";

export const enum BuiltInRequestor {
  Writebacks = 0,
  Functional = 1,
}

/** A source of requests, under whose name statistics are kept. */
export class Requestor {
  /** Timing requests that expect a response, counted when made and when answered. The watchdog reads both. */
  issued = 0;
  completed = 0;
  /** Told of each of its requests that misses, in any cache. */
  onMiss: ((cache: Component, pc: number) => void) | null = null;

  constructor(
    readonly id: number,
    /** The component's path less the system's, with any suffix: `cpu.data`. */
    readonly name: string,
    readonly component: Component | null,
    readonly partition: number,
    readonly fetchesInstructions: boolean,
  ) {}
}
