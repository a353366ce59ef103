import type { Int } from "../../kernel/numbers";

export interface ButterflyOptions {
  cores: number;
  banks: number;
  radix: Int;
  banksPerNode: number;
  extraStages: Int;
}

/** A channel's ends. Column 0 is the inputs, columns 1 to `stages` the switches, and the last one the outputs. */
export interface ChannelEnds {
  channel: number;
  /** It leaves this column and enters the next. */
  set: number;
  label: number;
  /** The node or switch, within its column, at each end. */
  from: number;
  to: number;
}

/** The wiring of a k-ary n-fly with optional extra stages in front. A channel's number is `set * nodes + label`. */
export class ButterflyShape {
  /** Digits in a node's number, which is also the number of ordinary stages. */
  readonly digits: number;
  readonly nodes: Int;
  readonly stages: number;
  readonly channels: number;
  readonly radix: number;
  readonly extraStages: number;
  private readonly firstBankNode: number;
  private readonly banksPerNode: number;
  private readonly powers: Int32Array;

  constructor({ cores, banks, radix, banksPerNode, extraStages }: ButterflyOptions) {
    const bankNodes = Math.ceil(banks / banksPerNode);
    let digits = 1;
    while (radix ** digits < cores + bankNodes) digits++;
    this.digits = digits;
    this.radix = radix;
    this.extraStages = extraStages;
    this.banksPerNode = banksPerNode;
    this.nodes = radix ** digits;
    this.stages = digits + extraStages;
    this.channels = (this.stages + 1) * this.nodes;
    this.firstBankNode = this.nodes - bankNodes;
    this.powers = Int32Array.from({ length: digits + 1 }, (_, digit) => radix ** digit);
  }

  nodeOfBank(bank: number): number {
    return this.firstBankNode + Math.floor(bank / this.banksPerNode);
  }

  /**
   * The channel that leaves ordinary stage `stage` (from 1) is the sum of two parts: this one, for the node at which a
   * message entered the first such stage, and `destinationPart`.
   */
  sourcePart(stage: number, source: number): number {
    return (source % this.powers[this.digits - stage + 1]) - (source % this.radix);
  }

  destinationPart(stage: number, destination: number): number {
    const below = this.powers[this.digits - stage];
    const unsettled = destination % (below * this.radix);
    return (this.extraStages + stage) * this.nodes + destination - unsettled + Math.floor(unsettled / below);
  }

  /** Where a channel's wire enters the next column. */
  entryOf(set: Int, label: Int): number {
    if (set === 0 || set === this.stages) return label;
    const place = this.powers[set <= this.extraStages ? set : this.stages - set];
    const lowest = label % this.radix;
    const other = ((label / place) | 0) % this.radix;
    return label + (other - lowest) + (lowest - other) * place;
  }

  wiring(): ChannelEnds[] {
    return Array.from({ length: this.channels }, (_, channel) => {
      const set = Math.floor(channel / this.nodes);
      const label = channel % this.nodes;
      const from = set === 0 ? label : Math.floor(label / this.radix);
      const to = set === this.stages ? label : Math.floor(this.entryOf(set, label) / this.radix);
      return { channel, set, label, from, to };
    });
  }
}

/** The shape of a resolved Butterfly, from its parameters. */
export function butterflyShape(params: Record<string, unknown>): ButterflyShape {
  return new ButterflyShape(params as unknown as ButterflyOptions);
}
