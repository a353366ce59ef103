import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { uncore } from "../support/command-line";
import { scratch } from "../support/scratch";
import { FOUR_READS, onCores, testers } from "./systems";

function run(text, ...flags) {
  const folder = scratch({ "a.uncore": text });
  const result = uncore(folder, "run", "a.uncore", "--out", "out", ...flags);
  return { ...result, folder, read: (name) => readFileSync(join(folder, "out", name), "utf8") };
}

const logOf = (...args: [string, ...string[]]) =>
  run(...args)
    .read("packets.txt")
    .trimEnd()
    .split("\n")
    .slice(1);

describe("uncore run --trace", () => {
  it("logs the hops, or the look-ups, that pass the filter", () => {
    assert.deepEqual(logOf(FOUR_READS, "--trace-filter", "addr == 0x40 && now < 300ns"), [
      "200000 request gen l1 ReadReq 0x40 64 1 gen",
      "202000 request l1 mem ReadSharedReq 0x40 64 1 gen",
      "232000 response mem l1 ReadResp 0x40 64 1 gen",
      "234000 response l1 gen ReadResp 0x40 64 1 gen",
    ]);
    assert.deepEqual(logOf(FOUR_READS, "--trace-filter", "hit && addr == 0"), [
      "300000 hit gen l1 ReadReq 0x0 64 2 gen",
    ]);
  });

  it("follows a refused hop with a line that says so", () => {
    const log = logOf(testers(), "--trace-filter", "now < 1us");
    const refusal = log.findIndex((line) => line.includes(" refused "));
    assert.equal(log[refusal].replace("refused", "request"), log[refusal - 1]);
  });

  it("writes Chrome's format, with a span for each stay", () => {
    const { traceEvents } = JSON.parse(run(FOUR_READS, "--trace-format", "chrome").read("packets.json"));
    const spans = traceEvents.filter(({ ph }) => ph === "b" || ph === "e").map(({ name, ts }) => `${name} ${ts}`);
    assert.deepEqual(spans.slice(0, 6), ["l1 0.1", "l1 0.102", "mem 0.102", "mem 0.132", "l1 0.132", "l1 0.134"]);
    assert.equal(traceEvents.filter(({ ph }) => ph === "i").length, 2 * 4 + 2 * 2);
  });

  it("leaves the statistics as they are", () => {
    const text = onCores("TimingSimpleCPU");
    assert.equal(run(text, "--trace").read("stats.txt"), run(text).read("stats.txt"));
  });

  it("refuses a bad filter before it runs", () => {
    const { status, stderr, folder } = run(FOUR_READS, "--trace-filter", "adr == 1");
    assert.equal(status, 1);
    assert.match(stderr, /in the trace's filter, adr is not.*Did you mean addr/);
    assert.deepEqual(readdirSync(join(folder, "out")), []);
  });
});
