import assert from "node:assert/strict";
import { join } from "node:path";
import { loadSystem } from "../../../server/src/run/load";
import { keyOf } from "../../../server/src/run/sweep/key";
import { scratch } from "../../support/scratch";

const FILES = {
  "a.uncore": `system {
    player: TracePlayer { trace = "a.din" }
    gen: TrafficGen { config_file = "states.cfg" }
    bus: SystemXBar
    mem: SimpleMemory
    player -> bus
    gen -> bus -> mem
  }`,
  "a.din": "0 1000\n1 2a40\n",
  "states.cfg": "STATE 0 1000000 TRACE packets.txt 0\nSTATE 1 0 EXIT\nINIT 0\nTRANSITION 0 1 1\nTRANSITION 1 1 1\n",
  "packets.txt": "r,64,64,1000\n",
  "simulator.js": "1",
};

function key(changes = {}, overrides = []) {
  const folder = scratch({ ...FILES, ...changes });
  const { graph, problems } = loadSystem(join(folder, "a.uncore"), overrides);
  assert.deepEqual(
    problems.filter(({ severity }) => severity === "error"),
    [],
  );
  return keyOf(graph, join(folder, "simulator.js")).key;
}

describe("a point's key", () => {
  it("stays the same in another folder, under other comments, and with a default spelt out", () => {
    assert.equal(key({ "a.uncore": `# More\n${FILES["a.uncore"].replace("bus:", "## A bus\nbus:")}` }), key());
    assert.equal(key({}, [["mem.latency", "30ns"]]), key());
  });

  it("changes with a parameter, a clock, the seed, any input's contents and the simulator", () => {
    const keys = [
      key(),
      key({}, [["mem.latency", "31ns"]]),
      key({}, [["clock", "7GHz"]]),
      key({}, [["seed", "99"]]),
      key({ "a.din": "0 1000\n1 2a80\n" }),
      key({ "states.cfg": FILES["states.cfg"].replace("1000000", "2000000") }),
      key({ "packets.txt": "r,128,64,1000\n" }),
      key({ "simulator.js": "2" }),
    ];
    assert.equal(new Set(keys).size, keys.length);
  });
});
