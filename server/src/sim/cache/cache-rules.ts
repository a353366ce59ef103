import type { Rule } from "../declare/spec";
import { formatSize, isPowerOfTwo, KiB, MiB } from "../declare/units";

interface Checked {
  size: number;
  assoc: number;
  indexing_policy: string;
  clusivity: string;
  is_read_only: boolean;
}

const MOST_LINES = 2 ** 24;

/** A size that can be pasted into a description. */
function exactSize(bytes: number): string {
  if (bytes % MiB === 0) return `${bytes / MiB}MiB`;
  return bytes % KiB === 0 ? `${bytes / KiB}KiB` : `${bytes}B`;
}

export const cacheRules: Rule<Checked>[] = [
  {
    code: "cache-geometry",
    severity: "error",
    doc: "The number of sets, size / (ways × line size), must be a power of two. The number of ways need not be.",
    check({ params: { size, assoc, indexing_policy }, graph, report }) {
      const setBytes = assoc * graph.lineSize;
      const sets = size / setBytes;
      const fewest = indexing_policy === "skewed" ? 4 : 1;
      if (!isPowerOfTwo(graph.lineSize) || (isPowerOfTwo(sets) && sets >= fewest)) return;
      const near = [Math.floor, Math.ceil].map((round) => Math.max(fewest, 2 ** round(Math.log2(sets))) * setBytes);
      const sizes = [...new Set(near)].sort((a, b) => Math.abs(a - size) - Math.abs(b - size)).map(exactSize);
      const rule = sets < fewest ? `it needs at least ${fewest}` : "that must be a power of two";
      const shape = `${exactSize(size)} in ${assoc} ways of ${graph.lineSize}B lines`;
      report(`${shape} makes ${Number(sets.toFixed(2))} sets, but ${rule}; try ${sizes.join(" or ")}`, {
        param: "size",
        fixes: sizes.map((value) => ({ param: "size", value })),
      });
    },
  },
  {
    code: "cache-lines",
    severity: "error",
    doc: "One cache may have at most 2^24 lines.",
    check({ params: { size }, graph: { lineSize }, report }) {
      if (size / lineSize <= MOST_LINES) return;
      const most = formatSize(MOST_LINES * lineSize);
      report(`${formatSize(size)} is past the limit of ${MOST_LINES} lines, which is ${most} of ${lineSize}B lines`, {
        param: "size",
      });
    },
  },
  {
    code: "read-only-data-cache",
    severity: "error",
    doc: "A read-only cache cannot serve a core's stores.",
    check({ node, params, graph, report }) {
      if (!params.is_read_only || graph.linksTo(node)[0]?.from.port !== "dcache_port") return;
      report("is_read_only is true, but it is on a core's dcache_port", {
        param: "is_read_only",
        fixes: [{ param: "is_read_only", value: "false" }],
      });
    },
  },
  {
    code: "exclusive-unfed",
    severity: "hint",
    doc: "A mostly exclusive cache fills from writebacks, so it sees clean lines only if the caches above send them.",
    check({ node, params, graph, report }) {
      if (params.clusivity !== "mostly_excl") return;
      const nearest = graph.allAbove(node).find((above) => graph.isA(above, "BaseCache"));
      if (nearest === undefined || nearest.params.writeback_clean === true) return;
      report(
        `it is mostly_excl, but ${graph.shortName(nearest)} has writeback_clean false, so only dirty lines reach it`,
        {
          param: "clusivity",
          fixes: [{ node: nearest.path, param: "writeback_clean", value: "true" }],
        },
      );
    },
  },
];
