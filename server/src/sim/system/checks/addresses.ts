import { formatAddress, formatSize } from "../../declare/units";
import {
  ALL_ADDRESSES,
  anyContains,
  formatRange,
  RangeMatcher,
  shareCount,
  stripeOf,
  UNBOUNDED,
} from "../../ports/address-range";
import type { AddrRange } from "../../ports/address-range";
import type { SystemGraph } from "../graph";
import type { ResolvedNode } from "../resolved";
import { joinWords } from "./reporter";
import type { Reporter } from "./reporter";

const MOST_STRIPES_TRIED = 4096;

/** Two ranges with the same scheme split the same addresses in the same way. */
const schemeOf = ({ masks, modulo }: AddrRange): string => `${masks ?? ""} ${modulo?.stripe} ${modulo?.ways}`;

/** Addresses that between them meet every stretch and every share of some ranges. */
function telltales(ranges: readonly AddrRange[]): number[] {
  const edges = new Set(ranges.flatMap(({ start, end }) => (end < UNBOUNDED ? [start, end] : [start])));
  const offsets = new Set([0]);
  for (const range of new Map(ranges.map((each) => [schemeOf(each), each])).values()) {
    const strides = range.masks?.map((mask) => stripeOf({ ...range, masks: [mask] })) ?? [];
    const earlier = [...offsets];
    for (let share = 1; share < shareCount(range) && offsets.size < MOST_STRIPES_TRIED; share++) {
      const step = range.modulo
        ? share * range.modulo.stripe
        : strides.reduce((sum, stride, bit) => sum + ((share >> bit) & 1) * stride, 0);
      for (const offset of earlier) offsets.add(offset + step);
    }
  }
  return [...edges].flatMap((edge) => [...offsets].map((offset) => edge + offset)).sort((a, b) => a - b);
}

const matchers = (ranges: readonly AddrRange[]): RangeMatcher[] => ranges.map((range) => new RangeMatcher(range));

/** An address in `wanted` that is not in `served`. */
export function firstUnserved(wanted: readonly AddrRange[], served: readonly AddrRange[]): number | undefined {
  const [want, serve] = [matchers(wanted), matchers(served)];
  return telltales([...wanted, ...served]).find(
    (address) => anyContains(want, address) && !anyContains(serve, address),
  );
}

export function checkAddresses(reporter: Reporter): void {
  const errorsBefore = reporter.faulty.size;
  const routers = reporter.graph.nodesWithPorts.filter((node) => reporter.graph.linksFrom(node).length > 0);
  const caches = routers.filter((node) => reporter.graph.spec(node).category === "cache");
  for (const node of caches) checkBankStripe(node, reporter);
  if (reporter.faulty.size > errorsBefore) return;
  for (const node of routers) checkOverlaps(node, reporter);
  // A doubled share is also a missing one.
  if (reporter.faulty.size > errorsBefore) return;
  checkShares(reporter);
  const narrowCaches = new Set(caches.filter((node) => isNarrowCache(reporter.graph, node)));
  const senders = new Set([...narrowCaches].flatMap((cache) => reporter.graph.above(cache)));
  for (const node of routers) if (senders.has(node)) checkCacheRanges(node, narrowCaches, reporter);
}

function checkBankStripe(node: ResolvedNode, reporter: Reporter): void {
  const { graph } = reporter;
  const fine = graph
    .spec(node)
    .ranges?.(graph.context(node))
    ?.find((range) => stripeOf(range) < graph.lineSize);
  if (fine === undefined) return;
  const [stripe, line] = [stripeOf(fine), graph.lineSize].map((bytes) => formatSize(bytes));
  const text = `banks interleave every ${stripe}, so one ${line} line would lie in several; make the stripe ${line} or more`;
  reporter.report("bank-stripe", node, text, { param: settingOf(graph, node, fine).param });
}

interface Claim {
  by: ResolvedNode;
  range: AddrRange;
  scheme: string;
}

function sharedAddress(a: Claim, b: Claim): number | undefined {
  if (a.range.start >= b.range.end || b.range.start >= a.range.end) return undefined;
  if (a.scheme === b.scheme && (a.range.match ?? 0) !== (b.range.match ?? 0)) return undefined;
  const both = matchers([a.range, b.range]);
  return telltales([a.range, b.range]).find((address) => both.every((matcher) => matcher.contains(address)));
}

/** The node, or part of it, whose parameter holds a range. */
function settingOf(graph: SystemGraph, by: ResolvedNode, range: AddrRange): { node: ResolvedNode; param?: string } {
  for (const node of [by, ...graph.allBelow(by)].flatMap((next) => [
    next,
    ...graph.nodes.filter((part) => graph.owner(part) === next),
  ])) {
    const param = Object.keys(node.params).find((name) => [node.params[name]].flat().includes(range));
    if (param !== undefined) return { node, param };
  }
  return { node: by };
}

function checkOverlaps(router: ResolvedNode, reporter: Reporter): void {
  const { graph } = reporter;
  if (graph.linksFrom(router).length < 2) return;
  const links = graph.linksFrom(router).filter((link) => graph.spec(router).ports[link.from.port].vector);
  if (links.length < 2 || graph.linksTo(router).length === 0) return;
  const claims = links.map((link) => {
    const by = graph.node(link.to.node);
    return graph.ranges(by).map((range): Claim => ({ by, range, scheme: schemeOf(range) }));
  });
  const earlier: Claim[] = [];
  for (const own of claims) {
    for (const claim of own) {
      const other = earlier.find((candidate) => sharedAddress(candidate, claim) !== undefined);
      if (other !== undefined) return reportOverlap(router, other, claim, reporter);
    }
    earlier.push(...own);
  }
}

function reportOverlap(router: ResolvedNode, first: Claim, second: Claim, reporter: Reporter): void {
  const { graph } = reporter;
  const { start, end } = second.range;
  const { node, param } = settingOf(graph, second.by, second.range);
  const isWhole = shareCount(first.range) === 1 && shareCount(second.range) === 1;
  const overlap = isWhole
    ? formatRange({ start: Math.max(first.range.start, start), end: Math.min(first.range.end, end) })
    : `${formatAddress(sharedAddress(first, second)!)}, in ${formatRange(second.range)}`;
  const after = { start: first.range.end, end: first.range.end + end - start };
  const fixes =
    param !== undefined && isWhole && after.end < UNBOUNDED ? [{ param, value: formatRange(after) }] : undefined;
  const text = `claims ${overlap}, as ${graph.shortName(first.by)} does, so ${graph.shortName(router)} cannot choose between them`;
  reporter.report("address-overlap", node, text, { param, fixes });
}

const isMemory = (graph: SystemGraph, node: ResolvedNode): boolean =>
  graph.linksFrom(node).length === 0 && graph.linksTo(node).length > 0;

function checkShares(reporter: Reporter): void {
  const { graph } = reporter;
  const claims = graph.nodesWithPorts
    .filter((node) => isMemory(graph, node))
    .flatMap((by) => graph.ranges(by).map((range) => ({ by, range })));
  const sets = new Map<string, typeof claims>();
  for (const claim of claims.filter(({ range }) => shareCount(range) > 1)) {
    const key = `${claim.range.start} ${claim.range.end} ${schemeOf(claim.range)}`;
    sets
      .set(key, sets.get(key) ?? [])
      .get(key)!
      .push(claim);
  }
  for (const members of sets.values()) {
    const [{ by, range }] = members;
    const held = new Set(members.map((member) => member.range.match));
    const missing = Array.from({ length: shareCount(range) }, (_, share) => share).filter((share) => !held.has(share));
    const span = { start: range.start, end: range.end };
    if (
      missing.length === 0 ||
      firstUnserved(
        [span],
        claims.map((claim) => claim.range),
      ) === undefined
    )
      continue;
    const { node, param } = settingOf(graph, by, range);
    const text = `${formatRange(span)} is split into ${shareCount(range)} shares, but no memory has match = ${joinWords(missing.map(String))}`;
    reporter.report("interleave-incomplete", node, text, { param });
  }
}

function isNarrowCache(graph: SystemGraph, node: ResolvedNode): boolean {
  const { ranges } = graph.spec(node);
  if (ranges === undefined) return false;
  return !(ranges(graph.context(node)) ?? [ALL_ADDRESSES]).some(
    (range) => range.start === 0 && range.end >= UNBOUNDED && shareCount(range) === 1,
  );
}

function checkCacheRanges(sender: ResolvedNode, narrowCaches: ReadonlySet<ResolvedNode>, reporter: Reporter): void {
  const { graph } = reporter;
  const links = graph.linksFrom(sender);
  for (const port of new Set(links.map((link) => link.from.port))) {
    const choices = links.filter((link) => link.from.port === port).map((link) => graph.node(link.to.node));
    const cache = choices.find((node) => narrowCaches.has(node));
    if (cache === undefined || links.some((link) => graph.spec(sender).ports[link.from.port].namedOnly)) continue;
    // What is sent here has been narrowed already.
    if ([sender, ...graph.allAbove(sender)].some((node) => narrowCaches.has(node))) continue;
    const memories = graph.allBelow(cache).filter((node) => isMemory(graph, node));
    const lost = firstUnserved(
      memories.flatMap((node) => graph.ranges(node)),
      choices.flatMap((node) => graph.ranges(node)),
    );
    if (lost === undefined) continue;
    const ranges = graph.ranges(cache);
    const { param } = settingOf(graph, cache, ranges[0]);
    const text =
      `it takes only ${joinWords(ranges.map(formatRange)) || "no address"}, ` +
      `so ${graph.shortName(sender)} cannot reach the memory at ${formatAddress(lost)}`;
    reporter.report("cache-range-gap", cache, text, {
      param,
      fixes: param && choices.length === 1 ? [{ param, value: "0.." }] : undefined,
    });
  }
}
