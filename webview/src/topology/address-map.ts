import { spaced } from "../../../server/src/protocol/labels";
import type { MappedRange, Topology } from "../../../server/src/protocol/topology";
import { formatAddress, formatSize } from "../../../server/src/sim/declare/units";
import { shareCount, stripeOf, UNBOUNDED } from "../../../server/src/sim/ports/address-range";
import { h } from "../dom";
import type { Child } from "../dom";
import { namerOf } from "../results/structure";
import { link } from "../widgets/parts";

const size = (bytes: number): string => spaced(formatSize(bytes));

/** Who answers for which addresses, from the lowest up, with the holes between. */
export function addressMap(topology: Topology, select: (path: string) => void): Child {
  const ranges = topology.addressMap;
  const nameOf = namerOf(topology);
  if (ranges.length === 0) return h("p", { class: "muted" }, "No component answers for any address yet.");
  const spans = new Map<string, MappedRange[]>();
  for (const mapped of ranges.toSorted((a, b) => a.range.start - b.range.start)) {
    const key = `${mapped.range.start} ${mapped.range.end}`;
    spans.set(key, [...(spans.get(key) ?? []), mapped]);
  }
  let reached = 0;
  const rows = [...spans.values()].flatMap((sharers) => {
    const { start, end } = sharers[0].range;
    const hole = start > reached && region("hole", reached, start, "Nothing answers here");
    reached = Math.max(reached, end);
    const names = sharers.map(({ node }) => link(nameOf(node), () => select(node)));
    return [hole, region("served", start, end, h("div", { class: "row" }, names), stripes(sharers))];
  });
  return h("ol", { class: "address-map" }, rows);
}

function region(kind: string, start: number, end: number, ...content: Child[]): HTMLElement {
  const isBounded = end < UNBOUNDED;
  const span = `${formatAddress(start)} to ${isBounded ? formatAddress(end - 1) : "the end"}`;
  const heading = h("div", { class: "span" }, h("code", null, span), isBounded && h("b", null, size(end - start)));
  return h("li", { class: kind }, heading, content);
}

function stripes([{ range }]: MappedRange[]): Child {
  const ways = shareCount(range);
  if (ways === 1) return null;
  const stripe = (index: number): Child => h("span", { style: { background: `var(--series-${(index % ways) % 8})` } });
  return [
    h(
      "div",
      { class: "stripes", "aria-hidden": "true" },
      Array.from({ length: 32 }, (_, index) => stripe(index)),
    ),
    h("p", { class: "muted" }, `Interleaved ${ways} ways, ${size(stripeOf(range))} at a time`),
  ];
}
