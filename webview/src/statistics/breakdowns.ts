// Statistics that are parts of a whole, and so are best read together.
import type { StatRecord } from "../../../server/src/sim/stats/records";
import { prose } from "../dom";
import { compact, share, time } from "../results/format";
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
  const [queue, bus] = [stat("avgQLat"), stat("avgBusLat")];
  const marks = [
    { label: "Queueing, row changes and refresh", value: queue },
    { label: "Column access", value: stat("avgMemAccLat") - queue - bus },
    { label: "Data on the bus", value: bus },
  ];
  const note =
    "From its arrival in the controller's queue to its last byte. Interconnects above add to this; writes are answered on arrival.";
  return hasAny(marks) && card("Where a read's time goes", note, breakdown(marks, time));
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
  return { label: words.replace(/^./, (letter) => letter.toUpperCase()).replace(/\bmshr/i, "MSHR"), value };
}

/** By the last part of the statistic's name. */
const CARDS = new Map<string, CardMaker>([
  ["pfIssued", prefetches],
  ["avgQLat", memoryLatency],
  ["blockedCycles", divided("Why it blocked")],
  ["transDist", ranked("Packets by command")],
]);

export function breakdownCards(run: OpenRun, records: StatRecord[]): HTMLElement[] {
  return records.flatMap((record) => {
    const dot = record.name.lastIndexOf(".") + 1;
    const sibling: Sibling = (name) => run.recorded.line(record.name.slice(0, dot) + name) ?? 0;
    return CARDS.get(record.name.slice(dot))?.(record, sibling) || [];
  });
}
