import { formatAddress, formatCount, formatExactTime, formatTime } from "../../declare/units";
import { Component } from "../../kernel/component";
import type { HeldPacket } from "../../kernel/component";
import { InputError } from "../../kernel/errors";
import { Priority, SimEvent } from "../../kernel/events";
import type { Tick } from "../../kernel/events";
import type { Int, Int32 } from "../../kernel/numbers";
import { Random } from "../../kernel/random";
import { notState } from "../../kernel/snapshot";
import { LONGEST_RUN } from "../../kernel/system";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { anyContains, RangeMatcher } from "../../ports/address-range";
import { Trait } from "../../ports/commands";
import { packetView, RequestFlag } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import { countResponse } from "../request-stats";
import { memoryRanges } from "../served";
import type { TraceSource } from "../trace-host";
import { describedPlan } from "./described-plan";
import { Draft, Pattern, syntheticPattern } from "./patterns";
import { canFinish, isSynthetic, sendingStates } from "./plan";
import type { PlannedState, TrafficPlan } from "./plan";
import { stateFault } from "./plan-faults";
import { TracePattern } from "./trace-pattern";
import { trafficGenSpec } from "./traffic-gen-spec";

const MOST_STEPS_IN_A_TICK = 1_000_000;
const NOT_STARTED = -1;

/** A generator replays only packet traces, whose times are ticks. */
export function requirePacketTrace(file: string, { format }: Pick<TraceSource, "format">): void {
  if (format.timeUnit === "tick") return;
  throw new InputError(
    `a generator replays only gem5 packet traces, but this looks like ${format.title}; use a TracePlayer`,
    {
      file,
    },
  );
}

export class TrafficGen extends Component<typeof trafficGenSpec> {
  static readonly spec = trafficGenSpec;

  private readonly requestor = this.addRequestor();
  private readonly port = this.requestPort("port", {
    response: (packet) => this.receive(packet),
    retry: () => this.retry(),
  });
  private readonly plan = notState(this.readPlan());
  private readonly sendingOrder = sendingStates(this.plan);
  private readonly replays = new Map<string, TracePattern>();
  private readonly patterns = this.plan.states.map((state) => this.patternFor(state));
  private readonly transitionRandom = new Random(
    this.plan.states[0]?.seed === undefined ? this.sim.seed : this.plan.states[0].seed + 2 ** 32,
  );
  private readonly memory: readonly RangeMatcher[] = notState(
    memoryRanges(this.sim.graph, this.node).map((range) => new RangeMatcher(range)),
  );
  private readonly feedsCache = this.sim.graph
    .allBelow(this.node)
    .some((node) => this.sim.graph.isA(node, "BaseCache"));
  private readonly mostInFlight = this.params.max_outstanding_reqs || 2 ** 30;
  private readonly draft = new Draft();
  private readonly stepEvent = new SimEvent(() => this.step());
  private readonly progressEvent = new SimEvent(() => this.checkProgress(), Priority.Observe);

  private state = NOT_STARTED;
  private pattern = new Pattern();
  private requestDue: Tick = Infinity;
  private stateEnds: Tick = Infinity;
  /** It has passed its last state, or entered an exit state. */
  private stopped = false;
  private inFlight: Int32 = 0;
  private held: Packet | null = null;
  /** The held request has not been offered yet, since too many are in flight. */
  private awaitsResponse = false;
  private isTiming = true;
  private paused = false;
  private lastStep: Tick = NaN;
  private stepsInTick = 0;

  /** From 0 to 1, counting each state that sends as an equal share; null if its path is left to chance or has no end. */
  get progress(): number | null {
    const order = this.sendingOrder;
    if (order === undefined || order.length === 0 || this.state === NOT_STARTED) return null;
    const passed = order.filter((id) => id < this.state).length;
    if (!order.includes(this.state)) return passed / order.length;
    const { duration } = this.plan.states[this.state];
    const byTime = duration === 0 ? 0 : 1 - (this.stateEnds - this.events.now) / duration;
    return (passed + Math.min(1, Math.max(byTime, this.pattern.fraction))) / order.length;
  }

  override startup(): void {
    this.progressEvent.isBackground = true;
    if (canFinish(this.plan)) this.sim.beginWorkload();
    this.resume();
    if (this.state === NOT_STARTED) this.sim.host.warn(`${this.path} sends nothing until mem_mode is timing`);
  }

  override beginDrain(): void {
    this.paused = true;
    this.events.cancel(this.stepEvent);
  }

  override isDrained(): boolean {
    return this.held === null && this.inFlight === 0;
  }

  override resume(): void {
    this.paused = false;
    this.isTiming = this.sim.memoryMode === "timing";
    if (!this.isTiming && this.params.config_file !== null) return;
    if (this.state === NOT_STARTED) this.enter(this.plan.initial);
    this.scheduleStep();
  }

  override finish(): void {
    for (const replay of this.replays.values()) replay.leave();
  }

  override heldPackets(): HeldPacket[] {
    if (this.held === null) return [];
    const place = this.awaitsResponse ? "the generator, at max_outstanding_reqs" : "the generator, refused";
    return [{ packet: this.held, place, waitsOn: this.port }];
  }

  override inspect(): View[] {
    const moment = (tick: Tick): string => (tick === Infinity ? "never" : formatExactTime(tick));
    const kind = this.plan.states[this.state]?.traffic.kind;
    return [
      valueView("state", kind === undefined ? (this.stopped ? "finished" : "not started") : `${this.state} (${kind})`),
      valueView("state ends", moment(this.stateEnds)),
      this.held === null
        ? valueView("next request", moment(Math.max(this.events.now, this.requestDue)))
        : packetView("held request", this.held),
      valueView("in flight", this.inFlight),
    ];
  }

  private readPlan(): TrafficPlan {
    const file = this.params.config_file;
    if (file === null) return describedPlan(this.sim.graph, this.node);
    const plan = this.sim.host.traces.readStateFile(file);
    plan.states.forEach((state, id) => {
      const fault = stateFault(state, this.sim.lineSize);
      if (fault) throw new InputError(`state ${id}: ${fault.message}`, { file, line: state.line });
    });
    return plan;
  }

  private patternFor({ traffic, seed }: PlannedState): Pattern {
    const elastic = this.params.elastic_req;
    if (isSynthetic(traffic)) return syntheticPattern(notState(traffic), new Random(seed ?? this.sim.seed), elastic);
    return traffic.kind === "trace" ? this.replayOf(traffic.file) : new Pattern();
  }

  /** Only one state is active at a time, so all with one file share a pattern. */
  private replayOf(file: string): TracePattern {
    const { replays } = this;
    const { host } = this.sim;
    if (!replays.has(file)) {
      const source = host.traces.openPackets(file, (message) => host.warn(message));
      replays.set(file, new TracePattern(file, source, this.params.elastic_req));
      requirePacketTrace(file, source);
    }
    return replays.get(file)!;
  }

  private step(): void {
    if (this.events.now >= this.stateEnds) this.enter(this.drawNextState());
    else this.generate();
    if (this.held === null) this.planNextRequest(0);
  }

  private planNextRequest(delay: Tick): void {
    this.requestDue = this.pattern.nextDue(this.events.now, delay);
    this.scheduleStep();
  }

  private scheduleStep(): void {
    while (this.requestDue >= Infinity && this.stateEnds >= Infinity) {
      if (this.stopped) return;
      this.countStep();
      this.enter(this.drawNextState());
    }
    const { now } = this.events;
    const due = this.requestDue < this.stateEnds ? this.requestDue : this.stateEnds;
    if (this.paused || due > LONGEST_RUN) return;
    if (due > now) return this.events.schedule(this.stepEvent, due);
    this.countStep();
    this.events.schedule(this.stepEvent, now);
  }

  private countStep(): void {
    if (this.events.now !== this.lastStep) {
      this.lastStep = this.events.now;
      this.stepsInTick = 0;
    } else if (++this.stepsInTick === MOST_STEPS_IN_A_TICK) {
      const steps = `${formatCount(MOST_STEPS_IN_A_TICK)} requests or changes of state`;
      this.fail("limit", `${steps} took no time at all; give state ${this.state} a period or a duration above 0`);
    }
  }

  private drawNextState(): number {
    const { transitions } = this.plan.states[this.state];
    let left = this.transitionRandom.fraction();
    let chosen = 0;
    while (chosen < transitions.length - 1 && (left -= transitions[chosen].probability) > 0) chosen++;
    return transitions[chosen].to;
  }

  /** @interpreted */
  private enter(id: number): void {
    const now = this.events.now;
    const state = this.plan.states[id] as PlannedState | undefined;
    this.pattern.leave();
    this.state = id;
    this.stopped = state === undefined || state.traffic.kind === "exit";
    this.stateEnds = this.stopped || state!.duration === 0 ? Infinity : now + state!.duration;
    this.pattern = this.patterns[id] ?? new Pattern();
    if (state?.traffic.kind === "trace") this.replayOf(state.traffic.file).offset = state.traffic.offset;
    this.pattern.enter(now);
    this.requestDue = this.pattern.nextDue(now, 0);
    if (state?.resetsStats) this.sim.resetStats();
    if (state === undefined) this.finishIfAnswered();
    else if (this.stopped) this.sim.exit(`${this.requestor.name} reached its exit state`);
  }

  /** @interpreted */
  private finishIfAnswered(): void {
    if (this.inFlight > 0 || this.state < this.plan.states.length) return;
    this.sim.finishWorkload("every workload had finished");
  }

  private generate(): void {
    const draft = this.draft;
    this.pattern.make(draft);
    if (!anyContains(this.memory, draft.address)) {
      this.stats.numSuppressed.value++;
      return;
    }
    const lineSize = this.sim.lineSize;
    const address: Int = draft.address;
    if ((address & (lineSize - 1)) + draft.size > lineSize || draft.address >= 2 ** 53) this.checkOddRequest();
    const packet = this.sim.packets.request(draft.cmd, address, draft.size, this.requestor.id);
    packet.flags = draft.flags;
    // All its requests look like one instruction's, which gives a stride prefetcher something to learn from.
    packet.pc = 4 * this.requestor.id;
    packet.context = this.requestor.id;
    if (this.sim.tracksData && packet.is(Trait.HasData)) this.sim.packets.clearData(packet);
    this.stats.numPackets.value++;
    if (!this.isTiming) return this.sendAtomically(packet);
    if (packet.is(Trait.NeedsResponse)) {
      this.requestor.issued++;
      if (++this.inFlight > this.mostInFlight) {
        this.awaitsResponse = true;
        return this.hold(packet);
      }
    }
    if (!this.port.sendRequest(packet)) this.hold(packet);
  }

  private checkOddRequest(): void {
    const { address, size, flags } = this.draft;
    const request = `the ${size}B request for ${formatAddress(address)} from ${this.pattern.origin() ?? `state ${this.state}`}`;
    if (address >= 2 ** 53) this.fail("limit", `${request} lies past 2^53; a TracePlayer can map such addresses`);
    if (!this.feedsCache || (flags & RequestFlag.Uncacheable) !== 0) return;
    this.fail(
      "configuration",
      `${request} straddles two lines, which a cache cannot take; align it, or use a TracePlayer, which splits`,
    );
  }

  private sendAtomically(packet: Packet): void {
    const needsResponse = packet.is(Trait.NeedsResponse);
    const latency = this.port.sendAtomic(packet);
    if (needsResponse) countResponse(this.stats, packet, latency);
    this.sim.packets.release(packet);
  }

  private hold(packet: Packet): void {
    this.held = packet;
    // The check is left pending when a request goes, which spares a loaded generator two queue operations a request.
    if (!this.progressEvent.scheduled)
      this.events.schedule(this.progressEvent, this.events.now + this.params.progress_check);
  }

  private checkProgress(): void {
    if (this.held === null) return;
    const limit = this.params.progress_check;
    if (this.events.now < this.held.createdAt + limit)
      return this.events.schedule(this.progressEvent, this.held.createdAt + limit);
    this.fail("deadlock", `${this.held} has been held back for progress_check, ${formatTime(limit)}`);
  }

  private retry(): void {
    this.stats.numRetries.value++;
    if (this.held !== null && !this.awaitsResponse) this.offerHeld(this.held);
  }

  private offerHeld(packet: Packet): void {
    const delay = this.events.now - packet.createdAt;
    if (!this.port.sendRequest(packet)) return;
    this.held = null;
    this.stats.retryTicks.value += delay;
    this.planNextRequest(delay);
  }

  private receive(packet: Packet): boolean {
    countResponse(this.stats, packet, this.events.now - packet.createdAt);
    this.sim.packets.release(packet);
    this.requestor.completed++;
    this.inFlight--;
    if (this.awaitsResponse) {
      this.awaitsResponse = false;
      this.offerHeld(this.held!);
    } else if (this.stopped) {
      this.finishIfAnswered();
    }
    return true;
  }
}
