import { Component, defineComponent, param, port, QueuedRequestPort, QueuedResponsePort, stat } from "uncore";
import type { HeldPacket, Packet, Tick, View } from "uncore";

const spec = defineComponent("MyComponent", {
  category: "interconnect",
  brief: "Holds each request for a fixed time, and counts them.",
  doc: "It passes on no snoops and never refuses a packet, so it belongs just above a memory.",
  params: { delay: param.cycles("How long a request is held.", { default: 10, main: true }) },
  ports: { cpu_side: port.response("Takes requests."), mem_side: port.request("Towards memory.") },
  stats: { requests: stat.counter("Count", "Requests passed on.") },
  figures: [{ label: "requests", format: "count", formula: "requests" }],
});

export class MyComponent extends Component<typeof spec> {
  static readonly spec = spec;

  // A queued port sends each packet when it is due, and deals with refusals and retries.
  private readonly above: QueuedResponsePort = new QueuedResponsePort(this, "cpu_side", {
    request: (packet) => this.passDown(packet),
    atomic: (packet) => this.params.delay * this.clock.period + this.below.port.sendAtomic(packet),
    functional: (access) => {
      // A queued packet may hold the only copy of the bytes.
      if (!this.above.queue.visit(access) && !this.below.queue.visit(access)) this.below.port.sendFunctional(access);
    },
    ranges: () => this.below.port.peerRanges(),
  });

  private readonly below: QueuedRequestPort = new QueuedRequestPort(
    this,
    "mem_side",
    { response: (packet) => this.passUp(packet), rangeChange: () => this.above.port.sendRangeChange() },
    { keepsAddressOrder: true },
  );

  /** Returning true accepts the packet. */
  private passDown(packet: Packet): boolean {
    this.stats.requests.value++;
    this.below.requestAt(packet, this.dueAfter(this.params.delay, packet));
    return true;
  }

  private passUp(packet: Packet): boolean {
    this.above.respondAt(packet, this.dueAfter(0, packet));
    return true;
  }

  /** Whoever keeps a packet spends the delays that crossbars have added to it. */
  private dueAfter(cycles: number, packet: Packet): Tick {
    return this.clock.edge(cycles) + packet.takeDelays();
  }

  /** Draining, the watchdog and the debugger read this. */
  override heldPackets(): HeldPacket[] {
    return [...this.below.queue.heldPackets(), ...this.above.queue.heldPackets()];
  }

  /** Shown in the debugger. */
  override inspect(): View[] {
    return [this.below.queue.view(), this.above.queue.view()];
  }
}
