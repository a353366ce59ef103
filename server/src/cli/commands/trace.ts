import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Option } from "commander";
import type { Command } from "commander";
import { writeWhole } from "../../formats/results/disk";
import { describeTrace } from "../../formats/trace/describe";
import { FOOTPRINT_LINE } from "../../formats/trace/footprint";
import { summariseTrace } from "../../formats/trace/summary";
import type { TraceSummary } from "../../formats/trace/summary";
import { formatCount, formatSize, formatTime } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import { TRACE_FORMATS } from "../../sim/traffic/trace-host";
import type { TraceOptions } from "../../sim/traffic/trace-host";
import { print, reportProblems, shownPath, table } from "../report";

export function addTraceCommand(program: Command): void {
  const trace = program.command("trace").description("look into a memory trace, or make a system for one");
  const reader = (name: string, description: string): Command =>
    trace
      .command(name)
      .description(description)
      .argument("<file>", "a trace, plain or packed with gzip or xz")
      .addOption(new Option("--format <name>", "needed only where the content fits two").choices(TRACE_FORMATS))
      .addOption(new Option("--radix <radix>", "how addresses without 0x are written").choices(["hex", "decimal"]));

  reader("info", "give a trace's format, counts and footprint")
    .option("--json", "print JSON")
    .action((file: string, options: TraceOptions & { json?: boolean }) => {
      const summary = summariseTrace(file, options);
      reportProblems(summary.warnings.map((message) => ({ code: "trace", severity: "warning", message })));
      const { isWhole, format, ...facts } = summary;
      const json = { version: 1, format: format.name, timeUnit: format.timeUnit ?? null, ...facts };
      print(
        options.json
          ? [JSON.stringify(json, null, 2)]
          : [`${shownPath(file)} is ${format.title}.`, ...table(rows(summary))],
      );
    });

  reader("describe", "write a description that simulates a trace")
    .requiredOption("--to <file>", "the new .uncore file")
    .action((file: string, options: TraceOptions & { to: string }) => {
      if (existsSync(options.to)) {
        throw new InputError("this file was not written: it exists already", { file: options.to });
      }
      writeWhole(options.to, describeTrace(resolve(file), resolve(options.to), options));
      print([`Wrote ${shownPath(options.to)}.`]);
    });
}

function rows(summary: TraceSummary): string[][] {
  const { format, compression, lastTime, lowestAddress, footprint } = summary;
  const count = (label: string, value: number | null): string[][] => (value ? [[label, formatCount(value)]] : []);
  const lines = `${formatCount(footprint / FOOTPRINT_LINE)} lines of ${FOOTPRINT_LINE}B`;
  return [
    ["format", compression === null ? format.name : `${format.name}, packed with ${compression}`],
    ["records", formatCount(summary.records)],
    ["reads", formatCount(summary.reads)],
    ["writes", formatCount(summary.writes)],
    ...count("fetches", summary.fetches),
    ...count("other operations", summary.others),
    ...count("instructions", summary.instructions),
    ...(lastTime === null
      ? []
      : [["last time", format.timeUnit === "tick" ? formatTime(lastTime) : `cycle ${formatCount(lastTime)}`]]),
    ...(lowestAddress === null ? [] : [["addresses", `${lowestAddress} to ${summary.highestAddress}`]]),
    ["footprint", `${summary.footprintIsEstimate ? "about " : ""}${formatSize(footprint)} (${lines})`],
  ];
}
