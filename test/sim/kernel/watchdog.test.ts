import assert from "node:assert/strict";
import { SimEvent } from "../../../server/src/sim/kernel/events";
import { rig } from "../../support/rig";

function system(memory = {}) {
  const cache = { type: "Cache", size: 1024, assoc: 2 };
  const bench = rig(
    {
      cpu: { type: "ScriptedRequestor" },
      l1: cache,
      bus: { type: "L2XBar" },
      l2: cache,
      mem: { type: "ScriptedResponder", ...memory },
    },
    ["cpu -> l1 -> bus -> l2 -> mem"],
  );
  return { bench, read: bench.get("cpu").read(0x1040, { at: 5000 }) };
}

function keepBusy({ sim: { events } }, until = Infinity) {
  const tick = new SimEvent(() => events.now < until && events.schedule(tick, events.now + 1000));
  events.schedule(tick, 0);
}

describe("the watchdog", () => {
  const refuseForEver = (bench) => (bench.get("mem").receive = () => false);

  it("names the oldest request and who waits for whom", () => {
    const { bench } = system();
    refuseForEver(bench);
    assert.throws(() => bench.run(), {
      kind: "deadlock",
      message: [
        "no progress at 10ns: cpu is waiting, and nothing more can happen.",
        "Its oldest request is ReadReq 0x1040 (4B), made at 5ns.",
        "system.l1 holds ReadReq 0x1040 (4B) in MSHR 0 and waits for system.l2.",
        "system.l2 holds ReadSharedReq 0x1040 (64B) in MSHR 0 and waits for system.mem.",
        "system.mem holds nothing, yet has neither answered nor invited a retry.",
      ].join("\n  "),
    });
  });

  it("catches events that keep firing while nothing completes", () => {
    const { bench } = system();
    refuseForEver(bench);
    keepBusy(bench);
    assert.throws(() => bench.run(), /events go on, but it has had no response for .*waits for system.mem/s);
  });

  it("lets a long latency pass", () => {
    const { bench, read } = system({ latency: 15e9 });
    keepBusy(bench, 15e9);
    bench.run();
    assert.equal(read.response, "ReadResp");
  });
});
