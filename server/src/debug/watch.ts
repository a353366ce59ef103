import { BaseCPU } from "../sim/cpu/base-cpu";
import type { Instruction } from "../sim/cpu/isa/instruction";
import type { Component } from "../sim/kernel/component";
import type { Tick } from "../sim/kernel/events";
import type { Happening, Observer, Simulation } from "../sim/kernel/simulation";
import { Cmd } from "../sim/ports/commands";
import { packetText } from "../sim/ports/packet";
import type { Packet } from "../sim/ports/packet";
import type { Connection, Tap, Transfer } from "../sim/ports/port";

/**
 * A point of a run, named so that any replay finds it: the `ordinal`th thing to happen at a `site` within a tick.
 * Counts of events would not do, since simple cores skip events when nobody watches.
 */
export interface PlaceInRun {
  tick: Tick;
  site: number;
  ordinal: number;
}

/** The site of the place after all else in a tick. */
export const END_OF_TICK = -1;

export const endOf = (tick: Tick): PlaceInRun => ({ tick, site: END_OF_TICK, ordinal: 0 });

/** Something that has just happened. One object is reused, so keep a copy. */
export class Point implements PlaceInRun {
  tick = NaN;
  site = 0;
  ordinal = 0;
  what: "hop" | "instruction" | Happening = "hop";
  /** The receiver, cache or core. */
  component!: Component;
  /** Null for an instruction, a blocking cache and a changed line. */
  packet: Packet | null = null;
  /** The changed line. */
  line = NaN;
  pc = NaN;
  instruction: Instruction | null = null;

  // The rest describes the latest packet, which is the cause of whatever follows within its tick.
  packetTick = NaN;
  connection!: Connection;
  transfer: Transfer = "request";
  sender!: Component;
  id = NaN;
  cmd = Cmd.ReadReq;
  address = NaN;
  size = 0;
  requestor = 0;
  createdAt = NaN;

  get hasPacket(): boolean {
    return this.what !== "instruction" && this.packetTick === this.tick;
  }

  get packetText(): string {
    return packetText(this);
  }

  isAt({ tick, site, ordinal }: PlaceInRun): boolean {
    return this.tick === tick && this.site === site && this.ordinal === ordinal;
  }

  copy(): Point {
    return Object.assign(new Point(), this);
  }
}

/** What to listen to. Anything at all brings the caches' happenings with it. */
export interface Interest {
  connections: Iterable<Connection>;
  instructions: boolean;
}

export interface WatchListener {
  reached(point: Point): void;
  /** The receiver of the latest hop on a connection has refused it. */
  refused?(connection: Connection, packet: Packet): void;
}

const TRANSFERS: Record<Transfer, number> = {
  request: 0,
  "snoop-response": 1,
  atomic: 2,
  response: 3,
  snoop: 4,
  "atomic-snoop": 5,
};
const LAST_DOWNWARD = TRANSFERS.atomic;
const HAPPENINGS: Record<Happening, number> = { hit: 0, miss: 1, blocked: 2, "line-changed": 3 };
const INSTRUCTION = 4;
const SITES_EACH = 6;

export const coresOf = (sim: Simulation): BaseCPU[] => sim.components.filter((each) => each instanceof BaseCPU);

/** Whether a component only makes requests, as a core or a generator does. */
export const isSource = ({ sim, node }: Component): boolean => sim.graph.linksTo(node).length === 0;

/** Turns hops, happenings and instructions into points. Listening to more may begin only between ticks. */
export class Watch {
  readonly cores: BaseCPU[];
  readonly everything: Interest;
  private readonly point = new Point();
  private readonly taps = new Map<Connection, Tap>();
  private readonly firstSites: Map<Component | Connection, number>;
  private readonly lastTicks: Float64Array;
  private readonly counts: Int32Array;
  private readonly observer: Observer = { notice: (...args) => this.notice(...args) };

  constructor(
    private readonly sim: Simulation,
    private readonly listener: WatchListener,
  ) {
    this.cores = coresOf(sim);
    this.everything = { connections: sim.connections, instructions: true };
    this.firstSites = new Map([...sim.connections, ...sim.components].map((each, index) => [each, index * SITES_EACH]));
    this.lastTicks = new Float64Array(this.firstSites.size * SITES_EACH).fill(NaN);
    this.counts = new Int32Array(this.lastTicks.length);
  }

  /** With null, the run goes at full speed. */
  listen(interest: Interest | null): void {
    const { sim, taps, observer } = this;
    const wanted = new Set(interest?.connections);
    for (const [connection, tap] of taps) {
      if (wanted.delete(connection)) continue;
      connection.removeTap(tap);
      taps.delete(connection);
    }
    for (const connection of wanted) this.tap(connection);
    // An observer also makes simple cores send every access as a packet.
    const index = sim.observers.indexOf(observer);
    if (interest !== null && index < 0) sim.observers.push(observer);
    if (interest === null && index >= 0) sim.observers.splice(index, 1);
    for (const core of this.cores) {
      core.probe.onInstruction = interest?.instructions ? (pc, which) => this.execute(core, pc, which) : null;
    }
  }

  /** Stops listening, before time is turned back. */
  reset(): void {
    this.listen(null);
    this.lastTicks.fill(NaN);
    this.point.packetTick = NaN;
  }

  private tap(connection: Connection): void {
    const firstSite = this.firstSites.get(connection)!;
    const [above, below] = [connection.requestPort.owner, connection.responsePort.owner];
    const { point, listener } = this;
    const tap: Tap = {
      before: (transfer, packet) => {
        const kind = TRANSFERS[transfer];
        point.connection = connection;
        point.transfer = transfer;
        point.sender = kind <= LAST_DOWNWARD ? above : below;
        this.reach("hop", firstSite + kind, kind <= LAST_DOWNWARD ? below : above, packet);
      },
      after(_transfer, packet, accepted) {
        if (!accepted) listener.refused?.(connection, packet);
      },
    };
    this.taps.set(connection, tap);
    connection.addTap(tap);
  }

  private notice(what: Happening, component: Component, address: number, packet: Packet | null): void {
    this.point.line = address;
    this.reach(what, this.firstSites.get(component)! + HAPPENINGS[what], component, packet);
  }

  private execute(core: BaseCPU, pc: number, instruction: Instruction): void {
    this.point.pc = pc;
    this.point.instruction = instruction;
    this.reach("instruction", this.firstSites.get(core)! + INSTRUCTION, core, null);
  }

  private reach(what: Point["what"], site: number, component: Component, packet: Packet | null): void {
    const { point, lastTicks, counts } = this;
    const tick = this.sim.events.now;
    counts[site] = lastTicks[site] === tick ? counts[site] + 1 : 0;
    lastTicks[site] = tick;
    point.tick = tick;
    point.site = site;
    point.ordinal = counts[site];
    point.what = what;
    point.component = component;
    point.packet = packet;
    if (packet !== null) {
      point.packetTick = tick;
      point.id = packet.id;
      point.cmd = packet.cmd;
      point.address = packet.address;
      point.size = packet.size;
      point.requestor = packet.requestor;
      point.createdAt = packet.createdAt;
      point.pc = packet.pc;
    }
    this.listener.reached(point);
  }
}
