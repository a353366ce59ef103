import type { ComponentSpec, ParamsOf } from "../../declare/spec";
import { Component } from "../../kernel/component";
import type { ComponentContext, HeldPacket } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import type { Int } from "../../kernel/numbers";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { Cmd, Trait } from "../../ports/commands";
import type { FunctionalAccess } from "../../ports/functional";
import { Mark, Packet, packetView } from "../../ports/packet";
import type { Port, RequestPort, ResponsePort } from "../../ports/port";
import { NO_ROUTE, Router } from "../router";
import { belowNote, endsAtInterconnect, FROM_BELOW, SnoopDomain } from "../snoop-domain";
import type { SnoopFilter } from "../snoop-filter";
import { attachmentsOf } from "./attachments";
import type { Attachment } from "./attachments";
import { RequestsByLine, TrafficClass } from "./message";
import type { Message } from "./message";
import type { networkSpec } from "./specs";
import { Transport } from "./transport";
import type { Fabric } from "./transport";

type NetworkSpec = typeof networkSpec;

/** The ports and the coherence of a network. A subclass gives its channels; `Transport` moves the messages. */
export abstract class Network<Spec extends ComponentSpec = NetworkSpec>
  extends Component<Spec & NetworkSpec>
  implements Fabric
{
  abstract readonly transferCycles: number;
  readonly deliveriesPerCycle: number = Infinity;
  readonly transport: Transport;
  readonly attachments: readonly Attachment[] = attachmentsOf(this.sim.graph, this.node);
  /** Use of each channel since the run began. Empty if there are no channels. */
  channelUse = new Float64Array(0);

  protected readonly firstBank = this.attachments.length;
  private readonly cpuSides: readonly ResponsePort[] = this.attachments.map((_, index) => this.addCpuSide(index));
  private readonly banks: readonly RequestPort[] = Array.from({ length: this.wireCount("mem_side_ports") }, (_, bank) =>
    this.addBank(bank),
  );
  private readonly router = new Router(this, this.banks);
  private readonly filter = this.part<SnoopFilter>(this.params.snoop_filter);
  private readonly domain = new SnoopDomain(this, this.cpuSides, this.filter);
  private readonly requests = new RequestsByLine();
  /** Stands for the next request when a bank is asked whether it would take one. */
  private readonly sample = new Packet(0);
  private useAtReset = new Float64Array(0);

  constructor(context: ComponentContext) {
    super(context);
    const { arbitrationDelay, transferDelay, blocking, cores }: ParamsOf<NetworkSpec> = this.params;
    const interfaces = this.firstBank + this.banks.length;
    const options = {
      interfaces,
      arbitrationDelay,
      transferDelay,
      blocksGlobally: blocking === "global",
      firstBank: this.firstBank,
    };
    this.transport = new Transport(this, this.stats, options);
    this.stats.per_cpu_total_transfer_cycles.resize(cores);
    this.stats.per_cpu_total_transfer_queue_cycles.resize(cores);
    this.sample.become(Cmd.ReadSharedReq);
  }

  abstract claim(message: Message, cycle: number): boolean;

  /** One line for each interface and channel. */
  abstract describeChannels(): string[];

  /** -1 if it has no channels to contend for. */
  get channelCount(): number {
    return this.channelUse.length || -1;
  }

  arbitrate(cycle: number): number {
    return this.transport.grant(cycle, Infinity);
  }

  /** Queues a packet between two interfaces: the CPU-side ports, then the banks. */
  send(packet: Packet, source: number, destination: number): Message {
    const message = this.transport.request(packet, source, destination);
    const { core, isInstruction } = this.attachments[source < this.firstBank ? source : destination];
    const isProtocol = (source < this.firstBank && destination < this.firstBank) || packet.is(Trait.Upgrade);
    message.core = core;
    message.traffic = isProtocol
      ? TrafficClass.Coherence
      : isInstruction
        ? TrafficClass.Instruction
        : TrafficClass.Data;
    if (destination >= this.firstBank) {
      message.key = this.filter.keyOf(packet);
      this.requests.add(message);
    }
    return message;
  }

  deliver(message: Message): boolean {
    const { packet, destination } = message;
    const isAccepted =
      destination < this.firstBank ? this.cpuSides[destination].sendResponse(packet) : this.deliverRequest(message);
    if (!isAccepted) this.transport.block(destination);
    return isAccepted;
  }

  portOf(interfaceNumber: number): Port {
    return this.cpuSides[interfaceNumber] ?? this.banks[interfaceNumber - this.firstBank];
  }

  override init(): void {
    this.router.refresh();
    this.domain.init();
    this.stats.channel_use.resize(this.channelUse.length);
    this.useAtReset = this.channelUse.slice();
  }

  override startup(): void {
    this.domain.relearn();
  }

  override resume(): void {
    if (this.sim.memoryMode === "atomic_noncaching") this.domain.relearn();
  }

  override updateStats(): void {
    const use = this.stats.channel_use.values;
    for (let channel = 0; channel < use.length; channel++)
      use[channel] = this.channelUse[channel] - this.useAtReset[channel];
    this.stats.busiest_channel_use.value = use.reduce((most, cycles) => Math.max(most, cycles), 0);
  }

  override statsWereReset(): void {
    this.useAtReset.set(this.channelUse);
  }

  override isDrained(): boolean {
    return this.transport.messages === 0;
  }

  override heldPackets(): HeldPacket[] {
    const { isBlocked, isStopped } = this.transport;
    return this.transport.list().flatMap((message) => {
      const { packet, answer, destination, isGranted } = message;
      const obstacle = isBlocked[destination] === 1 ? destination : isStopped ? isBlocked.lastIndexOf(1) : -1;
      const wait =
        obstacle >= 0
          ? { waitsOn: this.portOf(obstacle) }
          : isGranted
            ? { due: (message.grantedAt + this.transferCycles) * this.clock.period }
            : {};
      const place = isGranted
        ? `transit to ${this.peerName(destination)}`
        : `the queue from ${this.peerName(message.source)}`;
      return [
        { packet, place, ...wait },
        ...(answer === null ? [] : [{ packet: answer, place: "wait for its request's delivery", ...wait }]),
      ];
    });
  }

  override inspect(): View[] {
    const all = this.transport.list();
    const blocked = [...this.transport.isBlocked.keys()].filter((index) => this.transport.isBlocked[index] === 1);
    const queue = (name: string, messages: Message[]): View =>
      listView(name, messages.length, (index) => {
        const { source, destination, packet, isGranted, grantedAt, requestedAt } = messages[index];
        const when = isGranted ? `granted in cycle ${grantedAt}` : `requested in cycle ${requestedAt}`;
        return packetView(`${this.peerName(source)} to ${this.peerName(destination)}, ${when}`, packet);
      });
    return [
      valueView("blocked", blocked.map((index) => this.peerName(index)).join(", ") || "none"),
      queue(
        "waiting for a grant",
        all.filter((message) => !message.isGranted),
      ),
      queue(
        "in flight",
        all.filter((message) => message.isGranted),
      ),
    ];
  }

  protected peerName(interfaceNumber: number): string {
    return this.sim.graph.shortName(this.portOf(interfaceNumber).peer!.owner.node);
  }

  private addCpuSide(index: number): ResponsePort {
    return this.responsePort(
      "cpu_side_ports",
      {
        request: (packet) => this.receiveRequest(packet, index),
        atomic: (packet) => this.receiveAtomic(packet, index),
        functional: (access) => this.receiveFunctional(access, index),
        retry: () => this.transport.unblock(index),
        ranges: () => this.router.ranges(),
        snoopResponse: (packet) => this.receiveSnoopResponse(packet, index),
      },
      index,
    );
  }

  private addBank(bank: number): RequestPort {
    return this.requestPort(
      "mem_side_ports",
      {
        response: (packet) => this.respond(packet, this.firstBank + bank),
        retry: () => this.transport.unblock(this.firstBank + bank),
        rangeChange: () => {
          this.router.refresh();
          for (const port of this.cpuSides) port.sendRangeChange();
        },
        snooping: {
          timing: (packet) => this.receiveProbe(packet, bank),
          atomic: (packet) => this.domain.snoopFromBelow(packet, true),
          functional: (access) => this.domain.snoopFunctionally(access, FROM_BELOW),
        },
      },
      bank,
    );
  }

  private receiveRequest(packet: Packet, source: number): boolean {
    const bank = this.router.route(packet);
    packet.trail.push(source);
    this.domain.snoopPeers(packet, source, false);
    if (packet.has(Mark.Express)) {
      // A cache above has answered it, and the snoop has just invalidated every other copy.
      this.sim.packets.release(packet);
      return true;
    }
    this.send(packet, source, this.firstBank + bank).isDiscarded = endsAtInterconnect(packet, true);
    packet.marks |= Mark.Detached;
    return true;
  }

  private deliverRequest(message: Message): boolean {
    const { packet, destination } = message;
    const bank = this.banks[destination - this.firstBank];
    if (message.isDiscarded) {
      this.sim.packets.release(packet);
    } else {
      this.sample.address = packet.address;
      if (!bank.sendRequest(packet)) return false;
      // The request that fills a bank counts as delivered; the block applies from the very next one.
      if (!bank.tryRequest(this.sample)) this.transport.block(destination);
    }
    this.requests.remove(message);
    if (message.answer !== null) this.send(message.answer, message.answerSource, message.source);
    return true;
  }

  private respond(packet: Packet, source: number): boolean {
    const destination: Int = packet.trail.pop()!;
    this.filter.noteResponse(packet, destination);
    this.send(packet, source, destination);
    return true;
  }

  private receiveSnoopResponse(packet: Packet, source: number): boolean {
    const destination: Int = packet.trail[packet.trail.length - 1];
    this.filter.noteSnoopResponse(packet);
    if (destination < 0) {
      // A bank's own probe uses no channels, so that a bank never waits on the network that it may be blocking.
      packet.trail.pop();
      return this.banks[belowNote(destination)].sendSnoopResponse(packet);
    }
    const key = this.filter.keyOf(packet);
    let cause = this.requests.find(key);
    while (cause !== null && !(cause.source === destination && cause.packet.id === packet.id))
      cause = this.requests.find(key, cause);
    if (cause === null) return this.respond(packet, source);
    packet.trail.pop();
    this.filter.noteResponse(packet, destination);
    cause.answer = packet;
    cause.answerSource = source;
    return true;
  }

  /** A bank asks whether a line that it is evicting or prefetching is cached above. One in transit counts. */
  private receiveProbe(packet: Packet, bank: number): Tick {
    if (this.requests.find(this.filter.keyOf(packet)) !== null) {
      packet.marks |= Mark.StillCached;
      return 0;
    }
    packet.trail.push(belowNote(bank));
    this.domain.snoopFromBelow(packet, false);
    packet.trail.pop();
    return 0;
  }

  /** An atomic access takes no channels, and the unloaded latency each way. */
  private receiveAtomic(packet: Packet, source: number): Tick {
    const wasClaimed = packet.has(Mark.Claimed);
    const bank = this.banks[this.router.route(packet)];
    let latency = this.sim.memoryMode === "atomic_noncaching" ? 0 : this.domain.snoopPeers(packet, source, true);
    if (wasClaimed) return 0;
    if (!endsAtInterconnect(packet, true)) latency = bank.sendAtomic(packet);
    if (packet.is(Trait.NeedsResponse)) packet.makeResponse();
    if (packet.is(Trait.Response)) this.filter.noteResponse(packet, source);
    const { arbitrationDelay }: ParamsOf<NetworkSpec> = this.params;
    return latency + 2 * (arbitrationDelay + this.transferCycles) * this.clock.period;
  }

  private receiveFunctional(access: FunctionalAccess, source: number): void {
    if (this.domain.snoopFunctionally(access, source)) return;
    for (const { packet, answer, isDiscarded } of this.transport.list().sort((a, b) => b.age - a.age)) {
      if ((answer !== null && access.visitPacket(answer)) || (!isDiscarded && access.visitPacket(packet))) return;
    }
    const bank = this.router.find(access.address);
    if (bank !== NO_ROUTE) this.banks[bank].sendFunctional(access);
  }
}
