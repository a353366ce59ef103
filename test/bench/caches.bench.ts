// Accesses a second through caches and interconnects, and how cost and memory grow with length and with cores.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { CLI } from "../support/command-line";
import { medianRatio } from "../support/rounds";
import { scratch } from "../support/scratch";

const cwd = scratch({
  "peak.cjs": 'process.on("exit", () => console.error(process.resourceUsage().maxRSS));',
  "a.uncore": `
param cores = 4
param accesses = 1000
param Network = L2XBar
system {
  clock = 3GHz
  gen[cores]: TrafficGen {
    let start = index * 64KiB
    states = [HotSetTraffic { range = start..start + 64KiB, hot_size = 8KiB, read_percent = 70, requests = accesses / cores, period = 2ns }]
    max_outstanding_reqs = 4
  }
  l1[cores]: Cache { size = 16KiB, assoc = 4 }
  net: Network
  l2[cores / 2]: L2Cache { size = 256KiB }
  membus: SystemXBar
  mem: MemCtrl { dram = DDR4_2400_8x8 { range = 0..16GiB } }
  gen[*] -> l1[*] -> net -> l2[*] -> membus -> mem
}`,
});

function measure(cores, accesses, Network) {
  const settings = Object.entries({ cores, accesses, Network }).flatMap(([name, value]) => [
    "--set",
    `${name}=${value}`,
  ]);
  const args = ["--require", join(cwd, "peak.cjs"), CLI, "run", "a.uncore", "--quiet", "--out", "out", ...settings];
  const began = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { cwd, encoding: "utf8" });
  const seconds = (performance.now() - began) / 1000;
  if (status !== 0) throw new Error(stderr);
  const megabytes = Number(stderr.trim().split("\n").at(-1)) / 1024;
  const rate = accesses / seconds / 1e6;
  console.log(
    `${cores} cores on ${Network}, ${accesses} accesses: ${rate.toFixed(2)} million/s, ${megabytes.toFixed(0)} MB`,
  );
  return seconds;
}

async function main() {
  const longer = await medianRatio(
    () => measure(4, 1_000_000, "L2XBar"),
    () => measure(4, 10_000_000, "L2XBar"),
  );
  console.log(`the time of ten times the accesses: ${longer}`);
  const wider = await medianRatio(
    () => measure(8, 12_800_000, "Butterfly"),
    () => measure(64, 12_800_000, "Butterfly"),
  );
  console.log(`the cost of an access with 64 cores, against 8: ${wider}`);
}

void main();
