import assert from "node:assert/strict";
import { dramPresets } from "../../../server/src/sim/memory/dram/presets";
import { channel, sendRandomTraffic } from "./bench";
import { checkCommands } from "./command-checker";

const POLICIES = ["open", "open_adaptive", "close", "close_adaptive"];

function commandsOf(dram, seed, policy = "frfcfs") {
  // Short write queues make the bus turn often.
  const bench = channel({ write_buffer_size: 8, ...dram }, { mem_sched_policy: policy, min_writes_per_switch: 2 });
  const log = [];
  bench.media.onCommand = (kind, rank, bank, row, at) => log.push({ kind, rank, bank, row, at });
  sendRandomTraffic(bench, seed, 500);
  bench.latencies();
  return { log, params: bench.media.params };
}

describe("DRAM commands of random runs", () => {
  dramPresets.forEach(({ name }, index) => {
    it(`keep every timing rule on ${name}`, () => {
      const variant = {
        page_policy: POLICIES[index % 4],
        enable_dram_powerdown: true,
        ranks_per_channel: 2 + (index % 2),
      };
      for (const { log, params } of [
        commandsOf({ type: name }, index),
        commandsOf({ type: name, ...variant }, 100 + index, index % 3 === 0 ? "fcfs" : "frfcfs"),
      ]) {
        for (const kind of ["ACT", "RD", "WR", "REF"]) assert.ok(log.some((command) => command.kind === kind));
        assert.deepEqual(checkCommands(log, params).slice(0, 3), []);
      }
    });
  });

  it("keep the rules when a turn is quicker within a bank group than outside it", () => {
    const { log, params } = commandsOf({ type: "DDR4_2400_8x8", tWTR: 20_000, tWTR_L: 1000 }, 1);
    assert.deepEqual(checkCommands(log, params), []);
  });

  const timings = "tRCD tRCD_WR tRAS tRP tRRD tRRD_L tXAW tRTP tWR tCCD_L tCCD_L_WR tRTW tWTR tWTR_L tCS tRFC tXP tXS";
  it("are caught when the scheduler is one tick early on any timing", () => {
    const dram = { type: "DDR4_2400_8x8", enable_dram_powerdown: true };
    const { params } = commandsOf(dram, 7);
    for (const name of timings.split(" ")) {
      const { log } = commandsOf({ ...dram, [name]: params[name] - 1 }, 7);
      assert.ok(
        checkCommands(log, params).some(({ rule }) => rule === name),
        name,
      );
    }
  });

  it("are caught when a precharge is missing", () => {
    const { log, params } = commandsOf({ type: "DDR3_1600_8x8" }, 1);
    const lost = log.find((command) => command.kind === "PRE");
    const breaches = checkCommands(
      log.filter((command) => command !== lost),
      params,
    );
    assert.deepEqual(
      breaches.map(({ rule }) => rule),
      ["an activation needs a closed bank"],
    );
  });
});
