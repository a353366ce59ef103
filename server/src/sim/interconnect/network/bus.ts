import { Network } from "./network";
import { busSpec } from "./specs";
import type { Message } from "./message";

export class SplitTransBus extends Network<typeof busSpec> {
  static readonly spec = busSpec;

  readonly transferCycles = this.params.transferDelay;
  override readonly deliveriesPerCycle = 1;
  override channelUse = new Float64Array(1);
  private lastGrantFromBank = -Infinity;
  private lastGrantFromCache = -Infinity;

  override arbitrate(cycle: number): number {
    const { transport, firstBank } = this;
    if (this.params.pipelined)
      return Math.min(transport.grant(cycle, Infinity, firstBank), transport.grant(cycle, Infinity, 0, firstBank));
    const next = this.freeAt() > cycle ? cycle : transport.grant(cycle, 1);
    return Math.max(next, this.freeAt());
  }

  claim(message: Message, cycle: number): boolean {
    const isFromBank = message.source >= this.firstBank;
    if ((isFromBank ? this.lastGrantFromBank : this.lastGrantFromCache) === cycle) return false;
    if (isFromBank) this.lastGrantFromBank = cycle;
    else this.lastGrantFromCache = cycle;
    this.channelUse[0] += this.transferCycles;
    return true;
  }

  describeChannels(): string[] {
    return ["Channel 0: the bus"];
  }

  /** Without pipelining, an arbitration starts when the one before it ends. */
  private freeAt(): number {
    return Math.max(this.lastGrantFromBank, this.lastGrantFromCache) + this.params.arbitrationDelay;
  }
}
