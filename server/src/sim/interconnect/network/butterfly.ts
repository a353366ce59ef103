import { notState } from "../../kernel/snapshot";
import { butterflyShape } from "./butterfly-shape";
import type { ButterflyShape } from "./butterfly-shape";
import type { Message } from "./message";
import { Network } from "./network";
import { butterflySpec } from "./specs";

/** Books whole routes through a butterfly, a cycle at a time. */
export class RouteBook {
  /** The channels of the route found last. */
  readonly route: Int32Array;
  readonly use: Float64Array<ArrayBuffer>;
  private readonly takenIn: Float64Array;
  /** By node, then ordinary stage. Working them out takes four divisions for each stage of each attempt. */
  private readonly sourceParts: Int32Array;
  private readonly destinationParts: Int32Array;

  constructor(private readonly shape: ButterflyShape) {
    this.route = new Int32Array(shape.stages + 1);
    this.use = new Float64Array(shape.channels);
    this.takenIn = new Float64Array(shape.channels).fill(-1);
    const { nodes, digits } = shape;
    const table = (part: (stage: number, node: number) => number): Int32Array =>
      notState(
        Int32Array.from({ length: nodes * digits }, (_, at) => part((at % digits) + 1, Math.floor(at / digits))),
      );
    this.sourceParts = table((stage, node) => shape.sourcePart(stage, node));
    this.destinationParts = table((stage, node) => shape.destinationPart(stage, node));
  }

  /** Takes the first route between two nodes that is wholly free in this cycle, if there is one. */
  book(source: number, destination: number, cycle: number): boolean {
    const { shape, takenIn, route } = this;
    // Most losers want a busy destination, which one look finds out.
    if (takenIn[shape.channels - shape.nodes + destination] === cycle || takenIn[source] === cycle) return false;
    route[0] = source;
    if (!this.search(1, source, destination, cycle)) return false;
    for (let set = 0; set < route.length; set++) {
      takenIn[route[set]] = cycle;
      this.use[route[set]]++;
    }
    return true;
  }

  private search(set: number, position: number, destination: number, cycle: number): boolean {
    const { shape, takenIn, route } = this;
    if (set > shape.extraStages) {
      const { digits } = shape;
      for (let stage = 0; stage < digits; stage++) {
        const channel =
          this.sourceParts[position * digits + stage] + this.destinationParts[destination * digits + stage];
        route[set + stage] = channel;
        if (takenIn[channel] === cycle) return false;
      }
      return true;
    }
    const firstLabel = position - (position % shape.radix);
    for (let label = firstLabel; label < firstLabel + shape.radix; label++) {
      route[set] = set * shape.nodes + label;
      if (takenIn[route[set]] !== cycle && this.search(set + 1, shape.entryOf(set, label), destination, cycle))
        return true;
    }
    return false;
  }
}

export class Butterfly extends Network<typeof butterflySpec> {
  static readonly spec = butterflySpec;

  private readonly shape = notState(butterflyShape(this.params));
  private readonly routes = new RouteBook(this.shape);
  private readonly nodeOf = Int32Array.from(this.transport.isBlocked, (_, index) =>
    index < this.firstBank ? this.attachments[index].core : this.shape.nodeOfBank(index - this.firstBank),
  );
  readonly transferCycles =
    this.shape.stages * this.params.switchDelay + (this.shape.stages + 1) * this.params.transferDelay;
  override channelUse = this.routes.use;

  claim(message: Message, cycle: number): boolean {
    return this.routes.book(this.nodeOf[message.source], this.nodeOf[message.destination], cycle);
  }

  describeChannels(): string[] {
    return [
      ...Array.from(this.nodeOf, (node, index) => `Interface ${index}: ${this.peerName(index)}, node ${node}`),
      ...this.shape.wiring().map(({ channel, set, label }) => `Channel ${channel}: set ${set}, label ${label}`),
    ];
  }
}
