import { Network } from "./network";
import { idealSpec } from "./specs";

export class IdealInterconnect extends Network<typeof idealSpec> {
  static readonly spec = idealSpec;

  readonly transferCycles = this.params.transferDelay;

  claim(): boolean {
    return true;
  }

  describeChannels(): never {
    this.fail("configuration", "an ideal interconnect has no channels");
  }
}
