import type { ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { Trait } from "../../ports/commands";
import type { FunctionalAccess } from "../../ports/functional";
import { Mark } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { RequestHandlers, ResponseHandlers } from "../../ports/port";
import { belowNote, endsAtInterconnect, FROM_BELOW, NOT_SNOOPED, SnoopDomain } from "../snoop-domain";
import type { SnoopFilter } from "../snoop-filter";
import { BaseXBar, contender, dataBytes } from "./base-xbar";
import type { Contender, Layer } from "./layer";
import { coherentXBarSpec } from "./specs";

export class CoherentXBar extends BaseXBar<typeof coherentXBarSpec> {
  static readonly spec = coherentXBarSpec;

  private readonly filter: SnoopFilter | null;
  private readonly domain: SnoopDomain;
  private readonly snoopLayers: readonly Layer[];
  private readonly snoopResponders: readonly Contender[];
  /** Snooping rounds by their fanout, not yet in the statistics. */
  private readonly newRounds = new Float64Array(this.cpuSides.length + 1);
  private readonly isPointOfCoherency = this.params.point_of_coherency;

  constructor(context: ComponentContext) {
    super(context, context.node.params.header_latency as number);
    this.filter = this.params.snoop_filter === null ? null : this.part<SnoopFilter>(this.params.snoop_filter);
    this.domain = new SnoopDomain(this, this.cpuSides, this.filter);
    this.snoopLayers = this.memSides.map((_, index) => this.addLayer(`snoopLayer${index}`));
    this.snoopResponders = this.cpuSides.map((port) => contender(port, () => port.sendSnoopRetry()));
  }

  override init(): void {
    super.init();
    this.domain.init();
    this.stats.snoopFanout.setBuckets(0, this.cpuSides.filter((port) => port.peerSnoops).length, 1);
  }

  override updateStats(): void {
    super.updateStats();
    this.newRounds.forEach((rounds, fanout) => rounds > 0 && this.stats.snoopFanout.sample(fanout, rounds));
    this.newRounds.fill(0);
  }

  override startup(): void {
    this.domain.relearn();
  }

  override resume(): void {
    if (this.sim.memoryMode === "atomic_noncaching") this.domain.relearn();
  }

  protected override cpuSideHandlers(source: number): ResponseHandlers {
    return { ...super.cpuSideHandlers(source), snoopResponse: (packet) => this.receiveSnoopResponse(packet, source) };
  }

  protected override memSideHandlers(index: number): RequestHandlers {
    return {
      ...super.memSideHandlers(index),
      snooping: {
        timing: (packet) => this.receiveSnoop(packet, index),
        atomic: (packet) => this.receiveAtomicSnoop(packet),
        functional: (access) => this.visitAbove(access),
        retry: () => this.snoopLayers[index].retry(),
      },
    };
  }

  protected receiveRequest(packet: Packet, source: number): boolean {
    packet.supposeOrdinary();
    const destination = this.router.route(packet);
    const layer = this.requestLayers[destination];
    const isExpress = packet.has(Mark.Express);
    if (!isExpress && !layer.tryTake(this.requesters[source])) return false;
    const { cmd, headerDelay } = packet;
    const bytes = dataBytes(packet);
    const freeAt = this.charge(packet, this.requestDelay + this.domain.filterDelay);
    packet.noteWay(source);
    const snoopTime = this.domain.snoopPeers(packet, source, false);
    if (snoopTime > 0) packet.headerDelay += snoopTime;
    this.countRound();

    const endsHere = endsAtInterconnect(packet, this.isPointOfCoherency) || this.needsNothingBelow(packet);
    if (!endsHere) {
      if (packet.has(Mark.Claimed)) packet.marks |= Mark.Express;
      if (!this.memSides[destination].sendRequest(packet)) {
        this.filter?.undoRequest(packet, source);
        packet.dropWay();
        packet.headerDelay = headerDelay;
        layer.stall(this.requesters[source]);
        return false;
      }
    }
    if (isExpress) this.countSnoop(bytes);
    else layer.occupy(freeAt);
    this.count(cmd, bytes, source, destination);
    if (endsHere) this.finishHere(packet, source);
    return true;
  }

  protected override deliver(packet: Packet, destination: number): void {
    this.filter?.noteResponse(packet, destination);
    super.deliver(packet, destination);
  }

  protected receiveAtomic(packet: Packet, source: number): Tick {
    const destination = this.router.route(packet);
    const wasClaimed = packet.has(Mark.Claimed);
    this.count(packet.cmd, dataBytes(packet), source, destination);
    let snoopTime = 0;
    if (this.sim.memoryMode !== "atomic_noncaching") {
      snoopTime = this.domain.snoopPeers(packet, source, true);
      this.countRound();
    }
    const endsHere = endsAtInterconnect(packet, this.isPointOfCoherency) || this.needsNothingBelow(packet);
    const isAnsweredAbove = packet.has(Mark.Claimed);
    const latency = endsHere ? 0 : this.memSides[destination].sendAtomic(packet);
    if (wasClaimed) return latency;
    if (packet.is(Trait.NeedsResponse)) packet.makeResponse();
    if (packet.is(Trait.Response)) {
      this.filter?.noteResponse(packet, source);
      this.count(packet.cmd, dataBytes(packet), source, destination);
    }
    return isAnsweredAbove ? this.domain.filterDelay + snoopTime : latency;
  }

  protected override receiveFunctional(access: FunctionalAccess, source: number): void {
    if (!this.domain.snoopFunctionally(access, source)) super.receiveFunctional(access, source);
  }

  protected override credit(packet: Packet, source: number, times: number): void {
    if (this.sim.memoryMode !== "atomic_noncaching") this.stats.snoopFanout.sample(0, times);
    super.credit(packet, source, times);
  }

  /** Upgrades, invalidations and CleanEvicts move no data, so they end at the point of coherency. */
  private needsNothingBelow(packet: Packet): boolean {
    return this.isPointOfCoherency && !packet.is(Trait.Read | Trait.Write);
  }

  private finishHere(packet: Packet, source: number): void {
    if (packet.has(Mark.Claimed) || !packet.is(Trait.NeedsResponse)) return this.sim.packets.release(packet);
    const due = this.clock.edge(0) + packet.headerDelay;
    packet.dropWay();
    packet.headerDelay = 0;
    packet.makeResponse();
    this.filter?.noteResponse(packet, source);
    this.responses[source].push(packet, due);
  }

  /** The time that it takes goes into the snoop's header delay, so none is reported besides. */
  private receiveSnoop(packet: Packet, source: number): Tick {
    this.stats.transDist.values[packet.cmd]++;
    this.countSnoop(dataBytes(packet));
    this.charge(packet, this.params.forward_latency * this.clock.period + this.domain.filterDelay);
    packet.noteWay(belowNote(source));
    const snoopTime = this.domain.snoopFromBelow(packet, false);
    packet.headerDelay += snoopTime;
    packet.dropWay();
    this.countRound();
    return 0;
  }

  private receiveAtomicSnoop(packet: Packet): Tick {
    const wasClaimed = packet.has(Mark.Claimed);
    this.countSnoop(dataBytes(packet));
    const snoopTime = this.domain.snoopFromBelow(packet, true);
    this.countRound();
    if (wasClaimed || !packet.has(Mark.Claimed)) return 0;
    this.countSnoop(packet.is(Trait.Read) ? packet.size : 0);
    return this.domain.filterDelay + snoopTime;
  }

  private receiveSnoopResponse(packet: Packet, source: number): boolean {
    const note = packet.way;
    const layer = note >= 0 ? this.responseLayers[note] : this.snoopLayers[belowNote(note)];
    if (!layer.tryTake(this.snoopResponders[source])) return false;
    const { cmd } = packet;
    const bytes = dataBytes(packet);
    this.filter?.noteSnoopResponse(packet);
    if (note >= 0) {
      this.stats.transDist.values[cmd]++;
      this.deliver(packet, note);
    } else {
      const freeAt = this.charge(packet, this.params.snoop_response_latency * this.clock.period);
      packet.dropWay();
      if (!this.memSides[belowNote(note)].sendSnoopResponse(packet)) {
        packet.noteWay(note);
        layer.stall(this.snoopResponders[source]);
        return false;
      }
      layer.occupy(freeAt);
      this.count(cmd, bytes, source, belowNote(note));
    }
    this.countSnoop(bytes);
    return true;
  }

  private visitAbove(access: FunctionalAccess): void {
    if (!this.responses.some((queue) => queue.visit(access))) this.domain.snoopFunctionally(access, FROM_BELOW);
  }

  private countRound(): void {
    if (this.domain.fanout !== NOT_SNOOPED) this.newRounds[this.domain.fanout]++;
  }

  private countSnoop(bytes: number): void {
    this.stats.snoops.value++;
    this.stats.snoopTraffic.value += bytes;
  }
}
