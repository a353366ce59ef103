import { param } from "../declare/params";
import type { NodeContext, Rule, Values } from "../declare/spec";
import { formatSize, isPowerOfTwo, nearestPowerOfTwo } from "../declare/units";
import { interleaved, shareCount } from "../ports/address-range";
import type { AddrRange } from "../ports/address-range";
import type { ResolvedNode } from "../system/resolved";

/** How an array of memories behind one interconnect shares its range. */
export const channelParams = {
  channel_stripe: param.size(
    "In an array of channels, the bytes that go to one channel before the next takes over. " +
      "Unset, it is a cache line, or a row under the `RoRaBaChCo` mapping.",
    { optional: true, max: 2 ** 40 },
  ),
  channel_xor_bit: param.count(
    "In an array of channels, XORs the channel number with the address bits from this one up, so that " +
      "power-of-two strides still spread over all channels. 20 is usual; 0 is plain interleaving.",
    { default: 0, min: 0, max: 44 },
  ),
};

type ChannelContext = NodeContext<Values<typeof channelParams>>;

/**
 * Narrows the range of `memory` to channel `index` of `count`.
 * Members that were given spans or shares of their own are left as they are.
 */
export function takeChannel(
  { node, params, graph }: ChannelContext,
  memory: ResolvedNode,
  index: number,
  count: number,
  defaultStripe = graph.lineSize,
): void {
  const range = memory.params.range as AddrRange;
  const sameSpan = (other: AddrRange): boolean => other.start === range.start && other.end === range.end;
  const sharers = (): ResolvedNode[] =>
    graph.below(graph.above(node)[0]).filter((peer) => graph.ranges(peer).some(sameSpan));
  if (shareCount(range) > 1 || ("range" in memory.set && sharers().length < count)) return;
  // A stripe that is no power of two is reported by its own rule, and must not set off others.
  const stripe = nearestPowerOfTwo(params.channel_stripe ?? defaultStripe);
  const share = interleaved(range, stripe, count, index);
  const hashFrom = 2 ** params.channel_xor_bit;
  if (share.masks !== undefined && hashFrom >= stripe * count) {
    share.masks = share.masks.map((mask, bit) => mask + hashFrom * 2 ** bit);
  }
  memory.params.range = share;
}

export const channelRules: Rule<Values<typeof channelParams>>[] = [
  {
    code: "channel-stripe",
    severity: "error",
    doc: "A stripe is a power of two, since address bits select the channel.",
    check({ params: { channel_stripe: stripe }, report }) {
      if (stripe === null || isPowerOfTwo(stripe)) return;
      report(`channel_stripe is ${stripe}B, but must be a power of two`, {
        param: "channel_stripe",
        fixes: [{ param: "channel_stripe", value: formatSize(nearestPowerOfTwo(stripe)) }],
      });
    },
  },
  {
    code: "channel-hash",
    severity: "error",
    doc: "XOR hashing needs a power-of-two number of channels, and address bits above those that select the channel.",
    check({ node, params: { channel_xor_bit: bit }, graph, report }) {
      const range = graph.ranges(node).find((candidate) => shareCount(candidate) > 1);
      if (bit === 0 || range === undefined) return;
      const param = "channel_xor_bit";
      if (range.masks === undefined) {
        report(`${param} needs a power-of-two number of channels, but there are ${shareCount(range)}`, {
          param,
          fixes: [{ param, value: "0" }],
        });
      } else if (range.masks.every(isPowerOfTwo)) {
        const lowest = Math.log2(Math.max(...range.masks)) + 1;
        report(`${param} is ${bit}, but must be at least ${lowest}, above the bits that select the channel`, {
          param,
          fixes: [{ param, value: String(Math.max(20, lowest)) }],
        });
      }
    },
  },
];
