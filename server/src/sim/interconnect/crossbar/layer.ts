import { stat } from "../../declare/stats";
import type { LiveStats } from "../../declare/stats";
import type { Clock } from "../../kernel/clock";
import type { Component } from "../../kernel/component";
import { SimEvent } from "../../kernel/events";
import type { EventQueue, Tick } from "../../kernel/events";
import { Fifo } from "../../kernel/fifo";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import type { Counter } from "../../stats/values";

export const layerStats = {
  occupancy: stat.counter("Tick", "Time for which the layer was taken.", { omitZero: true }),
  utilization: stat.formula("Ratio", "The same as a share of the run.", "occupancy / simTicks", { omitZero: true }),
};

/** A port that can be refused by a layer. */
export interface Contender {
  readonly name: string;
  readonly invite: () => void;
}

const enum State {
  Free,
  Taken,
  /** Taken with nobody waiting, or free again. Its release is only pencilled in. */
  Lapsing,
  /** A waiting sender is being invited. */
  Inviting,
}

/** The path to one destination, for one kind of packet. It carries one packet at a time. */
export class Layer {
  private state = State.Free;
  private readonly waiting = new Fifo<Contender>();
  /** The sender whose packet the destination refused. The layer stays closed until the destination's retry. */
  private stalled: Contender | null = null;
  private readonly release = new SimEvent(() => this.free());
  private readonly events: EventQueue;
  private readonly clock: Clock;
  private readonly occupancy: Counter;

  constructor(
    owner: Component,
    readonly name: string,
    stats: LiveStats<typeof layerStats>,
  ) {
    this.events = owner.events;
    this.clock = owner.clock;
    this.occupancy = stats.occupancy;
  }

  /** If not, an event will follow when that may have changed. */
  isDrained(): boolean {
    this.settle();
    return this.state === State.Free;
  }

  get busyTicks(): Tick {
    return this.occupancy.value;
  }

  /** Whether a packet would pass now. If not, its sender joins the queue for a retry. */
  admits(sender: Contender): boolean {
    this.settle();
    if (this.state !== State.Taken && this.stalled === null) return true;
    this.waiting.push(sender);
    return false;
  }

  /** Follow a success with `occupy` or `stall`. */
  tryTake(sender: Contender): boolean {
    if (!this.admits(sender)) return false;
    this.state = State.Taken;
    return true;
  }

  occupy(until: Tick): void {
    const { events } = this;
    this.occupancy.value += until - events.now;
    if (this.waiting.length > 0 || this.stalled !== null || until <= events.now)
      return events.schedule(this.release, until);
    this.state = State.Lapsing;
    events.pencilIn(this.release, until);
  }

  stall(sender: Contender): void {
    this.stalled = sender;
    this.occupy(this.clock.edge(1));
  }

  /** The destination invites the packet that it refused. */
  retry(): void {
    this.waiting.pushFront(this.stalled!);
    this.stalled = null;
    if (this.state === State.Free) this.inviteNext();
  }

  view(): View {
    const isFree = this.state === State.Lapsing ? this.events.hasPassed(this.release) : this.state === State.Free;
    const state = this.stalled ? `closed: ${this.stalled.name} was refused` : isFree ? "free" : "taken";
    const names = this.waiting.toArray().map((sender) => sender.name);
    return valueView(this.name, names.length === 0 ? state : `${state}; retry list: ${names.join(", ")}`);
  }

  /** Makes a lapsing layer free, or taken until a real event. */
  private settle(): void {
    if (this.state !== State.Lapsing) return;
    if (this.events.hasPassed(this.release)) {
      this.state = State.Free;
    } else {
      this.state = State.Taken;
      this.events.confirm(this.release);
    }
  }

  private free(): void {
    this.state = State.Free;
    if (this.waiting.length > 0 && this.stalled === null) this.inviteNext();
  }

  private inviteNext(): void {
    this.state = State.Inviting;
    this.waiting.shift().invite();
    if (this.state !== State.Inviting) return;
    this.state = State.Taken;
    this.occupy(this.clock.edge(0));
  }
}
