import type { ComponentSpec, ParamsOf, StatsOf } from "../declare/spec";
import type { Packet } from "../ports/packet";
import { RequestPort, ResponsePort } from "../ports/port";
import type { Port, RequestHandlers, ResponseHandlers } from "../ports/port";
import { StatGroup } from "../stats/group";
import type { ResolvedNode } from "../system/resolved";
import { Clock } from "./clock";
import { SimulationError } from "./errors";
import type { FailureKind } from "./errors";
import type { EventQueue, Tick } from "./events";
import { Random } from "./random";
import type { Requestor } from "./requestors";
import type { Simulation } from "./simulation";
import type { View } from "./view";

export interface ComponentContext {
  sim: Simulation;
  node: ResolvedNode;
  spec: ComponentSpec;
}

/** A packet that a component is keeping, and why. */
export interface HeldPacket {
  packet: Packet;
  /** Where it is: "MSHR 3", "the read queue". */
  place: string;
  /** When it may next move, if only time holds it back. */
  due?: Tick;
  /** The port on which it awaits a retry or a response, if it does. */
  waitsOn?: Port;
}

/** A copy of some address's bytes, or a claim on them. */
export interface AddressCopy {
  place: string;
  /** A coherence state or a command name. */
  state: string;
  bytes?: Uint8Array;
}

/** What a component keeps in a checkpoint on disk. */
export type CheckpointData = Record<string, string | number | boolean | Uint8Array>;

/**
 * The base of everything that a description can name.
 *
 * Life cycle: every constructor, then ports are bound, then every `init`, then every `startup`, then events.
 * All that changes during a run must be reachable through fields, so that a snapshot finds it.
 */
export abstract class Component<Spec extends ComponentSpec = ComponentSpec> {
  readonly sim: Simulation;
  readonly events: EventQueue;
  readonly node: ResolvedNode;
  readonly path: string;
  readonly params: ParamsOf<Spec>;
  readonly clock: Clock;
  readonly statGroup: StatGroup;
  readonly stats: StatsOf<Spec>;
  readonly ports: Port[] = [];

  constructor({ sim, node, spec }: ComponentContext) {
    this.sim = sim;
    this.events = sim.events;
    this.node = node;
    this.path = node.path;
    this.params = node.params as ParamsOf<Spec>;
    this.clock = new Clock(sim.events, node.clock);
    this.statGroup = new StatGroup(spec.stats, sim);
    this.stats = this.statGroup.members as StatsOf<Spec>;
  }

  /** Ports are bound and all components exist: look at peers and address ranges. */
  init(): void {}

  /** Every `init` has run and no `startup` has: a checkpoint may now be loaded, and time set. */
  prepare(): void {}

  /** Schedule the first events, counting from now. */
  startup(): void {}

  /** The run has ended: write out anything that is buffered. */
  finish(): void {}

  /** Bring computed statistics up to now. Called before every reading, so it must not change what happens next. */
  updateStats(): void {}

  /** The declared statistics have just been zeroed: restart any private bookkeeping behind them. */
  statsWereReset(): void {}

  /** Stop starting new work, so that the system can empty. */
  beginDrain(): void {}

  /** Asked between events during a drain, until every component agrees at once. */
  isDrained(): boolean {
    return this.heldPackets().length === 0;
  }

  /** The drain is over. `sim.memoryMode` may have changed. */
  resume(): void {}

  /** Every packet kept here. Draining, the watchdog, the debugger and the end-of-run report all read this. */
  heldPackets(): HeldPacket[] {
    return [];
  }

  /** Stored copies of the line that holds an address. Packets in `heldPackets` need not be repeated. */
  copiesOf(_address: number): AddressCopy[] {
    return [];
  }

  /** State for the debugger, beyond parameters and statistics. */
  inspect(): View[] {
    return [];
  }

  /** State worth keeping in a checkpoint of a drained system. */
  saveCheckpoint(): CheckpointData | undefined {
    return undefined;
  }

  /** Takes back what `saveCheckpoint` gave, before `startup`. Returns false, changing nothing, if it does not fit. */
  loadCheckpoint(_data: CheckpointData): boolean {
    return false;
  }

  /** The component that a parameter names, built now if need be. Follow references that lead back here in `init`. */
  protected part<T extends Component>(path: string): T {
    return this.sim.component(path) as T;
  }

  protected requestPort(name: string, handlers: RequestHandlers, index?: number): RequestPort {
    const port = new RequestPort(this, name, index, handlers);
    this.ports.push(port);
    return port;
  }

  protected responsePort(name: string, handlers: ResponseHandlers, index?: number): ResponsePort {
    const port = new ResponsePort(this, name, index, handlers);
    this.ports.push(port);
    return port;
  }

  /** How many wires are joined to a port, which is how many elements a vector port needs. */
  protected wireCount(port: string): number {
    return this.sim.graph.linksAt(this.node, port).length;
  }

  /** Registers a source of requests. Call it in the constructor. */
  protected addRequestor(suffix = "", fetchesInstructions = false): Requestor {
    return this.sim.addRequestor(this, suffix, fetchesInstructions);
  }

  /** A stream of its own. Every stream starts from the system's seed, as in gem5. */
  protected newRandom(): Random {
    return new Random(this.sim.seed);
  }

  protected fail(kind: FailureKind, message: string): never {
    throw new SimulationError(kind, `${this.path}: ${message}`, this.path);
  }
}
