import type { ReportDetails, Rule } from "../../declare/spec";
import { formatExactTime, formatSize, formatTime } from "../../declare/units";
import { shareCount, stripeOf } from "../../ports/address-range";
import type { ResolvedNode } from "../../system/resolved";
import { geometryOf } from "../media/geometry";
import type { DramParams } from "./dram-spec";

type TimingName = keyof DramParams & `t${Uppercase<string>}`;
type Report = (message: string, details?: ReportDetails) => void;

/** Reports, at whichever of the two the user set, a timing that is shorter than one that it includes. */
function requireAtLeast(
  { node, params, report }: { node: ResolvedNode; params: DramParams; report: Report },
  longer: TimingName,
  shorter: TimingName,
  reason: string,
): boolean {
  if (params[longer] >= params[shorter]) return true;
  const [high, low] = [params[longer], params[shorter]].map(formatExactTime);
  report(`${longer} is ${high}, but cannot be less than ${shorter} (${low}): ${reason}`, {
    param: longer in node.set ? longer : shorter,
    fixes: [{ param: longer, value: low }],
  });
  return false;
}

const IN_GROUP = "banks of one group are slower to follow each other than banks of different groups";

export const dramRules: Rule<DramParams>[] = [
  {
    code: "dram-bank-groups",
    severity: "error",
    doc: "Bank groups are of equal size, and commands within a group are at least as far apart as between groups.",
    check(context) {
      const { bank_groups_per_rank: groups, banks_per_rank: banks } = context.params;
      if (groups === 0) return;
      if (banks % groups !== 0) {
        context.report(`${banks} banks cannot be split into ${groups} equal groups`, { param: "bank_groups_per_rank" });
      }
      if (requireAtLeast(context, "tCCD_L", "tBURST", IN_GROUP))
        requireAtLeast(context, "tCCD_L_WR", "tBURST", IN_GROUP);
      requireAtLeast(context, "tRRD_L", "tRRD", IN_GROUP);
    },
  },
  {
    code: "dram-refresh",
    severity: "error",
    doc: "There must be time for work between two refreshes.",
    check({ node, params: { tREFI, tRFC, tRP }, report }) {
      if (tREFI > tRFC + 2 * tRP) return;
      const needed = formatTime(tRFC + 2 * tRP);
      report(`tREFI is ${formatTime(tREFI)}, but must exceed tRFC + 2 × tRP (${needed}), or the rank only refreshes`, {
        param: ["tREFI", "tRFC"].find((name) => name in node.set) ?? "tRP",
      });
    },
  },
  {
    code: "dram-timings",
    severity: "warning",
    doc: "Timings that no real device could have together.",
    check(context) {
      requireAtLeast(context, "tRAS", "tRCD", "a row stays open at least until it can be read");
      requireAtLeast(context, "tBURST", "tBURST_MIN", "that is the closest that bursts can be");
      requireAtLeast(context, "tBURST_MAX", "tBURST", "that is the longest that a burst can take");
    },
  },
  {
    code: "dram-speed-grade",
    severity: "warning",
    doc: "Bandwidth follows `tBURST`, so changing a preset's clock or burst length alone does not change its speed.",
    check({ node, params, graph, report }) {
      const stock = graph.catalog.presets.get(node.preset ?? "")?.values as Partial<DramParams> | undefined;
      if (stock?.tBURST === undefined || stock.tCK === undefined || stock.burst_length === undefined) return;
      const scale = (params.tCK / stock.tCK) * (params.burst_length / stock.burst_length);
      const expected = Math.round((stock.tBURST * scale * (stock.beats_per_clock ?? 2)) / params.beats_per_clock);
      if (Math.abs(params.tBURST / expected - 1) < 0.03) return;
      report(
        `tBURST is ${formatExactTime(params.tBURST)}, but with a tCK of ${formatExactTime(params.tCK)} a burst of ` +
          `${params.burst_length} takes ${formatExactTime(expected)} on ${node.preset}; ` +
          "tCK is the period of the clock, not of a transfer",
        {
          param: ["tBURST", "tCK"].find((name) => name in node.set) ?? "burst_length",
          fixes: [{ param: "tBURST", value: formatExactTime(expected) }],
        },
      );
    },
  },
  {
    code: "dram-no-effect",
    severity: "warning",
    doc: "A timing that the other settings leave unused, or a sleep state that costs no time to leave.",
    check({ node, params, report }) {
      // A gem5 configuration sets everything, so only a preset tells what the user chose.
      const isChosen = (name: string): boolean => node.preset !== undefined && name in node.set;
      const unused = params.bank_groups_per_rank === 0 && ["tCCD_L", "tCCD_L_WR", "tRRD_L", "tWTR_L"].find(isChosen);
      if (unused) report(`${unused} has no effect, since bank_groups_per_rank is 0`, { param: unused });
      if (params.enable_dram_powerdown && (params.tXP === 0 || params.tXS === 0)) {
        report("power-down is on, but tXP or tXS is 0, so waking up costs no time: set both from a datasheet", {
          param: "enable_dram_powerdown",
        });
      }
    },
  },
  {
    code: "dram-stripe",
    severity: "error",
    doc: "Channels of DRAM interleave within a row; under `RoRaBaChCo`, by exactly one row.",
    check({ node, params, graph, report }) {
      if (shareCount(params.range) === 1) return;
      const stripe = stripeOf(params.range);
      const { rowBytes } = geometryOf(params);
      const byRow = params.addr_mapping === "RoRaBaChCo";
      if (byRow ? stripe === rowBytes : stripe <= rowBytes) return;
      const need = `${byRow ? "exactly" : "at most"} one row (${formatSize(rowBytes)})`;
      report(`channels interleave every ${formatSize(stripe)}, but ${params.addr_mapping} needs ${need}`, {
        param: "range",
        fixes: [{ node: graph.owner(node)?.path, param: "channel_stripe", value: formatSize(rowBytes) }],
      });
    },
  },
];
