// Drives the built command line, as a user would.
import { spawn, spawnSync } from "node:child_process";
import { join } from "node:path";

export const DIST = join(__dirname, "../../dist");
export const CLI = join(DIST, "uncore.js");

export function uncore(cwd: string, ...args: string[]) {
  return spawnSync(process.execPath, [CLI, ...args], { cwd, encoding: "utf8" });
}

export function startUncore(cwd: string, ...args: string[]) {
  return spawn(process.execPath, [CLI, ...args], { cwd, stdio: "pipe" });
}

/** A hundred reads of a memory that takes `latency`. */
export const SHORT_RUN = `
param latency = 30ns
param reads = 100
system {
  gen: TrafficGen { states = [LinearTraffic { requests = reads, period = 10ns }] }
  mem: SimpleMemory { latency = latency }
  gen -> mem
}`;

/** Enough to keep SHORT_RUN going for hours. */
export const ENDLESS = "100000000000";
