// A user's copy of LRU against the built-in one. Both runs import the file, so that only the policy differs.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { lruCopy, USES_MY_LRU } from "../plugins/samples";
import { uncore } from "../support/command-line";
import { medianRatio } from "../support/rounds";
import { scratch } from "../support/scratch";

const REQUESTS = 10_000_000;
const cwd = scratch({ "mine.ts": lruCopy(), "a.uncore": USES_MY_LRU });

function seconds(policy: string) {
  const settings = ["--set", `Policy=${policy}`, "--set", `requests=${REQUESTS}`];
  const { status, stderr } = uncore(cwd, "run", "a.uncore", "--out", "out", ...settings);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(readFileSync(join(cwd, "out", "run.json"), "utf8")).hostSeconds;
}

void medianRatio(
  () => seconds("MyLRU"),
  () => seconds("LRURP"),
).then((speed) => console.log(`the speed of a user's copy of LRU, against the built-in one: ${speed}`));
