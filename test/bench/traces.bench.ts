// How fast long traces are read, from opening the file to its last block, as a player gets them. Then the speed and
// memory of the whole `uncore trace info` process, which adds start-up, counts and footprint.
// Arguments name the formats to measure.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { createTraceHost } from "../../server/src/formats/trace/host";
import { Random } from "../../server/src/sim/kernel/random";
import { Cmd } from "../../server/src/sim/ports/commands";
import { packetTrace } from "../support/trace-files";

const RECORDS_IN_A_PIECE = 200_000;
const PIECES = 150;
const RECORDS = PIECES * RECORDS_IN_A_PIECE;

// Lines are as long as those of real traces, and as hard to predict: operations and widths come in random order.
const random = new Random(1);
const chance = (percent) => random.draw(0, 99) < percent;
const address = (high = 0x7ff00000) => (chance(70) ? high : 0x600000) + 8 * random.draw(0, 2 ** 17);
const hex = (high?) => address(high).toString(16);
const wide = () => address(0x7ffd00000000);
const wholeLine = () => address() & -64;
const either = (read, write) => (chance(65) ? read : write);
const size = () => 2 ** random.draw(0, 4);
const LINES = {
  rw: () => `${either("r", "w")} ${hex()}`,
  rw_sized: () => `${either("r", "w")} 0x${wide().toString(16)} ${size()}`,
  rw_timed: (index) => `${either("r", "w")} 0x${hex()} ${3_000_000 + 70 * index}`,
  gem5_text: (index) => `${either("r", "w")},${wholeLine()},64,${2_000_000_000 + 100_000 * index}`,
  lackey: () =>
    chance(70)
      ? `I  0${random.draw(0x4000000, 0x4040000).toString(16)},${random.draw(1, 11)}`
      : ` ${chance(3) ? "M" : either("L", "S")} ${hex(0xffef00000).padStart(8, "0")},${size()}`,
  dinero: () => (chance(70) ? `2 ${random.draw(0x400000, 0x440000).toString(16)}` : `${either(0, 1)} ${hex()}`),
  ramulator_loadstore: () => `${either("LD", "ST")} 0x${hex()}`,
  ramulator_cpu: () => `${random.draw(0, 150)} ${wide()}${chance(15) ? ` ${wide()}` : ""}`,
  ramulator_memory: () => `0x${hex()} ${either("R", "W")}`,
  dramsim3: (index) => `0x${hex().toUpperCase()} ${either("READ  ", "WRITE   ")}${3_000_000 + 70 * index}`,
};
const packet = (index) => ({ tick: 2e9 + 1000 * index, cmd: either(Cmd.ReadReq, Cmd.WriteReq), address: wholeLine() });

const folder = mkdtempSync(join(tmpdir(), "uncore-bench-"));
const reportUsage = join(folder, "usage.cjs");
const many = (make) => Array.from({ length: RECORDS_IN_A_PIECE }, (_, index) => make(index));

/** Millions of records a second by the clock, and by the processor time of all threads. */
function rates(start, { userCPUTime, systemCPUTime }) {
  const [byClock, byProcessor] = [1000 * (performance.now() - start), userCPUTime + systemCPUTime].map((microseconds) =>
    (RECORDS / microseconds).toFixed(1),
  );
  return `${byClock} (${byProcessor} by processor time)`;
}

function read(file, format) {
  const [start, before] = [performance.now(), process.cpuUsage()];
  const source = createTraceHost().open(file, { format }, console.warn);
  let lastPlace = 0;
  for (let block = source.nextBlock(); block.count > 0; block = source.nextBlock())
    lastPlace = block.place[block.count - 1];
  source.close();
  assert.equal(lastPlace, RECORDS);
  const { user, system } = process.cpuUsage(before);
  return rates(start, { userCPUTime: user, systemCPUTime: system });
}

function summarise(file, format) {
  const start = performance.now();
  const command = [join(__dirname, "../../dist/uncore.js"), "trace", "info", file, "--format", format, "--json"];
  const { stdout, stderr, status } = spawnSync(process.execPath, ["--require", reportUsage, ...command], {
    encoding: "utf8",
  });
  assert.equal(status, 0, stderr);
  assert.equal(JSON.parse(stdout).records, RECORDS);
  const usage = JSON.parse(stderr.trim().split("\n").at(-1));
  return `${rates(start, usage)} in ${(usage.maxRSS / 1024).toFixed(0)} MB`;
}

function measure(format, label, piece, header) {
  const file = join(folder, "trace");
  writeFileSync(file, header);
  for (let count = 0; count < PIECES; count++) appendFileSync(file, piece);
  const bytes = (piece.length / RECORDS_IN_A_PIECE).toFixed(0);
  console.log(
    `${label}, ${bytes} bytes a record: read at ${read(file, format)}, trace info at ${summarise(file, format)}`,
  );
}

try {
  console.log("In million records/s:");
  writeFileSync(reportUsage, 'process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())));');
  for (const format of process.argv.length > 2 ? process.argv.slice(2) : [...Object.keys(LINES), "gem5"]) {
    const header = format === "gem5" ? packetTrace([]) : Buffer.alloc(0);
    const piece =
      format === "gem5"
        ? packetTrace(many(packet)).subarray(header.length)
        : Buffer.from(`${many(LINES[format]).join("\n")}\n`);
    measure(format, format, piece, header);
    if (format === "rw" || format === "gem5") measure(format, `gzipped ${format}`, gzipSync(piece), gzipSync(header));
  }
} finally {
  rmSync(folder, { recursive: true });
}
