// Requests a second through one saturated channel. Times are for the whole process.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const REQUESTS = 1_000_000;
const CASES = [
  ["random", "RandomTraffic", "DDR4_2400_8x8"],
  ["linear", "LinearTraffic", "DDR5_6400_4x8"],
  ["random", "RandomTraffic", "NVM_2400_1x64"],
];

const folder = mkdtempSync(join(tmpdir(), "uncore-bench-"));
try {
  for (const [label, traffic, preset] of CASES) {
    const file = join(folder, "channel.uncore");
    const generator = `gen: TrafficGen { states = [${traffic} { requests = ${REQUESTS}, read_percent = 67 }] }`;
    writeFileSync(file, `system { ${generator}, mem: MemCtrl { dram = ${preset} }, gen -> mem }`);
    const start = performance.now();
    execFileSync(process.execPath, [
      join(__dirname, "../../dist/uncore.js"),
      "run",
      file,
      "--out",
      join(folder, "out"),
      "--quiet",
    ]);
    const rate = REQUESTS / (performance.now() - start) / 1000;
    console.log(`${label} traffic on ${preset}: ${rate.toFixed(2)} million requests/s`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
