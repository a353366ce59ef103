import type { ComponentSpec } from "../declare/spec";
import { Component } from "../kernel/component";
import type { HeldPacket } from "../kernel/component";
import { Fifo } from "../kernel/fifo";
import { listView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { Trait } from "./commands";
import type { FunctionalAccess } from "./functional";
import { packetView } from "./packet";
import type { Packet } from "./packet";
import type { RequestPort, ResponsePort } from "./port";

class Entrance {
  owesRetry = false;
  refusedResponse: Packet | null = null;

  constructor(readonly port: ResponsePort) {}
}

/** A component that serves one request at a time, for any number of ports above, and refuses the others. */
export abstract class OneAtATime<Spec extends ComponentSpec> extends Component<Spec> {
  private readonly entrances: Entrance[] = [];
  /** Where the request being served came from. */
  private serving: Entrance | null = null;
  private readonly outgoing = new Fifo<Packet>();
  private awaitsRetry = false;
  protected readonly memSide: RequestPort = this.requestPort("mem_side", {
    response: (packet) => {
      this.receiveResponse(packet);
      return true;
    },
    retry: () => {
      this.awaitsRetry = false;
      this.sendOutgoing();
    },
    rangeChange: () => this.entrances.forEach(({ port }) => port.sendRangeChange()),
  });

  protected abstract begin(request: Packet): void;
  protected abstract receiveResponse(response: Packet): void;

  override isDrained(): boolean {
    return this.serving === null && super.isDrained();
  }

  override heldPackets(): HeldPacket[] {
    const refused = this.entrances.flatMap(({ port, refusedResponse: packet }) =>
      packet === null ? [] : [{ packet, place: "its response register", waitsOn: port }],
    );
    return [
      ...refused,
      ...this.outgoing.toArray().map((packet) => ({ packet, place: "its request register", waitsOn: this.memSide })),
    ];
  }

  override inspect(): View[] {
    const held = this.heldPackets();
    return [
      valueView("serving", this.serving?.port.path ?? "nothing"),
      listView("packets", held.length, (index) => packetView(held[index].place, held[index].packet)),
    ];
  }

  protected addEntrance(name: string, index?: number): void {
    const port = this.responsePort(
      name,
      {
        request: (packet) => this.receiveRequest(packet, entrance),
        tryRequest: () => this.admits(entrance),
        atomic: () => this.fail("configuration", "it works only in timing mode, but was sent an atomic request"),
        functional: (access) => {
          if (!this.visit(access)) this.memSide.sendFunctional(access);
        },
        retry: () => this.respond(entrance.refusedResponse!, entrance),
        ranges: () => this.memSide.peerRanges(),
      },
      index,
    );
    const entrance: Entrance = new Entrance(port);
    this.entrances.push(entrance);
  }

  /** Returns whether the functional access is done. */
  protected visit(access: FunctionalAccess): boolean {
    return this.heldPackets().some(({ packet }) => access.visitPacket(packet));
  }

  protected sendDown(packet: Packet): void {
    this.outgoing.push(packet);
    this.sendOutgoing();
  }

  /** Becomes free, sends the response if there is one, then invites those that were refused. */
  protected complete(response: Packet | null): void {
    const entrance = this.serving!;
    this.serving = null;
    if (response !== null) this.respond(response, entrance);
    for (const other of this.entrances) this.invite(other);
  }

  private admits(entrance: Entrance): boolean {
    entrance.owesRetry ||= this.serving !== null || entrance.refusedResponse !== null;
    return !entrance.owesRetry;
  }

  private receiveRequest(packet: Packet, entrance: Entrance): boolean {
    if (!this.admits(entrance)) return false;
    if (packet.is(Trait.FromCache))
      this.fail("configuration", `it cannot serve a cache, which sent ${packet.toString()}`);
    this.serving = entrance;
    this.begin(packet);
    return true;
  }

  private respond(response: Packet, entrance: Entrance): void {
    const isRetry = entrance.refusedResponse !== null;
    entrance.refusedResponse = null;
    if (!entrance.port.sendResponse(response)) entrance.refusedResponse = response;
    if (isRetry) this.invite(entrance);
  }

  private invite(entrance: Entrance): void {
    if (!entrance.owesRetry || entrance.refusedResponse !== null) return;
    entrance.owesRetry = false;
    entrance.port.sendRetry();
  }

  private sendOutgoing(): void {
    while (!this.awaitsRetry && this.outgoing.length > 0) {
      if (this.memSide.sendRequest(this.outgoing.at(0))) this.outgoing.shift();
      else this.awaitsRetry = true;
    }
  }
}
