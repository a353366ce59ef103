import { param } from "../declare/params";
import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";
import { stat } from "../declare/stats";
import { formatAddress, GiB, KiB } from "../declare/units";
import type { AddressCopy, ComponentContext, HeldPacket } from "../kernel/component";
import { SimEvent } from "../kernel/events";
import type { Tick } from "../kernel/events";
import { BuiltInRequestor } from "../kernel/requestors";
import { listView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { performSwap } from "../ports/atomic-ops";
import { Cmd, Trait } from "../ports/commands";
import type { FunctionalAccess } from "../ports/functional";
import { OneAtATime } from "../ports/one-at-a-time";
import { formatBytes } from "../ports/packet";
import type { Packet } from "../ports/packet";
import { cacheExample } from "./example";

const simpleCacheSpec = defineComponent("SimpleCache", {
  category: "cache",
  brief: "A fully associative cache that serves one request at a time and evicts at random.",
  doc: `The cache of gem5's tutorial. It writes every victim back, modified or not, does not snoop, and has no atomic mode.
    For anything but learning how ports work, use Cache.`,
  params: {
    latency: param.cycles("Time to a hit's response, or to a miss's request.", { default: 1, main: true }),
    size: param.size("Capacity.", { default: 16 * KiB, max: GiB, main: true }),
  },
  ports: {
    cpu_side: port.response("Requests.", { vector: true }),
    mem_side: port.request("Towards memory."),
  },
  stats: {
    hits: stat.counter("Count", "Requests that hit."),
    misses: stat.counter("Count", "Requests that missed."),
    missLatency: stat.histogram("Tick", "Time from a miss's look-up to the line's arrival.", 16),
    hitRatio: stat.formula("Ratio", "Share of requests that hit.", "hits / (hits + misses)"),
  },
  figures: [{ label: "miss rate", format: "percent", formula: "misses / (hits + misses)" }],
  differsFromGem5: ["Every line is equally likely to be the victim.", "A miss may queue behind a refused writeback."],
  example: cacheExample("size = 32KiB", "SimpleCache"),
  seeAlso: ["Cache", "SimpleMemobj"],
});

export class SimpleCache extends OneAtATime<typeof simpleCacheSpec> {
  static readonly spec = simpleCacheSpec;

  private readonly lineSize = this.sim.lineSize;
  private readonly capacity = Math.max(1, Math.floor(this.params.size / this.lineSize));
  private readonly slots = new Map<number, number>();
  private readonly addresses: number[] = [];
  private readonly bytes = new Uint8Array(this.sim.tracksData ? this.capacity * this.lineSize : 0);
  private readonly random = this.newRandom();
  private readonly lookup = new SimEvent(() => this.lookUp());
  /** The request being served, unless it went down as it was. */
  private request: Packet | null = null;
  private missedAt: Tick = 0;

  constructor(context: ComponentContext) {
    super(context);
    for (let index = 0; index < this.wireCount("cpu_side"); index++) this.addEntrance("cpu_side", index);
  }

  override heldPackets(): HeldPacket[] {
    const wait = this.lookup.scheduled ? { due: this.lookup.when } : { waitsOn: this.memSide };
    return [...(this.request ? [{ packet: this.request, place: "service", ...wait }] : []), ...super.heldPackets()];
  }

  override copiesOf(address: number): AddressCopy[] {
    const slot = this.slots.get(this.lineOf(address));
    return slot === undefined ? [] : [{ place: `line ${slot}`, state: "valid", bytes: this.bytesOf(slot).slice() }];
  }

  override inspect(): View[] {
    const line = (slot: number): View =>
      valueView(formatAddress(this.addresses[slot]), formatBytes(this.bytesOf(slot)));
    return [...super.inspect(), listView("lines", this.addresses.length, line)];
  }

  protected override visit(access: FunctionalAccess): boolean {
    if (super.visit(access)) return true;
    const line = this.lineOf(access.address);
    const slot = this.slots.get(line);
    return (
      slot !== undefined && this.sim.tracksData && access.visit(line, this.lineSize, this.bytes, slot * this.lineSize)
    );
  }

  protected begin(request: Packet): void {
    if (request.address + request.size > this.lineOf(request.address) + this.lineSize) {
      this.fail("configuration", `${request.toString()} crosses the end of a ${this.lineSize}B line`);
    }
    this.request = request;
    this.events.schedule(this.lookup, this.clock.edge(this.params.latency));
  }

  protected receiveResponse(response: Packet): void {
    const slot = this.makeRoom();
    this.addresses[slot] = response.address;
    this.slots.set(response.address, slot);
    if (this.sim.tracksData) this.bytes.set(response.data.subarray(0, this.lineSize), slot * this.lineSize);
    this.stats.missLatency.sample(this.events.now - this.missedAt);
    if (this.request === null) return this.complete(response);
    this.sim.packets.release(response);
    this.serve(slot);
  }

  private lookUp(): void {
    const request = this.request!;
    const line = this.lineOf(request.address);
    const slot = this.slots.get(line);
    (slot === undefined ? this.stats.misses : this.stats.hits).value++;
    if (slot !== undefined) return this.serve(slot);
    this.missedAt = this.events.now;
    if (request.size === this.lineSize) this.request = null;
    this.sendDown(
      this.request === null ? request : this.sim.packets.derived(request, Cmd.ReadReq, line, this.lineSize),
    );
  }

  private serve(slot: number): void {
    const request = this.request!;
    this.request = null;
    if (this.sim.tracksData) {
      const start = slot * this.lineSize + (request.address - this.addresses[slot]);
      if (request.cmd === Cmd.SwapReq) performSwap(request, this.bytes, start);
      else if (request.is(Trait.Write)) this.bytes.set(request.data.subarray(0, request.size), start);
      else request.data.set(this.bytes.subarray(start, start + request.size));
    }
    request.makeResponse();
    this.complete(request);
  }

  private makeRoom(): number {
    if (this.addresses.length < this.capacity) return this.addresses.length;
    const slot = this.random.draw(0, this.capacity - 1);
    const writeback = this.sim.packets.request(
      Cmd.WritebackDirty,
      this.addresses[slot],
      this.lineSize,
      BuiltInRequestor.Writebacks,
    );
    writeback.data.set(this.bytesOf(slot));
    this.slots.delete(this.addresses[slot]);
    this.sendDown(writeback);
    return slot;
  }

  private lineOf(address: number): number {
    return address - (address & (this.lineSize - 1));
  }

  private bytesOf(slot: number): Uint8Array {
    return this.bytes.subarray(slot * this.lineSize, (slot + 1) * this.lineSize);
  }
}
