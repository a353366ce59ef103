import type { ComponentContext } from "../../kernel/component";
import type { Tick } from "../../kernel/events";
import { Trait } from "../../ports/commands";
import type { Packet } from "../../ports/packet";
import { BaseXBar, dataBytes } from "./base-xbar";
import { noncoherentXBarSpec } from "./specs";

export class NoncoherentXBar extends BaseXBar<typeof noncoherentXBarSpec> {
  static readonly spec = noncoherentXBarSpec;

  constructor(context: ComponentContext) {
    super(context, 1);
  }

  protected receiveRequest(packet: Packet, source: number): boolean {
    const destination = this.router.route(packet);
    const layer = this.requestLayers[destination];
    if (!layer.tryTake(this.requesters[source])) return false;
    const { cmd, headerDelay } = packet;
    const bytes = dataBytes(packet);
    const freeAt = this.charge(packet, this.requestDelay);
    packet.noteWay(source);
    if (!this.memSides[destination].sendRequest(packet)) {
      packet.dropWay();
      packet.headerDelay = headerDelay;
      layer.stall(this.requesters[source]);
      return false;
    }
    layer.occupy(freeAt);
    this.count(cmd, bytes, source, destination);
    return true;
  }

  protected receiveAtomic(packet: Packet, source: number): Tick {
    const destination = this.router.route(packet);
    this.count(packet.cmd, dataBytes(packet), source, destination);
    const latency = this.memSides[destination].sendAtomic(packet);
    if (packet.is(Trait.Response)) this.count(packet.cmd, dataBytes(packet), source, destination);
    return latency;
  }
}
