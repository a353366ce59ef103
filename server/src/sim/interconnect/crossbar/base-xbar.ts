import type { ComponentSpec } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { ComponentContext, HeldPacket } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { greatest } from "../../kernel/intrinsics";
import type { Int, Int32 } from "../../kernel/numbers";
import { listView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { RESPONSE_TO, COMMAND_TRAITS, Trait } from "../../ports/commands";
import type { Cmd } from "../../ports/commands";
import type { FunctionalAccess } from "../../ports/functional";
import type { Packet } from "../../ports/packet";
import { PacketQueue } from "../../ports/packet-queue";
import type { Port, RequestHandlers, RequestPort, ResponseHandlers, ResponsePort } from "../../ports/port";
import { NO_ROUTE, Router } from "../router";
import { Layer } from "./layer";
import type { Contender } from "./layer";
import type { baseXBarSpec } from "./specs";

export const dataBytes = (packet: Packet): number => packet.size & -Number(packet.is(Trait.HasData));

/** Ports, layers, routing and the way back, which both crossbars share. A request notes its source port as its way back. */
export abstract class BaseXBar<Spec extends ComponentSpec> extends Component<Spec & typeof baseXBarSpec> {
  protected readonly cpuSides: readonly ResponsePort[];
  protected readonly memSides: readonly RequestPort[];
  protected readonly responses: readonly PacketQueue[];
  protected readonly requestLayers: readonly Layer[];
  protected readonly responseLayers: readonly Layer[];
  protected readonly requesters: readonly Contender[];
  protected readonly responders: readonly Contender[];
  protected readonly router: Router;
  protected readonly layers: Layer[] = [];
  protected readonly requestDelay: Tick;
  protected readonly responseDelay: Tick;
  private readonly width: Int = this.params.width;
  // The statistics' own arrays, two steps nearer.
  private readonly byCommand = this.stats.transDist.values;
  /** @settled */
  private packetsByPair = this.stats.pktCount.values;
  /** @settled */
  private bytesByPair = this.stats.pktSize.values;

  constructor(
    context: ComponentContext,
    private readonly headerCycles: number,
  ) {
    super(context);
    const { params, clock } = this;
    this.requestDelay = (params.frontend_latency + params.forward_latency) * clock.period;
    this.responseDelay = params.response_latency * clock.period;
    this.cpuSides = Array.from({ length: this.wireCount("cpu_side_ports") }, (_, index) =>
      this.responsePort("cpu_side_ports", this.cpuSideHandlers(index), index),
    );
    const routed = Array.from({ length: this.wireCount("mem_side_ports") }, (_, index) =>
      this.requestPort("mem_side_ports", this.memSideHandlers(index), index),
    );
    const fallback = this.wireCount("default") > 0 ? routed.length : NO_ROUTE;
    this.memSides =
      fallback === NO_ROUTE ? routed : [...routed, this.requestPort("default", this.memSideHandlers(fallback))];
    this.router = new Router(this, this.memSides, fallback, params.use_default_range);
    this.responses = this.cpuSides.map((port) => PacketQueue.forResponses(port));
    this.requestLayers = this.memSides.map((_, index) => this.addLayer(`reqLayer${index}`));
    this.responseLayers = this.cpuSides.map((_, index) => this.addLayer(`respLayer${index}`));
    this.requesters = this.cpuSides.map((port) => contender(port, () => port.sendRetry()));
    this.responders = this.memSides.map((port) => contender(port, () => port.sendResponseRetry()));
  }

  protected abstract receiveRequest(packet: Packet, source: number): boolean;
  protected abstract receiveAtomic(packet: Packet, source: number): Tick;

  override init(): void {
    this.router.refresh();
    const [rows, columns] = [this.cpuSides.map(peerLabel), this.memSides.map(peerLabel)];
    this.packetsByPair = this.stats.pktCount.resize(rows, columns).values;
    this.bytesByPair = this.stats.pktSize.resize(rows, columns).values;
  }

  override updateStats(): void {
    this.stats.busiestLayerOccupancy.value = Math.max(0, ...this.layers.map((layer) => layer.busyTicks));
  }

  override isDrained(): boolean {
    return this.layers.every((layer) => layer.isDrained()) && this.responses.every((queue) => queue.length === 0);
  }

  override heldPackets(): HeldPacket[] {
    return this.responses.flatMap((queue) => queue.heldPackets());
  }

  override inspect(): View[] {
    const queue = (index: number): View => this.responses[index].view(`to ${this.cpuSides[index].peer?.owner.path}`);
    return [
      listView("layers", this.layers.length, (index) => this.layers[index].view()),
      listView("response queues", this.responses.length, queue),
    ];
  }

  protected cpuSideHandlers(source: number): ResponseHandlers {
    return {
      request: (packet) => this.receiveRequest(packet, source),
      tryRequest: (packet) => this.requestLayers[this.router.route(packet)].admits(this.requesters[source]),
      atomic: (packet) => this.receiveAtomic(packet, source),
      functional: (access) => this.receiveFunctional(access, source),
      retry: () => this.responses[source].retry(),
      ranges: () => this.router.ranges(),
      credit: (packet, count) => this.credit(packet, source, count),
    };
  }

  protected memSideHandlers(index: number): RequestHandlers {
    return {
      response: (packet) => this.receiveResponse(packet, index),
      retry: () => this.requestLayers[index].retry(),
      rangeChange: () => {
        this.router.refresh();
        for (const port of this.cpuSides) port.sendRangeChange();
      },
    };
  }

  protected addLayer(name: string): Layer {
    const layer = new Layer(this, name, this.stats.layers.add(name));
    this.layers.push(layer);
    return layer;
  }

  /** Adds a crossing to the delays that a packet owes, and returns when it leaves its layer. */
  protected charge(packet: Packet, latency: Tick): Tick {
    const period = this.clock.period;
    const edge = this.clock.nextEdge;
    packet.headerDelay += edge - this.events.now + latency;
    const payload = greatest(packet.payloadDelay, Math.ceil(dataBytes(packet) / this.width) * period);
    packet.payloadDelay = payload;
    return edge + this.headerCycles * period + payload;
  }

  protected count(cmd: Cmd, bytes: number, cpuSide: Int32, memSide: Int32, times = 1): void {
    const pair = Math.imul(cpuSide, this.memSides.length) + memSide;
    this.byCommand[cmd] += times;
    this.packetsByPair[pair] += times;
    this.bytesByPair[pair] += bytes * times;
  }

  protected receiveResponse(packet: Packet, source: number): boolean {
    const destination = packet.way;
    packet.supposeOrdinary();
    if (!this.responseLayers[destination].tryTake(this.responders[source])) return false;
    this.count(packet.cmd, dataBytes(packet), destination, source);
    this.deliver(packet, destination);
    return true;
  }

  /** Queues a response that has taken its layer. */
  protected deliver(packet: Packet, destination: number): void {
    const freeAt = this.charge(packet, this.responseDelay);
    const due = this.events.now + packet.headerDelay;
    packet.dropWay();
    packet.headerDelay = 0;
    this.responses[destination].push(packet, due);
    this.responseLayers[destination].occupy(freeAt);
  }

  protected receiveFunctional(access: FunctionalAccess, _source: number): void {
    if (this.responses.some((queue) => queue.visit(access))) return;
    const destination = this.router.find(access.address);
    if (destination !== NO_ROUTE) this.memSides[destination].sendFunctional(access);
  }

  protected credit(packet: Packet, source: number, times: number): void {
    const destination = this.router.route(packet);
    const reply = RESPONSE_TO[packet.cmd];
    this.count(packet.cmd, dataBytes(packet), source, destination, times);
    this.count(reply, (COMMAND_TRAITS[reply] & Trait.HasData) !== 0 ? packet.size : 0, source, destination, times);
    this.memSides[destination].peer!.handlers.credit?.(packet, times);
  }
}

export function contender(port: Port, invite: Contender["invite"]): Contender {
  return { name: port.path.slice(port.owner.path.length + 1), invite };
}

/** The peer's name as gem5's statistics spell it, which for caches and crossbars is not the name in its configs. */
function peerLabel(port: Port): string {
  const peer = port.peer!;
  const { graph } = port.owner.sim;
  if (graph.isA(peer.owner.node, "BaseCache")) return `${peer.path}_port`;
  return peer.path.replace("_ports[", "_port[");
}
