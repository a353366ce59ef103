import type { Component } from "../kernel/component";
import type { Tick } from "../kernel/events";
import type { Packet } from "./packet";
import { PacketQueue } from "./packet-queue";
import { RequestPort, ResponsePort } from "./port";
import type { RequestHandlers, ResponseHandlers } from "./port";

interface QueuedPortOptions {
  index?: number;
  keepsAddressOrder?: boolean;
}

/** A response port that sends each response when it is due, and deals with refusals itself. */
export class QueuedResponsePort {
  readonly port: ResponsePort;
  readonly queue: PacketQueue;

  constructor(
    owner: Component,
    name: string,
    handlers: Omit<ResponseHandlers, "retry">,
    options: QueuedPortOptions = {},
  ) {
    this.port = new ResponsePort(owner, name, options.index, { ...handlers, retry: () => this.queue.retry() });
    this.queue = PacketQueue.forResponses(this.port, options.keepsAddressOrder);
    owner.ports.push(this.port);
  }

  respondAt(packet: Packet, due: Tick): void {
    this.queue.push(packet, due);
  }
}

/** A request port that sends each request when it is due, and deals with refusals itself. */
export class QueuedRequestPort {
  readonly port: RequestPort;
  readonly queue: PacketQueue;

  constructor(
    owner: Component,
    name: string,
    handlers: Omit<RequestHandlers, "retry">,
    options: QueuedPortOptions = {},
  ) {
    this.port = new RequestPort(owner, name, options.index, { ...handlers, retry: () => this.queue.retry() });
    this.queue = PacketQueue.forRequests(this.port, options.keepsAddressOrder);
    owner.ports.push(this.port);
  }

  requestAt(packet: Packet, due: Tick): void {
    this.queue.push(packet, due);
  }
}
