import { InputError } from "../../sim/kernel/errors";
import type { Bucket, DistributionRecord, StatDump, StatRecord } from "../../sim/stats/records";
import { quoted } from "../gem5/config";
import { splitLines } from "../text";

/** The lines of one statistic. A scalar's one entry has the empty label. */
interface Lines {
  name: string;
  unit: string;
  doc: string;
  precision?: number;
  entries: [label: string, value: number][];
}

const NUMBER = String.raw`[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?`;
const WHOLE_NUMBER = new RegExp(`^${NUMBER}$`, "i");
const BUCKET = new RegExp(`^(${NUMBER})(?:-(${NUMBER}))?$`);
const BEGIN = /^-+ Begin Simulation Statistics(?: : (.*))? -+$/;
const END = /^-+ End Simulation Statistics +-+$/;
/** gem5 v21 and later end every line with a unit such as `(Count)` or `((Byte/Second))`. */
const UNIT = /(?:^| )\(([A-Z]\w*|pJ|[(A-Zp][()\w]*\/[()\w/]+)\)$/;

/** Reads a stats.txt of any version. A last dump that is cut short is left out, and `notes` says so. */
export function parseStatsText(file: string, text: string): { dumps: StatDump[]; notes: string[] } {
  const dumps: StatDump[] = [];
  const lines = splitLines(text).map((line) => line.trim());
  const isCutShort = lines.findLastIndex((line) => BEGIN.test(line)) > lines.findLastIndex((line) => END.test(line));
  let open: { label: string; stats: Lines[] } | undefined;
  for (const [index, line] of lines.entries()) {
    const reject = (expected: string): never => {
      throw new InputError(`expected ${expected}, but found ${quoted(line)}`, { file, line: index + 1 });
    };
    if (line === "") continue;
    if (open === undefined) {
      open = { label: (BEGIN.exec(line) ?? reject("the line that begins a dump"))[1] ?? "", stats: [] };
    } else if (END.test(line)) {
      dumps.push(dumpOf(open.label, open.stats.map(recordOf)));
      open = undefined;
    } else if (!addLine(open.stats, line) && !(isCutShort && index === lines.length - 1)) {
      reject("a statistic's name and value");
    }
  }
  return { dumps, notes: open === undefined ? [] : [`${file} ends in the middle of a dump, which is left out`] };
}

function parseValue(text = ""): number | undefined {
  if (WHOLE_NUMBER.test(text)) return Number(text);
  if (/^(-?nan|no_value)$/i.test(text)) return NaN;
  return text === "inf" ? Infinity : text === "-inf" ? -Infinity : undefined;
}

function addLine(stats: Lines[], line: string): boolean {
  const unit = UNIT.exec(line.slice(-80));
  const body = unit === null ? line : line.slice(0, -unit[0].length);
  const hash = body.indexOf(" #");
  const [head, ...cells] = (hash < 0 ? body : body.slice(0, hash)).split("|").map((cell) => cell.trim().split(/\s+/));
  const [name, label = ""] = head[0].split(/::(.*)/);
  // Ruby prints a whole vector or histogram on one line, with a bar before each element.
  const texts = cells.length > 0 ? cells.map(([value], index) => [`#${index}`, value]) : [[label, head[1]]];
  const entries = texts.map(([key, value]) => [key, parseValue(value)] as [string, number]);
  if (name === "" || entries.some(([, value]) => value === undefined)) return false;
  const last = stats.at(-1);
  if (last?.name === name && last.entries[0][0] !== "" && entries[0][0] !== "") {
    for (const entry of entries) last.entries.push(entry);
  } else {
    const doc = hash < 0 ? "" : body.slice(hash + 2).trim();
    const decimals = /\.(\d{1,5})$/.exec(texts[0][1])?.[1].length;
    stats.push({
      ...(decimals && { precision: decimals }),
      name,
      unit: unit?.[1].replace(/^\((.*)\)$/, "$1").replace("Unspecified", "") ?? "",
      doc,
      entries,
    });
  }
  return true;
}

function recordOf({ entries, ...head }: Lines): StatRecord {
  if (entries[0][0] === "") return { ...head, kind: "scalar", value: entries[0][1] };
  const named = new Map(entries);
  if (named.has("samples") && named.has("mean")) return { ...head, ...distributionOf(entries, named) };
  const elements = entries.flatMap(([label, value]): Lines["entries"] =>
    label === "total" ? [] : [[label.replace(/^#/, ""), value]],
  );
  return { ...head, kind: "vector", entries: elements, ...(named.has("total") && { total: named.get("total") }) };
}

function distributionOf(
  entries: Lines["entries"],
  named: Map<string, number>,
): Omit<DistributionRecord, "name" | "unit" | "doc"> {
  const get = (label: string, otherwise = NaN): number => named.get(label) ?? otherwise;
  const buckets = entries.flatMap(([label, count]): Bucket[] => {
    if (label.startsWith("#")) {
      const width = get("bucket_size", 1);
      const low = get("min_bucket", 0) + width * Number(label.slice(1));
      return [{ low, high: low + width - 1, count }];
    }
    const match = BUCKET.exec(label);
    return match ? [{ low: Number(match[1]), high: Number(match[2] ?? match[1]), count }] : [];
  });
  const outliers = {
    underflows: get("underflows", 0),
    overflows: get("overflows", 0),
    min: get("min_value", 0),
    max: get("max_value", 0),
  };
  const hasOutliers = ["underflows", "overflows", "min_value", "max_value"].some((label) => named.has(label));
  return {
    kind: "distribution",
    samples: get("samples"),
    mean: get("mean"),
    stdev: get("stdev"),
    buckets: buckets.filter(({ low, high }) => Number.isFinite(low) && Number.isFinite(high)),
    ...(hasOutliers ? { outliers } : named.has("total") && { gmean: get("gmean") }),
  };
}

function dumpOf(label: string, stats: StatRecord[]): StatDump {
  const scalar = (...names: string[]): number | undefined => {
    const record = stats.find(({ name }) => names.includes(name));
    return record?.kind === "scalar" && Number.isFinite(record.value) ? record.value : undefined;
  };
  const ticks = scalar("simTicks", "sim_ticks") ?? 0;
  const end = scalar("finalTick", "final_tick") ?? ticks;
  return { label, start: end - ticks, end, stats };
}
