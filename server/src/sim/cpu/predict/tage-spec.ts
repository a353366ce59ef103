import { param } from "../../declare/params";
import type { ParamSpec } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { ParamsOf } from "../../declare/spec";
import { stat } from "../../declare/stats";
import type { StatSpec } from "../../declare/stats";
import type { Counter } from "../../stats/values";
import { branchUnitExample } from "./example";
import { inheritedShift, storageFact } from "./tables";

export const LONGEST_HISTORY = 4096;

function perTable(doc: string, values: number[], min: number, max: number): ParamSpec<readonly number[]> {
  return param.list(param.count(doc, { min, max }), { default: values });
}

function outcome(doc: string): StatSpec<Counter> {
  return stat.counter("Count", `Committed conditional branches for which ${doc}.`);
}

export const tageTablesSpec = defineComponent("TAGEBase", {
  category: "predictor",
  brief: "The tables and histories of a TAGE predictor.",
  doc: `It is the \`tage\` of a \`TAGE\`, and holds all its sizes. Table 0 is the base table, indexed by the PC alone. Tables 1
    to \`nHistoryTables\` are tagged, and use histories that grow geometrically from \`minHist\` to \`maxHist\`. The two lists
    have one item for each table, the base table first.`,
  params: {
    nHistoryTables: param.count("Tagged tables.", { default: 7, min: 2, max: 30, main: true }),
    minHist: param.count("History bits used by the first tagged table.", {
      default: 5,
      max: LONGEST_HISTORY,
      main: true,
    }),
    maxHist: param.count("History bits used by the last.", { default: 130, max: LONGEST_HISTORY, main: true }),
    logTagTableSizes: perTable("Each table has 2 to this power entries.", [13, 9, 9, 9, 9, 9, 9, 9], 1, 20),
    tagTableTagWidths: perTable(
      "Bits in each table's tags: 0 for the base table.",
      [0, 9, 9, 10, 10, 11, 11, 12],
      0,
      16,
    ),
    tagTableCounterBits: param.count("Bits in a tagged entry's direction counter.", { default: 3, min: 2, max: 8 }),
    tagTableUBits: param.count("Bits in a tagged entry's usefulness counter.", { default: 2, max: 8 }),
    logRatioBiModalHystEntries: param.count("2 to this power base counters share one low bit.", {
      default: 2,
      min: 0,
      max: 20,
    }),
    pathHistBits: param.count("Recent branches whose lowest address bit is hashed into the indices.", {
      default: 16,
      max: 30,
    }),
    logUResetPeriod: param.count("Usefulness is halved after every 2 to this power trainings.", {
      default: 18,
      max: 30,
    }),
    initialTCounterValue: param.count("Where that count of trainings starts.", {
      default: 2 ** 17,
      min: 0,
      max: 2 ** 30,
    }),
    useAltOnNaBits: param.count("Bits in the counter that decides whether new entries are trusted.", {
      default: 4,
      max: 16,
    }),
    maxNumAlloc: param.count("Entries allocated for one misprediction, at most.", { default: 1, max: 30 }),
    takenOnlyHistory: param.flag(
      "Only taken branches enter the history, each as two bits hashed from its address and target. Unset, it is the branch unit's.",
      { default: false },
    ),
    instShiftAmt: inheritedShift,
  },
  stats: {
    longestMatchProviderCorrect: outcome("the longest matching table was used and right"),
    altMatchProviderCorrect: outcome("the next matching table was used and right"),
    bimodalAltMatchProviderCorrect: outcome("the base table was preferred to a weak match, and was right"),
    bimodalProviderCorrect: outcome("no table matched and the base table was right"),
    longestMatchProviderWrong: outcome("the longest matching table was used and wrong"),
    altMatchProviderWrong: outcome("the next matching table was used and wrong"),
    bimodalAltMatchProviderWrong: outcome("the base table was preferred to a weak match, and was wrong"),
    bimodalProviderWrong: outcome("no table matched and the base table was wrong"),
    altMatchProviderWouldHaveHit: outcome("the longest match was used and wrong, and the alternative right"),
    longestMatchProviderWouldHaveHit: outcome("the alternative was used and wrong, and the longest match right"),
    longestMatchProvider: stat.vector("Count", "Predictions from a tagged table, by the longest matching table.", {
      total: false,
    }),
    altMatchProvider: stat.vector("Count", "The same predictions, by the next matching table.", { total: false }),
  },
  rules: [
    {
      code: "tage-tables",
      severity: "error",
      doc: "TAGE needs a size and a tag width for every table, and histories that grow from the first table to the last.",
      check({ params, report }) {
        const tables = params.nHistoryTables + 1;
        for (const name of ["logTagTableSizes", "tagTableTagWidths"] as const) {
          const list = params[name];
          if (list.length === tables) continue;
          const fitted = Array.from({ length: tables }, (_, table) => list[table] ?? list.at(-1) ?? 9);
          report(`${name} has ${list.length} items, but the base table and ${tables - 1} tagged ones need ${tables}`, {
            param: name,
            fixes: [{ param: name, value: `[${fitted.join(", ")}]` }],
          });
        }
        if (params.tagTableTagWidths.some((width, table) => table > 0 && width < 2)) {
          report("a tagged table needs tags of at least 2 bits", { param: "tagTableTagWidths" });
        }
        if (params.minHist > params.maxHist) {
          report(`minHist is ${params.minHist}, but must not exceed maxHist (${params.maxHist})`, { param: "minHist" });
        }
      },
    },
  ],
  facts({ params }) {
    const entryBits = (table: number): number =>
      table === 0
        ? 1 + 2 ** -params.logRatioBiModalHystEntries
        : params.tagTableCounterBits + params.tagTableUBits + (params.tagTableTagWidths[table] ?? 0);
    return [
      { label: "History lengths", value: historyLengths(params).join(", ") },
      storageFact(params.logTagTableSizes.reduce((bits, log, table) => bits + 2 ** log * entryBits(table), 0)),
    ];
  },
  example: branchUnitExample("conditionalBranchPred = TAGE { tage = TAGEBase { maxHist = 300 } }"),
  seeAlso: ["TAGE"],
});

export type TageParams = ParamsOf<typeof tageTablesSpec>;

/** One for each tagged table. */
export function historyLengths(params: Record<"nHistoryTables" | "minHist" | "maxHist", number>): number[] {
  const { nHistoryTables: count, minHist, maxHist } = params;
  return Array.from({ length: count }, (_, index) =>
    Math.round(minHist * (maxHist / minHist) ** (index / (count - 1))),
  );
}
