// How fast, and in how much memory, `uncore trace info` reads long traces. Times are for the whole process.
import { spawnSync } from "node:child_process";
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

const RECORDS_IN_A_PIECE = 200_000;
const PIECES = 60;

const address = (index) => 0x7ff00000 + ((Math.imul(index, 0x9e3779b1) >>> 12) & ~7);
const hex = (index) => address(index).toString(16);
const CASES = {
  rw: (index) => `${index % 3 ? "r" : "w"} ${hex(index)}`,
  lackey: (index) => (index % 3 ? `I  0040${(0x1000 + (index % 0x4000)).toString(16)},4` : ` L ${hex(index)},8`),
  dramsim3: (index) => `0x${hex(index)} ${index % 3 ? "READ" : "WRITE"} ${7 * index}`,
  ramulator_cpu: (index) => `${index % 20} ${address(index)}`,
};

const folder = mkdtempSync(join(tmpdir(), "uncore-bench-"));
const reportPeak = join(folder, "peak.cjs");

function measure(label, piece) {
  const file = join(folder, "trace");
  writeFileSync(file, "");
  for (let count = 0; count < PIECES; count++) appendFileSync(file, piece);
  const start = performance.now();
  const command = ["--require", reportPeak, join(__dirname, "../../dist/uncore.js"), "trace", "info", file, "--json"];
  const { stdout, stderr, status } = spawnSync(process.execPath, command, { encoding: "utf8" });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(stderr);
  const rate = JSON.parse(stdout).records / seconds / 1e6;
  const peak = Number(stderr.trim().split("\n").at(-1)) / 1024;
  console.log(`reading ${label}: ${rate.toFixed(1)} million records/s, ${peak.toFixed(0)} MB`);
}

try {
  writeFileSync(reportPeak, 'process.on("exit", () => console.error(process.resourceUsage().maxRSS));');
  for (const [format, line] of Object.entries(CASES)) {
    const piece = Array.from({ length: RECORDS_IN_A_PIECE }, (_, index) => `${line(index)}\n`).join("");
    measure(`a ${format} trace`, piece);
    if (format === "rw") measure("a gzipped rw trace", gzipSync(piece));
  }
} finally {
  rmSync(folder, { recursive: true });
}
