// A long run of the coherence property test: npm run check:coherence -- [ACCESSES] [FIRST_SEED]
import { runRandomSystem } from "./support/random-system";

const ACCESSES_PER_SYSTEM = 40_000;
const [wanted = 1e6, firstSeed = 1] = process.argv.slice(2).map(Number);

let accesses = 0;
let failures = 0;
let seed = firstSeed;
for (; accesses < wanted && failures < 20; seed++) {
  try {
    accesses += runRandomSystem(seed, ACCESSES_PER_SYSTEM).accesses;
  } catch (error) {
    failures++;
    console.log(`seed ${seed}: ${error.message}`);
  }
}
console.log(`${accesses} accesses on ${seed - firstSeed} systems, ${failures} failed`);
process.exitCode = failures === 0 ? 0 : 1;
