import assert from "node:assert/strict";
import { Breakpoints } from "../../server/src/debug/breakpoints/breakpoints";
import { journeyStack } from "../../server/src/debug/inspect/stack";
import { Navigator } from "../../server/src/debug/navigator";
import { rig } from "../support/rig";

// No component of ours deadlocks, so this drives the engine with one that refuses everything.
function debugDeadlock(filters, moves) {
  const { sim, get } = rig(
    {
      cpu: { type: "ScriptedRequestor" },
      l1: { type: "Cache", size: 1024, assoc: 2 },
      mem: { type: "ScriptedResponder" },
    },
    ["cpu -> l1 -> mem"],
  );
  get("cpu").read(0x1040, { at: 5000 });
  get("mem").receive = () => false;
  const breakpoints = new Breakpoints(sim, () => {});
  breakpoints.setFilters(filters);
  const halts = [];
  const halted = (halt) => {
    halts.push([halt.cause.filter, journeyStack(sim, halt)[0].name]);
    return { kind: moves.shift() };
  };
  return { halts, ending: new Navigator(sim, breakpoints, { halted, poll() {} }).run(false) };
}

describe("a deadlock in the debugger", () => {
  it("stops the run, which can go back to the last packet that moved", () => {
    const { halts, ending } = debugDeadlock(["deadlock"], ["back", "continue", "continue"]);
    assert.deepEqual(halts, [
      ["deadlock", "cpu: failed at 7ns"],
      [undefined, "mem: ReadSharedReq 0x1040 (64B) at 7ns"],
      ["deadlock", "cpu: failed at 7ns"],
    ]);
    assert.match(ending.reason, /waits for system\.mem/);
  });

  it("only ends the run if its filter is off", () => {
    const { halts, ending } = debugDeadlock(["failure"], []);
    assert.deepEqual([halts, ending.failure.code], [[], "deadlock"]);
  });
});
