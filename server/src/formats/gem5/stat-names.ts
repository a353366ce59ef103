// Gives the statistics of older gem5 versions the names of v25, so that figures and comparisons find them.
import type { StatRecord } from "../../sim/stats/records";

const camel = (name: string): string => name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());

/** Each applies to the last word of a name. Most are v21's change from snake_case. */
const RESPELLINGS: [RegExp, (match: string, ...groups: string[]) => string][] = [
  [/^([A-Z]\w*?(?:Req|Resp|Dirty|Clean|Evict))_([a-z_]+)$/, (_, command, rest) => `${command}.${camel(rest)}`],
  [/^blocked$/, () => "blockedCauses"],
  [/^avg_blocked_cycles$/, () => "avgBlocked"],
  [/^tagsinuse$/, () => "tagsInUse"],
  [/^occ_blocks$/, () => "occupancies"],
  [/^occ_percent$/, () => "avgOccs"],
  [/^memoryStateTime$/, () => "pwrStateTime"],
  [/^bytesReadDRAM$/, () => "dramBytesRead"],
  [/^master(?=Read|Write)/, () => "requestor"],
  [/^pkt_(count|size)/, camel],
  [/^(sim|host|final|demand|overall|blocked|bytes|bw|hit|tot|trans|snoop|unused)_[a-z_]+$/, camel],
  [/^(num_(reads|writes|other)|(total|sampled|avg)_refs|(tag|data)_accesses)$/, camel],
];

/** What a DRAMCtrl counted that is now counted by its `dram`. Bursts are counted by both. */
const DEVICE_STAT =
  /^(bytes(Read|InstRead|Written|PerActivate)$|num(Reads|Writes|Other)$|bw|perBank|(tot|avg)(Q|Bus|MemAcc)Lat$|(read|write)RowHit|dramBytes|avg(Rd|Wr)BW$|peakBW|busUtil|pageHitRate|rank\d)/;

export function withModernNames(stats: readonly StatRecord[]): StatRecord[] {
  const isSnakeCase = stats.some(({ name }) => name === "sim_ticks");
  const respelt = isSnakeCase ? stats.map(respell) : stats;
  const names = new Set(respelt.map(({ name }) => name));
  return respelt.flatMap((record) => [
    ...namesToday(record, names).map((name) => ({ ...record, name })),
    ...missingTotal(record, names),
  ]);
}

/** gem5 gives no total to the matrices of a crossbar that has one port on each side. */
function missingTotal(record: StatRecord, names: ReadonlySet<string>): StatRecord[] {
  const matrix = /^(.*?\.pkt(?:Count|Size))_/.exec(record.name)?.[1];
  if (matrix === undefined || names.has(matrix) || record.kind !== "vector" || record.entries.length !== 1) return [];
  return [{ ...record, name: matrix, entries: [], total: record.entries[0][1] }];
}

function respell(record: StatRecord): StatRecord {
  // A crossbar's matrix has a port's whole path in its name.
  const [, owner, word] = /^(.*?\.)(pkt_.*)$/.exec(record.name) ?? /^(.*\.|)(.*)$/s.exec(record.name)!;
  const rule = RESPELLINGS.find(([pattern]) => pattern.test(word));
  const name = rule === undefined ? record.name : owner + word.replace(...rule);
  if (record.kind !== "vector") return { ...record, name };
  return { ...record, name, entries: record.entries.map(([label, value]) => [label.replace(/^\./, ""), value]) };
}

function namesToday({ name, kind }: StatRecord, names: ReadonlySet<string>): string[] {
  const oldRank = /^(.*)_(\d+)\.(\w+)$/.exec(name);
  if (oldRank && names.has(`${oldRank[1]}.perBankRdBursts`)) {
    return [`${oldRank[1]}.dram.rank${oldRank[2]}.${oldRank[3]}`];
  }
  const [, owner, rest] =
    /^(.*\.)(rank\d+\.\w+|exec_context\.thread_0\.\w+)$/.exec(name) ?? /^(.*\.|)(.*)$/s.exec(name)!;
  const count = /^(?:committed|(?:exec_context\.thread_0\.)?num)(Insts|Ops)$/.exec(rest);
  if (count && names.has(`${owner}numCycles`) && !names.has(`${owner}commitStats0.num${count[1]}`)) {
    return [name, `${owner}commitStats0.num${count[1]}`];
  }
  if (!names.has(`${owner}perBankRdBursts`) || names.has(`${owner}nvmBytesRead`)) return [name];
  // Until v23 a DRAM had two statistics called bytesRead: a vector of requests' bytes, and a scalar of bursts' bytes.
  const word = kind === "scalar" && /^bytes(Read|Written)$/.test(rest) ? camel(`dram_${rest}`) : rest;
  if (!names.has(`${owner}readReqs`)) return [owner + word];
  if (/^(read|write)Bursts$/.test(word)) return [name, `${owner}dram.${word}`];
  return [DEVICE_STAT.test(word) ? `${owner}dram.${word}` : name];
}
