import { Dice } from "../../../support/riscv-operands";
import { PREDICTORS } from "../predict/branches";

const WIDTHS = ["fetch", "decode", "rename", "dispatch", "issue", "wb", "commit"];
const DELAYS = `fetchToDecode decodeToRename renameToIEW renameToROB issueToExecute iewToCommit fetchToBac decodeToFetch
  renameToDecode iewToRename commitToFetch commitToDecode commitToRename commitToIEW`.split(/\s+/);

/** Any legal core, with a liking for the smallest sizes, on caches that often block. Odd seeds are decoupled. */
export function randomCores(seed, cores) {
  const dice = new Dice(seed);
  const size = (least, most) => (dice.oneIn(5) ? least : dice.draw(least, most));
  const decoupledFrontEnd = seed % 2 === 1;
  const more = {};
  for (let index = 0; index < cores; index++) {
    more[`cpu${index}`] = {
      ...Object.fromEntries(WIDTHS.map((stage) => [`${stage}Width`, size(1, 16)])),
      ...Object.fromEntries(DELAYS.map((path) => [`${path}Delay`, dice.oneIn(3) ? dice.draw(2, 7) : 1])),
      squashWidth: dice.pick([null, null, 1, 4]),
      fetchBufferSize: dice.pick([4, 16, 64]),
      fetchQueueSize: size(1, 32),
      numROBEntries: size(1, 200),
      instQueues: Array.from({ length: dice.draw(1, 2) }, () => ({ type: "IQUnit", numEntries: size(1, 40) })),
      LQEntries: size(1, 32),
      SQEntries: size(1, 32),
      numPhysIntRegs: size(34, 160),
      numPhysFloatRegs: size(33, 160),
      cacheLoadPorts: size(1, 4),
      cacheStorePorts: size(1, 4),
      needsTSO: dice.oneIn(4),
      LSQDepCheckShift: dice.draw(0, 6),
      store_set_clear_period: dice.pick([20, 250_000]),
      trapLatency: dice.pick([0, 13]),
      decoupledFrontEnd,
      numFTQEntries: size(1, 16),
      minInstSize: dice.pick([1, 2, 2, 4]),
      maxFTPerCycle: size(1, 4),
      maxTakenPredPerCycle: size(1, 3),
      branchPred: {
        type: "BranchPredictor",
        conditionalBranchPred: { type: dice.pick(PREDICTORS) },
        // Short tags make false hits and branches of the wrong type.
        btb: { type: "SimpleBTB", numEntries: dice.pick([16, 1024]), associativity: 2, tagBits: dice.pick([1, 3, 16]) },
        requiresBTBHit: !dice.oneIn(4),
        updateBTBAtSquash: !dice.oneIn(4),
        speculativeHistUpdate: !dice.oneIn(6),
      },
    };
    const prefetcher = decoupledFrontEnd ? { type: "FetchDirectedPrefetcher" } : null;
    more[`l1i${index}`] = { mshrs: size(1, 8), prefetcher };
    more[`l1d${index}`] = { size: dice.pick([256, 4096]), mshrs: size(1, 8), tgts_per_mshr: size(1, 8) };
  }
  return { core: "O3CPU", cores, more };
}
