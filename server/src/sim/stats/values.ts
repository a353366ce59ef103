import type { EventQueue, Tick } from "../kernel/events";
import type { Real } from "../kernel/numbers";
import { notState } from "../kernel/snapshot";

export class Counter {
  // Starting from NaN makes V8 store every counter as a double, so none changes shape when it passes 2^31.
  value = NaN;

  constructor() {
    this.value = 0;
  }

  reset(): void {
    this.value = 0;
  }
}

/** A level whose statistic is its mean over simulated time. */
export class TimeAverage {
  level = 0;
  private area = 0;
  private since: Tick = 0;
  private start: Tick = 0;

  constructor(private readonly events: EventQueue) {}

  set(level: Real): void {
    const now = this.events.now;
    this.area += this.level * (now - this.since);
    this.since = now;
    this.level = level;
  }

  /** The present tick counts as a whole one, as in gem5. */
  get value(): number {
    const now = this.events.now;
    return (this.area + this.level * (now - this.since + 1)) / (now - this.start + 1);
  }

  reset(): void {
    this.area = 0;
    this.since = this.start = this.events.now;
  }
}

export class Vector {
  values = new Float64Array(0);
  labels: readonly string[] = [];

  /** Gives it these labels, or this many numbered elements. */
  resize(shape: number | readonly string[]): this {
    this.labels = notState(
      typeof shape === "number" ? Array.from({ length: shape }, (_, index) => String(index)) : shape,
    );
    this.values = new Float64Array(this.labels.length);
    return this;
  }

  get total(): number {
    return this.values.reduce((sum, value) => sum + value, 0);
  }

  reset(): void {
    this.values.fill(0);
  }
}

/** Element (row, column) is `values[row * columns.length + column]`. */
export class Matrix {
  values = new Float64Array(0);
  rows: readonly string[] = [];
  columns: readonly string[] = [];

  resize(rows: readonly string[], columns: readonly string[]): this {
    this.rows = notState(rows);
    this.columns = notState(columns);
    this.values = new Float64Array(rows.length * columns.length);
    return this;
  }

  reset(): void {
    this.values.fill(0);
  }
}
