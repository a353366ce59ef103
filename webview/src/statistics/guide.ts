import { h, prose } from "../dom";
import { disclosure } from "../widgets/parts";

export const NAN_MEANING = "Not a number: zero was divided by zero, as in the mean latency of no misses.";
export const INF_MEANING = "Infinite: something was divided by zero.";

const POINTS = [
  ["nan and inf", "come from dividing by zero: `nan` is the mean or rate of something that never happened."],
  [
    "A zero or a missing line",
    "can mean “not counted”. Counts by requestor leave their zeros out, and an atomic run counts no waiting.",
  ],
  [
    "A reset",
    "zeroes counters and histograms. It leaves the caches' contents, `finalTick`, `simInsts`, `simOps`, and levels " +
      "that describe the present, such as a peak bandwidth.",
  ],
  [
    "Demand, overall and MSHR",
    "counts differ. `demand…` counts reads and writes; `overall…` adds prefetches from above; neither counts " +
      "writebacks or upgrades. `…MshrHits` are misses merged into an earlier one, and `…MshrMisses` those sent down.",
  ],
  [
    "Latencies",
    "start in different places. A requestor's runs from making a request to its response; a cache's miss latency " +
      "from the miss's arrival to its response; a memory's from its queue to the last byte.",
  ],
  ["A tick", "is a picosecond. A cycle is one of the component's own clock."],
];

export function readingGuide(): HTMLElement {
  const points = POINTS.map(([subject, text]) => h("p", null, h("b", null, subject), " ", prose(text)));
  return disclosure("How to read these", h("div", { class: "guide" }, points));
}
