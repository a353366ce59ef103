import { formatAddress, formatExactTime } from "../../declare/units";
import type { Tick } from "../../kernel/events";
import type { Int } from "../../kernel/numbers";
import { groupView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { packetView } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import type { Bank } from "./banks";
import type { Media } from "./media";

/** The part of a request that one column command serves. Bursts are reused. */
export class Burst {
  /** The read that waits for it. A write was answered on arrival. */
  packet: Packet | null = null;
  /** One of several for its packet, whose trail then ends with the number still to finish. */
  isPiece = false;
  // Fields that start from NaN are stored as doubles from the first use.
  address: Int = NaN;
  size = 0;
  requestor = 0;
  row: Int = NaN;
  arrivedAt: Tick = NaN;
  /** Order of arrival at the controller. */
  serial = NaN;
  /** When NVM has the data in its buffer; Infinity until the read is started. */
  fetchedAt: Tick = NaN;
  /** What the device itself needs for it, were nothing in its way. */
  deviceTime: Tick = NaN;
  dataEnd: Tick = NaN;
  older: Burst | null = null;
  /** The next in its rank's queue, in flight or in the pool. */
  newer: Burst | null = null;
  nextInBank: Burst | null = null;

  constructor(
    public media: Media,
    public bank: Bank,
  ) {}
}

export function burstView(name: string, burst: Burst): View {
  const { address, size, bank, row, packet } = burst;
  const summary = `${formatAddress(address)} (${size}B): bank ${bank.index}, row ${row}`;
  const view = groupView(name, summary, () => [
    valueView("requestor", burst.media.sim.requestors[burst.requestor].name),
    valueView("arrived", formatExactTime(burst.arrivedAt)),
    valueView("rank", bank.rank),
    valueView("row is open", bank.openRow === row),
    ...(packet === null ? [] : [packetView("packet", packet)]),
  ]);
  return { ...view, address };
}

export function older(a: Burst | null, b: Burst | null): Burst | null {
  return a === null || (b !== null && b.serial < a.serial) ? b : a;
}

/** A list that is linked through `newer`, as an array. */
export function burstsFrom(first: Burst | null): Burst[] {
  const bursts: Burst[] = [];
  for (let burst = first; burst !== null; burst = burst.newer) bursts.push(burst);
  return bursts;
}
