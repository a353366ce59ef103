import { SimEvent } from "../../kernel/events";
import type { EventQueue, Tick } from "../../kernel/events";
import { greatest } from "../../kernel/intrinsics";
import type { Int } from "../../kernel/numbers";
import { LONG_AGO } from "../media/banks";
import type { Burst } from "../media/burst";
import { Channel } from "../media/channel";
import type { Media } from "../media/media";
import type { MemCtrl } from "./mem-ctrl";
import { writeThresholds } from "./mem-ctrl-spec";

/** Makes a controller's decisions: which way the bus runs, and which burst goes next. Each issues at most one. */
export class Scheduler {
  readonly channel: Channel;
  readonly readCapacity: Int;
  readonly writeCapacity: Int;
  writesWaiting = 0;
  private readsWaiting = 0;
  /** The direction of the latest decision. */
  private isReading = true;
  /** Bursts issued since the latest turn. */
  private runLength = 0;
  private nextDecisionAt = LONG_AGO;
  private isTiming = false;

  private readonly events: EventQueue;
  private readonly stats: MemCtrl["stats"];
  private readonly prefersReady: boolean;
  private readonly highMark: number;
  private readonly lowMark: number;
  private readonly minReads: number;
  private readonly minWrites: number;
  /** The least that a turn costs, towards reads and towards writes. */
  private readonly gapToRead: Tick;
  private readonly gapToWrite: Tick;

  constructor(
    private readonly controller: MemCtrl,
    private readonly media: readonly Media[],
  ) {
    const { params, events, stats } = controller;
    const all = media.map((medium) => medium.params);
    this.events = events;
    this.stats = stats;
    this.channel = new Channel(controller.sim, new SimEvent(() => this.decide()), params.command_window);
    this.readCapacity = all.reduce((sum, medium) => sum + medium.read_buffer_size, 0);
    this.writeCapacity = all.reduce((sum, medium) => sum + medium.write_buffer_size, 0);
    [this.lowMark, this.highMark] = writeThresholds(params, this.writeCapacity);
    this.prefersReady = params.mem_sched_policy === "frfcfs";
    this.minReads = params.min_reads_per_switch;
    this.minWrites = params.min_writes_per_switch;
    this.gapToRead = Math.min(...all.flatMap((medium) => [medium.tWTR, medium.tCS]));
    this.gapToWrite = Math.min(...all.flatMap((medium) => [medium.tRTW, medium.tCS]));
    stats.rdPerTurnAround.setBuckets(this.readCapacity);
    stats.wrPerTurnAround.setBuckets(this.writeCapacity);
    for (const medium of media) medium.attach(this.channel);
  }

  /** As in gem5, timing mode begins with the bus taken for as long as a decision looks ahead. */
  followMemoryMode(): void {
    const isTiming = this.controller.sim.memoryMode === "timing";
    if (isTiming && !this.isTiming) {
      this.channel.busFreeAt = Math.max(this.channel.busFreeAt, this.events.now + this.media[0].lead);
    }
    this.isTiming = isTiming;
  }

  enqueue(burst: Burst, isRead: boolean): void {
    this.mediumOf(burst).enqueue(burst, isRead);
    if (isRead) this.readsWaiting++;
    else this.writesWaiting++;
  }

  /** Most controllers have one, and fitted code then has all its parameters as constants. */
  mediumOf(burst: Burst): Media {
    return this.media.length === 1 ? this.media[0] : burst.media;
  }

  refusedWrite(): void {
    const { channel } = this;
    channel.owesWriteRetry = true;
    if (this.writesWaiting <= this.lowMark || channel.mayOversleep) channel.wake();
  }

  /** Oldest first. */
  waiting(isRead: boolean): Burst[] {
    return this.media
      .flatMap((medium) => (isRead ? medium.reads : medium.writes).toArray())
      .sort((a, b) => a.serial - b.serial);
  }

  private decide(): void {
    const { channel, media, events } = this;
    const isRead = channel.willRead;
    const hasTurned = isRead !== this.isReading;
    if (hasTurned) this.recordTurn(isRead);
    else (isRead ? this.stats.numStayReadState : this.stats.numStayWriteState).value++;
    channel.mayOversleep = false;
    let blocked = 0;
    for (let index = 0; index < media.length; index++) if (media[index].beginDecision()) blocked++;
    if (blocked === media.length) return;

    if (isRead && this.readsWaiting === 0) {
      if (this.writesWaiting <= (channel.mustFlushWrites ? 0 : this.lowMark)) return;
      channel.willRead = false;
    } else {
      const gap = !hasTurned ? 0 : isRead ? this.gapToRead : this.gapToWrite;
      channel.target = greatest(events.now, channel.busFreeAt + gap);
      const burst = this.choose(isRead);
      if (burst === null) return;
      this.issue(burst, isRead);
      if (isRead ? this.endsReadRun : this.endsWriteRun) channel.willRead = !isRead;
    }
    if (!channel.decision.scheduled) events.schedule(channel.decision, greatest(events.now, this.nextDecisionAt));
    if (channel.owesWriteRetry && this.writesWaiting < this.writeCapacity) {
      channel.owesWriteRetry = false;
      this.controller.sendRetry();
    }
  }

  private get endsReadRun(): boolean {
    return (
      this.writesWaiting > this.highMark &&
      (this.readsWaiting === 0 || this.runLength >= this.minReads) &&
      !this.isWritingHeldUp
    );
  }

  private get endsWriteRun(): boolean {
    if (this.writesWaiting === 0) return true;
    if (this.writesWaiting + this.minWrites < this.lowMark && !this.controller.sim.isDraining) return true;
    return this.readsWaiting > 0 && (this.runLength >= this.minWrites || this.isWritingHeldUp);
  }

  /** Whether every waiting write is for a medium that can take no more. */
  private get isWritingHeldUp(): boolean {
    const { media } = this;
    for (let index = 0; index < media.length; index++) {
      if (media[index].writes.length > 0 && !media[index].refusesWrites) return false;
    }
    return true;
  }

  private recordTurn(towardsReads: boolean): void {
    const { stats } = this;
    (towardsReads ? stats.numWriteReadTurnArounds : stats.numReadWriteTurnArounds).value++;
    (towardsReads ? stats.wrPerTurnAround : stats.rdPerTurnAround).sample(this.runLength);
    this.runLength = 0;
    this.isReading = towardsReads;
  }

  /** Each medium names a burst. A later medium's wins only by being strictly readier, or under FCFS older. */
  private choose(isRead: boolean): Burst | null {
    const { media, prefersReady } = this;
    let best: Burst | null = null;
    for (let index = 0; index < media.length; index++) {
      const burst = prefersReady ? media[index].chooseFirstReady(isRead) : media[index].chooseOldest(isRead);
      if (burst !== null && (best === null || this.goesBefore(burst, best, isRead))) best = burst;
    }
    return best;
  }

  private goesBefore(burst: Burst, other: Burst, isRead: boolean): boolean {
    if (!this.prefersReady) return burst.serial < other.serial;
    return burst.media.columnAt(burst, isRead) < other.media.columnAt(other, isRead);
  }

  private issue(burst: Burst, isRead: boolean): void {
    const { media } = this;
    const own = this.mediumOf(burst);
    own.issue(burst, isRead);
    for (let index = 0; index < media.length; index++) if (media[index] !== own) media[index].yieldBus(own.commandAt);
    this.nextDecisionAt = this.channel.busFreeAt - own.lead;
    this.runLength++;
    if (isRead) this.readsWaiting--;
    else this.writesWaiting--;
    this.controller.issued(burst, isRead);
  }
}
