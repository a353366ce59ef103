import type { Component } from "../kernel/component";
import type { Tick } from "../kernel/events";
import { notState } from "../kernel/snapshot";
import type { Link } from "../system/resolved";
import type { AddrRange } from "./address-range";
import type { FunctionalAccess } from "./functional";
import type { Packet } from "./packet";

/** What a request port hears from below. */
export interface RequestHandlers {
  /** Returns whether the response is accepted. After a refusal, call `sendResponseRetry`. */
  response(packet: Packet): boolean;
  /** The peer that refused a request invites another. */
  retry(): void;
  rangeChange?(): void;
  /** Present if the port can take snoops. */
  snooping?: SnoopHandlers;
}

export interface SnoopHandlers {
  /** Whether it wants them. True unless given. */
  isActive?(): boolean;
  /** Cannot be refused. Returns the snoop time: how long the look-ups here and above take. */
  timing(packet: Packet): Tick;
  /** Returns the latency. A cache that answers marks the packet claimed and fills in its data, but leaves it a request. */
  atomic(packet: Packet): Tick;
  functional(access: FunctionalAccess): void;
  /** The peer that refused a snoop response invites another. */
  retry?(): void;
}

/** What a response port hears from above. */
export interface ResponseHandlers {
  /** Returns whether the request is accepted. After a refusal, call `sendRetry`. Never respond within this call. */
  request(packet: Packet): boolean;
  /** Whether a request would be accepted now. A false answer owes a retry, as a refusal does. True unless given. */
  tryRequest?(packet: Packet): boolean;
  /** Does the whole access, turning the packet into its response, and returns the latency. */
  atomic(packet: Packet): Tick;
  functional(access: FunctionalAccess): void;
  /** The peer that refused a response invites another. */
  retry(): void;
  ranges(): readonly AddrRange[];
  /** Returns whether the snoop response is accepted. After a refusal, call `sendSnoopRetry`. */
  snoopResponse?(packet: Packet): boolean;
  /** Counts the statistics of `count` atomic accesses like this request, which went through a back door instead. */
  credit?(packet: Packet, count: number): void;
}

abstract class BasePort {
  connection: Connection | null = null;

  constructor(
    readonly owner: Component,
    readonly name: string,
    /** Only on an element of a vector port. */
    readonly index: number | undefined,
  ) {
    notState(this);
  }

  get path(): string {
    return `${this.owner.path}.${this.name}${this.index === undefined ? "" : `[${this.index}]`}`;
  }

  get isBound(): boolean {
    return this.connection !== null;
  }

  protected unbound(): () => never {
    return () => {
      throw new Error(`${this.path} is not connected`);
    };
  }
}

// Binding copies the peer's handlers into the `send` fields, so a hand-over is one direct call.

export class RequestPort extends BasePort {
  sendRequest!: ResponseHandlers["request"];
  tryRequest!: NonNullable<ResponseHandlers["tryRequest"]>;
  sendAtomic!: ResponseHandlers["atomic"];
  sendFunctional!: ResponseHandlers["functional"];
  sendSnoopResponse!: NonNullable<ResponseHandlers["snoopResponse"]>;
  sendResponseRetry!: ResponseHandlers["retry"];

  constructor(
    owner: Component,
    name: string,
    index: number | undefined,
    readonly handlers: RequestHandlers,
  ) {
    super(owner, name, index);
    this.attach(null);
  }

  get peer(): ResponsePort | undefined {
    return this.connection?.responsePort;
  }

  get isSnooping(): boolean {
    const snooping = this.handlers.snooping;
    return snooping !== undefined && (snooping.isActive?.() ?? true);
  }

  /** The addresses served below. */
  peerRanges(): readonly AddrRange[] {
    return this.peer?.handlers.ranges() ?? [];
  }

  attach(peer: ResponseHandlers | null): void {
    const unbound = this.unbound();
    this.sendRequest = peer?.request ?? unbound;
    this.tryRequest = peer === null ? unbound : (peer.tryRequest ?? (() => true));
    this.sendAtomic = peer?.atomic ?? unbound;
    this.sendFunctional = peer?.functional ?? unbound;
    this.sendSnoopResponse = peer?.snoopResponse ?? unbound;
    this.sendResponseRetry = peer?.retry ?? unbound;
  }
}

export class ResponsePort extends BasePort {
  sendResponse!: RequestHandlers["response"];
  sendRetry!: RequestHandlers["retry"];
  sendSnoop!: SnoopHandlers["timing"];
  sendAtomicSnoop!: SnoopHandlers["atomic"];
  sendFunctionalSnoop!: SnoopHandlers["functional"];
  sendSnoopRetry!: NonNullable<SnoopHandlers["retry"]>;

  constructor(
    owner: Component,
    name: string,
    index: number | undefined,
    readonly handlers: ResponseHandlers,
  ) {
    super(owner, name, index);
    this.attach(null);
  }

  get peer(): RequestPort | undefined {
    return this.connection?.requestPort;
  }

  get peerSnoops(): boolean {
    return this.peer?.isSnooping ?? false;
  }

  /** Tells the component above to ask for the ranges again. */
  sendRangeChange(): void {
    this.peer?.handlers.rangeChange?.();
  }

  attach(peer: RequestHandlers | null): void {
    const unbound = this.unbound();
    this.sendResponse = peer?.response ?? unbound;
    this.sendRetry = peer?.retry ?? unbound;
    this.sendSnoop = peer?.snooping?.timing ?? unbound;
    this.sendAtomicSnoop = peer?.snooping?.atomic ?? unbound;
    this.sendFunctionalSnoop = peer?.snooping?.functional ?? unbound;
    this.sendSnoopRetry = peer?.snooping?.retry ?? unbound;
  }
}

export type Port = RequestPort | ResponsePort;

/** Requests, snoop responses and atomic accesses go down; the others go up. */
export type Transfer = "request" | "response" | "snoop" | "snoop-response" | "atomic" | "atomic-snoop";

/** Watches one connection. */
export interface Tap {
  /** A packet is about to be handed over. */
  before?(transfer: Transfer, packet: Packet, connection: Connection): void;
  /** The receiver has returned. If it accepted a timing packet, that may already be in use for something else. */
  after?(transfer: Transfer, packet: Packet, accepted: boolean, connection: Connection): void;
  /** The refuser of this kind of transfer is about to invite another. */
  retry?(transfer: Transfer, connection: Connection): void;
}

/** Two bound ports. Taps wrap the handlers, so an unwatched connection costs nothing. */
export class Connection {
  isTapped = false;
  private taps: readonly Tap[] = [];

  constructor(
    readonly link: Link,
    readonly requestPort: RequestPort,
    readonly responsePort: ResponsePort,
  ) {
    for (const port of [requestPort, responsePort]) {
      if (port.isBound) throw new Error(`${port.path} is already connected`);
    }
    requestPort.connection = responsePort.connection = notState(this);
    this.wire();
  }

  unbind(): void {
    for (const port of [this.requestPort, this.responsePort]) {
      port.connection = null;
      port.attach(null);
    }
  }

  addTap(tap: Tap): void {
    this.taps = [...this.taps, tap];
    this.wire();
  }

  removeTap(tap: Tap): void {
    this.taps = this.taps.filter((other) => other !== tap);
    this.wire();
  }

  private wire(): void {
    const { requestPort: above, responsePort: below } = this;
    above.attach(below.handlers);
    below.attach(above.handlers);
    this.isTapped = this.taps.length > 0;
    if (!this.isTapped) return;
    above.sendRequest = this.tapped("request", above.sendRequest);
    above.sendAtomic = this.tapped("atomic", above.sendAtomic);
    above.sendSnoopResponse = this.tapped("snoop-response", above.sendSnoopResponse);
    above.sendResponseRetry = this.tappedRetry("response", above.sendResponseRetry);
    below.sendResponse = this.tapped("response", below.sendResponse);
    below.sendSnoop = this.tapped("snoop", below.sendSnoop);
    below.sendAtomicSnoop = this.tapped("atomic-snoop", below.sendAtomicSnoop);
    below.sendRetry = this.tappedRetry("request", below.sendRetry);
    below.sendSnoopRetry = this.tappedRetry("snoop-response", below.sendSnoopRetry);
  }

  private tapped<Result>(transfer: Transfer, send: (packet: Packet) => Result): (packet: Packet) => Result {
    return (packet) => {
      const taps = this.taps;
      for (const tap of taps) tap.before?.(transfer, packet, this);
      const result = send(packet);
      for (const tap of taps) tap.after?.(transfer, packet, result !== false, this);
      return result;
    };
  }

  private tappedRetry(transfer: Transfer, send: () => void): () => void {
    return () => {
      for (const tap of this.taps) tap.retry?.(transfer, this);
      send();
    };
  }
}
