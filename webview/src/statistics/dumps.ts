import type { DumpSummary } from "../../../server/src/protocol/results";
import { h } from "../dom";
import type { Child } from "../dom";
import { time } from "../results/format";
import type { OpenRun } from "../results/open-run";
import { dropdown } from "../toolkit";

const at = (tick: number): string => (tick === 0 ? "0" : time(tick));

/** A dump's place, span and cause, and whether it counts an earlier dump's span again. */
function dumpLabel({ label, start, end }: DumpSummary, index: number, dumps: DumpSummary[]): string {
  const isCumulative = index > 0 && start < dumps[index - 1].end;
  const cause = label || (index === dumps.length - 1 ? "end of the run" : "");
  const remarks = [cause, isCumulative && "cumulative"].filter(Boolean).join(", ");
  return `Dump ${index + 1}: ${at(start)} to ${at(end)}${remarks && ` (${remarks})`}`;
}

/** The choice of dump, where there is one to make. A lone dump that follows a reset still states its span. */
export function dumpPicker({ dumps, dump }: OpenRun, choose: (index: number) => void): Child {
  if (dumps.length === 1 && dumps[0].start > 0) {
    return h("span", { class: "muted" }, `Counted since the reset at ${at(dumps[0].start)}`);
  }
  const choices = dumps.map((each, index) => ({ value: String(index), label: dumpLabel(each, index, dumps) }));
  return dumps.length > 1 && dropdown("Dump of statistics", choices, String(dump), (value) => choose(Number(value)));
}
