import type { Engine } from "../compiled/engine";
import { PhysicalMemory } from "../memory/physical-memory";
import type { Packet } from "../ports/packet";
import { PacketPool } from "../ports/packet-pool";
import { Connection } from "../ports/port";
import type { Port, RequestPort, ResponsePort } from "../ports/port";
import type { StatDump, StatRecord } from "../stats/records";
import type { SystemGraph } from "../system/graph";
import type { Endpoint } from "../system/resolved";
import { Component } from "./component";
import { SimulationError } from "./errors";
import { EventQueue, Priority, SimEvent } from "./events";
import type { Tick } from "./events";
import type { Host } from "./host";
import { Requestor } from "./requestors";
import { notState, Snapshot } from "./snapshot";
import type { MemoryMode, SystemParams } from "./system";
import { Watchdog } from "./watchdog";

/** Things that a debugger can stop at, besides packets crossing connections. */
export type Happening = "hit" | "miss" | "blocked" | "line-changed";

export interface Observer {
  notice(what: Happening, component: Component, address: number, packet: Packet | null): void;
}

export interface SimulationOptions {
  /** Carry bytes even though no requestor would notice. */
  tracksData?: boolean;
}

/** One system, built and ready to run. */
export class Simulation {
  readonly events: EventQueue;
  readonly packets: PacketPool;
  readonly memory: PhysicalMemory;
  /** In the resolved system's order. */
  readonly components: Component[];
  readonly connections: Connection[];
  readonly requestors = [
    new Requestor(0, "writebacks", null, 0, false),
    new Requestor(1, "functional", null, 0, false),
  ];
  readonly lineSize: number;
  readonly seed: number;
  /** False when no requestor looks at the bytes it reads; then packets and caches need not move any. */
  readonly tracksData: boolean;
  memoryMode: MemoryMode;
  /** Why the run ended; null while it goes on. */
  exitReason: string | null = null;
  /** When statistics were last reset. */
  statsStart: Tick = 0;
  /** Dumps asked for during the run. The runner may take them out as it stores them. */
  readonly dumps: StatDump[] = [];
  /** Components test `observers.length` before calling `notify`. */
  readonly observers: Observer[] = notState([]);
  /** Runs the events, once it has taken over. It changes their speed and nothing else. */
  readonly compiled = notState({ engine: null as Engine | null });

  private readonly byPath = new Map<string, Component | "building">();
  readonly watchdog = new Watchdog(this);
  private readonly exitEvent = new SimEvent(() => this.endRun(), Priority.Exit);
  private pendingExit = "";
  private unfinishedWorkloads = 0;
  private drainClient: { drained(): void } | null = null;

  constructor(
    readonly graph: SystemGraph,
    readonly host: Host,
    options: SimulationOptions = {},
  ) {
    [graph, host, ...graph.nodes, ...graph.nodes.map((node) => node.params)].forEach(notState);
    const params = graph.root.params as SystemParams;
    this.events = new EventQueue(graph.nodes.reduce((least, { clock }) => Math.min(least, clock), Infinity));
    this.lineSize = params.cache_line_size;
    this.seed = params.seed;
    this.memoryMode = params.mem_mode ?? "timing";
    this.tracksData = options.tracksData === true || graph.nodes.some((node) => graph.spec(node).readsData);
    this.packets = new PacketPool(this.events, this.lineSize, this.tracksData);
    this.memory = new PhysicalMemory();
    this.components = graph.nodes.map((node) => this.component(node.path));
    this.connections = graph.links.map(
      (link) => new Connection(link, this.port(link.from) as RequestPort, this.port(link.to) as ResponsePort),
    );
    for (const component of this.components) component.statGroup.sizeForRequestors();
    for (const component of this.components) component.init();
  }

  /** Schedules the first events. Components start in gem5's order, by name, since it settles ties at tick 0. */
  start(): void {
    const sortKey = (component: Component): string => component.path.replaceAll(".", "\0");
    const byName = this.components.toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
    for (const component of byName) component.prepare();
    for (const component of byName) component.startup();
  }

  /** Runs up to `eventLimit` events, perhaps fewer. Returns whether the run goes on. */
  advance(eventLimit: number): boolean {
    if (this.exitReason !== null) return false;
    const limit = this.drainClient === null ? Math.min(eventLimit, this.watchdog.eventsUntilCheck) : 1;
    (this.compiled.engine ?? this.events).run(limit);
    if (this.exitReason !== null) return false;
    this.pollDrain();
    if (this.events.isEmpty) this.events.passPencilled(Infinity);
    if (this.watchdog.check()) this.exitReason = "nothing was left to do";
    return this.exitReason === null;
  }

  /** Lets components write out what they buffer. Call it once, however the run ended. */
  finish(): void {
    for (const component of this.components) component.finish();
  }

  /**
   * Ends the run after everything else that is due at this tick. The first reason stands.
   * @interpreted
   */
  exit(reason: string): void {
    if (this.exitEvent.scheduled) return;
    this.pendingExit = reason;
    this.events.schedule(this.exitEvent, this.events.now);
  }

  /** The run ends when every workload that has begun has also finished. */
  beginWorkload(): void {
    this.unfinishedWorkloads++;
  }

  finishWorkload(reason: string): void {
    if (--this.unfinishedWorkloads === 0) this.exit(reason);
  }

  /**
   * Lets all traffic finish, calls `client.drained()` between two events, then resumes every component.
   * @interpreted
   */
  drain(client: { drained(): void }): void {
    this.drainClient = client;
    for (const component of this.components) component.beginDrain();
    this.events.interrupt();
  }

  get isDraining(): boolean {
    return this.drainClient !== null;
  }

  /** Reads the statistics without disturbing the run. `wanted` is asked about each one's full name. */
  readStats(wanted?: (name: string) => boolean): StatRecord[] {
    for (const component of this.components) component.updateStats();
    return this.components.flatMap((component) =>
      component.statGroup.read(component.node === this.graph.root ? "" : `${component.path}.`, wanted),
    );
  }

  /** @interpreted */
  dumpStats(label: string): void {
    this.dumps.push(notState({ label, start: this.statsStart, end: this.events.now, stats: this.readStats() }));
  }

  /** @interpreted */
  resetStats(): void {
    for (const component of this.components) component.updateStats();
    this.statsStart = this.events.now;
    for (const component of this.components) component.statGroup.reset();
    for (const component of this.components) component.statsWereReset();
  }

  /** Only between events. */
  snapshot(): Snapshot {
    return new Snapshot(this, (value) => this.compiled.engine?.successorOf(value) ?? value);
  }

  /** @interpreted */
  notify(what: Happening, component: Component, address: number, packet: Packet | null): void {
    for (const observer of this.observers) observer.notice(what, component, address, packet);
  }

  component(path: string): Component {
    const known = this.byPath.get(path);
    if (known instanceof Component) return known;
    if (known === "building") throw new SimulationError("configuration", `${path} is a part of itself`, path);
    const node = this.graph.node(path);
    const Class = this.graph.catalog.classOf(node.type);
    this.byPath.set(path, "building");
    const component = new Class({ sim: this, node, spec: Class.spec });
    this.byPath.set(path, component);
    return component;
  }

  addRequestor(component: Component, suffix: string, fetchesInstructions: boolean): Requestor {
    const name = this.graph.shortName(component.node) + (suffix === "" ? "" : `.${suffix}`);
    const partition = (component.node.params.partition_id as number | undefined) ?? 0;
    const requestor = new Requestor(this.requestors.length, name, component, partition, fetchesInstructions);
    this.requestors.push(requestor);
    return requestor;
  }

  private port({ node, port, index }: Endpoint): Port {
    const found = this.component(node).ports.find((p) => p.name === port && (p.index ?? 0) === (index ?? 0));
    if (found === undefined) throw new SimulationError("configuration", `${node} has no port ${port}`, node);
    return found;
  }

  private pollDrain(): void {
    const client = this.drainClient;
    if (client === null || !this.components.every((component) => component.isDrained())) return;
    this.drainClient = null;
    client.drained();
    for (const component of this.components) component.resume();
  }

  private endRun(): void {
    this.exitReason = this.pendingExit;
    this.events.interrupt();
  }
}
