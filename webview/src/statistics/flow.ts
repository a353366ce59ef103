import type { Readings } from "../../../server/src/formats/results/figures";
import { breakable, h } from "../dom";
import type { Child } from "../dom";
import type { Family } from "../results/families";
import { compact } from "../results/format";
import { disclosure, section, table } from "../widgets/parts";

const COLUMNS = [
  ["Accesses", "demandAccesses", "Reads and writes that arrived from above."],
  ["Misses", "demandMisses", "Those that did not find their line ready for them."],
  ["Merged", "demandMshrHits", "Misses that joined an MSHR already fetching their line, and went no further."],
  ["Sent down", "demandMshrMisses", "Misses that opened an MSHR. These are the accesses of the level below."],
  ["Writebacks", "writebacks", "Lines that left with their data. The level below does not count them as accesses."],
] as const;

const EXPLANATION =
  "Each level's accesses are what the levels above sent down: their misses less those merged into a fetch " +
  "under way or answered by another core's cache, plus their prefetches. A store that misses arrives below as a read for ownership (ReadExReq), " +
  "and its data only later, as a writeback.";

/** How one level's misses become the next one's accesses. */
export function missFlow(families: Family[], readings: Readings): Child {
  const total = ({ members }: Family, stat: string): number =>
    members.reduce((sum, { path }) => sum + (readings.line(`${path}.${stat}::total`) ?? 0), 0);
  const caches = families.filter((family) => total(family, "demandAccesses") > 0);
  if (caches.length === 0) return null;
  const instructions = families
    .flatMap(({ members }) => members)
    .reduce((sum, { path }) => sum + (readings.line(`${path}.commitStats0.numInsts`) ?? 0), 0);
  const perInstruction = {
    title: "MPKI",
    isNumber: true,
    hint: "This cache's demand misses for each thousand instructions of all the cores.",
  };
  const columns = [
    { title: "Cache" },
    ...COLUMNS.map(([title, , hint]) => ({ title, hint, isNumber: true })),
    ...(instructions > 0 ? [perInstruction] : []),
  ];
  const rows = caches.map((cache) => [
    breakable(cache.name),
    ...COLUMNS.map(([, stat]) => compact(total(cache, stat))),
    ...(instructions > 0 ? [compact((1000 * total(cache, "demandMisses")) / instructions)] : []),
  ]);
  const rules = caches.map(({ name, members: [{ rules }] }) => rules && h("p", null, h("b", null, name), `: ${rules}`));
  return section(
    "Where the misses go",
    table(columns, rows),
    h("p", { class: "muted" }, EXPLANATION),
    disclosure("Inclusion and coherence at each level", h("div", { class: "guide" }, rules)),
  );
}
