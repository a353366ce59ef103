// A user's copy of LRU against the built-in one. Both runs import the file, so that only the policy differs.
import { lruCopy, USES_MY_LRU } from "../plugins/samples";
import { medianWithRounds } from "../support/rounds";
import { scratch } from "../support/scratch";
import { canTakeTurns, secondsInTurns } from "../support/turns";

const REQUESTS = 10_000_000;
const ROUNDS = 7;
const cwd = scratch({ "mine.ts": lruCopy(), "a.uncore": USES_MY_LRU });

function runWith(policy: string) {
  return ["run", "a.uncore", "--out", policy, "--set", `Policy=${policy}`, "--set", `requests=${REQUESTS}`];
}

async function main() {
  if (!canTakeTurns) return console.log("plugin: not measured, for want of signals that pause a process");
  const speeds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const [own, builtIn] = await secondsInTurns(cwd, runWith("MyLRU"), runWith("LRURP"));
    speeds.push(builtIn / own);
  }
  console.log(`the speed of a user's copy of LRU, against the built-in one: ${medianWithRounds(speeds)}`);
}

void main();
