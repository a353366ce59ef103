// Statistics that are parts of a whole, and so are best read together.
import { groupBy } from "../../../server/src/formats/results/order";
import type { TopologyNode } from "../../../server/src/protocol/topology";
import type { StatRecord } from "../../../server/src/sim/stats/records";
import { prose } from "../dom";
import { capitalised } from "../results/figures";
import { compact, share, shortName, time } from "../results/format";
import type { OpenRun } from "../results/open-run";
import { breakdown, ranking } from "../widgets/bars";
import type { Mark } from "../widgets/bars";
import { card } from "../widgets/parts";

/** A statistic beside the one that called for the card, or 0. */
type Sibling = (name: string) => number;
type CardMaker = (record: StatRecord, sibling: Sibling) => HTMLElement | false;

const marksOf = (record: StatRecord): Mark[] =>
  record.kind === "vector" ? record.entries.map(([label, value]) => ({ label, value })) : [];

const hasAny = (marks: Mark[]): boolean => marks.some(({ value }) => value > 0);

function prefetches(_: StatRecord, stat: Sibling): HTMLElement | false {
  const present = stat("pfHitInCache") + stat("pfHitInWB");
  const known = [
    { label: "Useful", value: stat("pfUseful"), hint: "A request found the prefetched line." },
    { label: "Evicted unused", value: stat("pfUnused") },
    { label: "Redundant: the line was here", value: present },
    { label: "Late: a miss was already fetching it", value: stat("pfHitInMSHR") },
  ];
  const rest = stat("pfIssued") - known.reduce((sum, { value }) => sum + value, 0);
  const marks = [
    ...known,
    { label: "Still here, or joined on the way", value: Math.max(0, rest) },
    {
      label: "Dropped before issue",
      value: stat("pfBufferHit") + stat("pfInCache") + stat("pfRemovedDemand") + stat("pfRemovedFull"),
    },
  ];
  const note =
    `Asked for by this cache's own prefetcher. Accuracy, useful over issued, is ${share(stat("accuracy"))}. ` +
    `Coverage, useful over useful and remaining misses, is ${share(stat("coverage"))}.`;
  return hasAny(marks) && card("What became of the prefetches", note, breakdown(marks, compact));
}

function memoryLatency(_: StatRecord, stat: Sibling): HTMLElement | false {
  // gem5 has no count of the device's own time, and puts the opening of rows with the queueing.
  const isOurs = stat("avgDeviceLat") > 0;
  const [queue, bus] = [stat(isOurs ? "avgWaitLat" : "avgQLat"), stat("avgBusLat")];
  const marks = [
    { label: isOurs ? "Queueing and refresh" : "Queueing, refresh and row changes", value: queue },
    { label: isOurs ? "In the device" : "Column access", value: stat("avgMemAccLat") - queue - bus },
    { label: "On the data bus", value: bus },
  ];
  const write = stat("avgWriteLat") > 0 ? `; its data lands ${time(stat("avgWriteLat"))} later` : "";
  const note = `From the controller's queue to the last byte. A write is answered on arrival${write}.`;
  return hasAny(marks) && card("Where a read's time goes", note, breakdown(marks, time));
}

/** Several vectors added up, label by label. */
function added(records: StatRecord[]): Mark[] {
  const alike = groupBy(records.flatMap(marksOf), ({ label }) => label);
  return alike.map((marks) => ({ label: marks[0].label, value: marks.reduce((sum, { value }) => sum + value, 0) }));
}

/** The functions that missed in some caches. Each process counts its own, under the cache's name. */
export function missesByFunction({ records }: OpenRun, caches: TopologyNode[], title: string): HTMLElement[] {
  const names = new Set(caches.map(({ path }) => shortName(path)));
  const cacheOf = ({ name }: StatRecord): string => /\.misses\.(.+)\.byFunction$/.exec(name)?.[1] ?? "";
  const marks = added(records.filter((record) => record.name.endsWith(".byFunction") && names.has(cacheOf(record))));
  return hasAny(marks) ? [card(title, null, ranking(marks, compact))] : [];
}

/** What the rename slots of some out-of-order cores were spent on. */
export function cycleBreakdown({ records }: OpenRun, cores: TopologyNode[], title: string): HTMLElement[] {
  const names = new Set(cores.map(({ path }) => `${path}.topDown.slots`));
  const slots = records.filter(({ name }) => names.has(name));
  const marks = added(slots).map(inWords);
  return hasAny(marks)
    ? [
        card(
          title,
          "Each slot in which an operation could have been renamed, by what it was used for or lost to.",
          breakdown(marks, compact),
        ),
      ]
    : [];
}

const divided =
  (title: string): CardMaker =>
  (record) =>
    hasAny(marksOf(record)) && card(title, prose(record.doc), breakdown(marksOf(record).map(inWords), compact));

const ranked =
  (title: string): CardMaker =>
  (record) =>
    hasAny(marksOf(record)) && card(title, prose(record.doc), ranking(marksOf(record), compact));

/** `no_mshrs` and `frontEnd` as words. */
function inWords({ label, value }: Mark): Mark {
  const words = label.replaceAll("_", " ").replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (letter) => ` ${letter.toLowerCase()}`);
  return { label: capitalised(words).replace(/\bmshr/i, "MSHR"), value };
}

/** By the end of the statistic's name, in the order in which the cards come. */
const CARDS: [ending: string, make: CardMaker][] = [
  ["topDown.detail", ranked("The cycles in detail")],
  ["mispredicted.byFunction", ranked("Mispredictions by function")],
  ["mispredicted.worstBranches", ranked("The hardest branches")],
  ["committedInstType", ranked("Instruction mix")],
  ["pfIssued", prefetches],
  ["blockedCycles", divided("Why it blocked")],
  ["avgQLat", memoryLatency],
  ["transDist", ranked("Packets by command")],
];

export function breakdownCards(run: OpenRun, records: StatRecord[]): HTMLElement[] {
  return CARDS.flatMap(([ending, make]) =>
    records
      .filter(({ name }) => name.endsWith(`.${ending}`))
      .flatMap((record) => {
        const group = record.name.slice(0, record.name.lastIndexOf("."));
        return make(record, (name) => run.recorded.line(`${group}.${name}`) ?? 0) || [];
      }),
  );
}
