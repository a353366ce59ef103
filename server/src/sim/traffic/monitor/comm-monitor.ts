import type { ComponentSpec } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { Cmd, COMMAND_TRAITS, Trait } from "../../ports/commands";
import { Mark } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { RequestPort, ResponsePort } from "../../ports/port";
import type { PacketRecorder, RecordedPacket } from "../trace-host";
import { commMonitorSpec, STAT_GROUPS } from "./comm-monitor-spec";
import { Direction, Spacing } from "./direction";

/** A request as it was before the receiver took it over. */
class SeenRequest implements RecordedPacket {
  tick = NaN;
  cmd: Cmd = Cmd.ReadReq;
  address = NaN;
  size = 0;
  flags = 0;
  requestor = 0;
  pc = NaN;
}

/** The statistics that are switched off stay empty, and are then not printed. */
function withoutDisabledStats({ node, spec }: ComponentContext): ComponentSpec {
  const disabled = Object.entries(STAT_GROUPS).flatMap(([name, group]) =>
    node.params[name] ? Object.entries(group) : [],
  );
  const hidden = Object.fromEntries(disabled.map(([name, stat]) => [name, { ...stat, omitZero: true }]));
  return { ...spec, stats: { ...spec.stats, ...hidden } };
}

export class CommMonitor extends Component<typeof commMonitorSpec> {
  static readonly spec = commMonitorSpec;

  private readonly above: ResponsePort;
  private readonly below: RequestPort;
  private readonly reads: Direction;
  private readonly writes: Direction;
  private readonly spacing: Spacing;
  /** One for each request being handed over, since a receiver may cause another before it returns. */
  private readonly seen: SeenRequest[] = [];
  private depth = 0;
  private recorder: PacketRecorder | null = null;
  private periodEnd: Tick = NaN;

  constructor(context: ComponentContext) {
    super({ ...context, spec: withoutDisabledStats(context) });
    const { stats, params } = this;
    const direction = (
      name: "read" | "write",
      other: "Read" | "Write",
      totalBytes: typeof stats.totalReadBytes,
    ): Direction =>
      new Direction(
        {
          sizes: stats[`${name}BurstLengthHist`],
          bandwidths: stats[`${name}BandwidthHist`],
          totalBytes,
          latencies: stats[`${name}LatencyHist`],
          spacing: name === "read" ? stats.ittReadRead : stats.ittWriteWrite,
          outstanding: stats[`outstanding${other}sHist`],
          transactions: stats[`${name}TransHist`],
          addresses: stats[`${name}AddrDist`],
        },
        params,
        params[`${name}_addr_mask`],
      );
    this.reads = direction("read", "Read", stats.totalReadBytes);
    this.writes = direction("write", "Write", stats.totalWrittenBytes);
    this.spacing = new Spacing(stats.ittReqReq, params);
    this.above = this.responsePort("cpu_side_port", {
      request: (packet) => this.passRequest(packet),
      tryRequest: (packet) => this.below.tryRequest(packet),
      atomic: (packet) => this.passAtomic(packet),
      credit: (packet, count) => this.passCredit(packet, count),
      functional: (access) => this.below.sendFunctional(access),
      retry: () => this.below.sendResponseRetry(),
      ranges: () => this.below.peerRanges(),
      snoopResponse: (packet) => this.below.sendSnoopResponse(packet),
    });
    this.below = this.requestPort("mem_side_port", {
      response: (packet) => this.passResponse(packet),
      retry: () => this.above.sendRetry(),
      rangeChange: () => this.above.sendRangeChange(),
      snooping: {
        isActive: () => this.above.peerSnoops,
        timing: (packet) => this.above.sendSnoop(packet),
        atomic: (packet) => this.above.sendAtomicSnoop(packet),
        functional: (access) => this.above.sendFunctionalSnoop(access),
        retry: () => this.above.sendSnoopRetry(),
      },
    });
  }

  override startup(): void {
    this.periodEnd = this.events.now + this.params.sample_period;
    if (!this.params.record_trace) return;
    const { host, graph, requestors } = this.sim;
    const names = requestors.map(({ name }) => name);
    this.recorder = host.traces.createRecorder(
      host.createOutput(`${graph.shortName(this.node)}.trc`),
      this.path,
      names,
    );
  }

  override finish(): void {
    this.recorder?.flush();
  }

  override updateStats(): void {
    this.endPeriodsBefore(this.events.now + (this.sim.exitReason === null ? 0 : 1));
    this.reads.publishAddresses();
    this.writes.publishAddresses();
  }

  override statsWereReset(): void {
    this.reads.forgetAddresses();
    this.writes.forgetAddresses();
  }

  override inspect(): View[] {
    return [
      valueView("unanswered reads", this.reads.unanswered),
      valueView("unanswered writes", this.writes.unanswered),
    ];
  }

  /** Periods are closed when next needed, not by an event, which would keep a finished or stuck system running. */
  private endPeriodsBefore(tick: Tick): void {
    const period = this.params.sample_period;
    for (; this.periodEnd < tick; this.periodEnd += period) {
      const isWhole = this.periodEnd - period >= this.sim.statsStart;
      this.reads.endPeriod(isWhole);
      this.writes.endPeriod(isWhole);
    }
  }

  /** A swap counts as a read. */
  private directionOf(traits: number): Direction | null {
    return (traits & Trait.Read) !== 0 ? this.reads : (traits & Trait.Write) !== 0 ? this.writes : null;
  }

  private passRequest(packet: Packet): boolean {
    const getsResponse = packet.is(Trait.NeedsResponse) && !packet.has(Mark.Claimed);
    const direction = this.directionOf(packet.traits);
    const request = this.remember(packet);
    if (getsResponse) packet.trail.push(this.events.now);
    const accepted = this.below.sendRequest(packet);
    this.depth--;
    if (accepted) {
      this.countRequest(request);
      if (getsResponse && direction !== null) direction.unanswered++;
    } else if (getsResponse) {
      packet.trail.pop();
    }
    return accepted;
  }

  private passResponse(packet: Packet): boolean {
    const { traits, size } = packet;
    const sentAt = packet.trail.pop()!;
    if (!this.above.sendResponse(packet)) {
      packet.trail.push(sentAt);
      return false;
    }
    this.countResponse(traits, size, this.events.now - sentAt);
    const direction = this.directionOf(traits);
    // An upgrade, which was not counted, can fail and come back as a read.
    if (direction !== null && direction.unanswered > 0) direction.unanswered--;
    return true;
  }

  private passAtomic(packet: Packet): Tick {
    const getsResponse = packet.is(Trait.NeedsResponse) && !packet.has(Mark.Claimed);
    this.countRequest(this.remember(packet));
    this.depth--;
    const latency = this.below.sendAtomic(packet);
    if (getsResponse) this.countResponse(packet.traits, packet.size, latency);
    return latency;
  }

  private passCredit(packet: Packet, count: number): void {
    this.endPeriodsBefore(this.events.now);
    this.directionOf(packet.traits)?.countInBulk(count, packet.size);
    this.below.peer?.handlers.credit?.(packet, count);
  }

  private remember(packet: Packet): SeenRequest {
    const request = (this.seen[this.depth++] ??= new SeenRequest());
    request.tick = this.events.now;
    request.cmd = packet.cmd;
    request.address = packet.address;
    request.size = packet.size;
    request.flags = packet.flags;
    request.requestor = packet.requestor;
    request.pc = packet.pc;
    return request;
  }

  private countRequest(request: SeenRequest): void {
    this.recorder?.record(request);
    const direction = this.directionOf(COMMAND_TRAITS[request.cmd]);
    if (direction === null) return;
    this.endPeriodsBefore(request.tick);
    direction.countRequest(request.address, request.size, request.tick);
    if (direction === this.writes) direction.countBytes(request.size);
    this.spacing.note(request.tick);
  }

  private countResponse(traits: number, size: number, latency: Tick): void {
    const direction = this.directionOf(traits);
    this.endPeriodsBefore(this.events.now);
    direction?.countLatency(latency);
    if (direction === this.reads) direction.countBytes(size);
  }
}
