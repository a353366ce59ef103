import assert from "node:assert/strict";
import { closeAll, Debuggee, described, example } from "../debug/client";
import { FOUR_READS, testers } from "../debug/systems";

describe("breakpoints", () => {
  let debug: Debuggee;
  const top = async () => (await debug.stack())[0];

  /** The top frame of every stop up to the end of the run, after which it is back at the start. */
  async function stops() {
    const seen: string[] = [];
    while (!(await debug.go("continue")).text?.includes("has ended")) seen.push(await top());
    await debug.runTo("0ns");
    return seen;
  }

  async function watch(args) {
    const { dataId } = await debug.ask("dataBreakpointInfo", args);
    return (await debug.ask("setDataBreakpoints", { breakpoints: [{ dataId }] })).breakpoints[0];
  }

  before(async () => {
    debug = await Debuggee.atEntry(described(FOUR_READS));
  });
  beforeEach(async () => {
    await debug.ask("setExceptionBreakpoints", { filters: ["end"] });
    await debug.ask("setDataBreakpoints", { breakpoints: [] });
    await debug.breakAt();
    await debug.runTo("0ns");
  });
  after(closeAll);

  it("stop where a packet reaches a component, or crosses a connection", async () => {
    await debug.breakAt("mem:");
    assert.deepEqual(await stops(), [
      "mem: ReadSharedReq 0x0 (64B) at 102ns",
      "mem: ReadSharedReq 0x40 (64B) at 202ns",
    ]);
    await debug.breakAt("l1 -> mem", { condition: "addr == 0x40" });
    assert.deepEqual(await stops(), ["mem: ReadSharedReq 0x40 (64B) at 202ns", "l1: ReadResp 0x40 (64B) at 232ns"]);
    await debug.go("continue");
    assert.equal((await debug.frames())[0].line, debug.lineOf("l1 -> mem"));
  });

  for (const [options, times] of [
    [{ condition: "miss" }, [100, 200]],
    [{ condition: "hit && addr == 0x40" }, [400]],
    [{ condition: "cmd == ReadReq && now > 0.25us" }, [300, 400]],
    [{ condition: "response || (from == gen && l1.overallHits >= 1)" }, [132, 232, 400]],
    [{ condition: "request && requestor == gen && addr & 0x40 != 0" }, [200, 400]],
    [{ condition: "request", hitCondition: "3" }, [300]],
    [{ condition: "request", hitCondition: ">= 3" }, [300, 400]],
    [{ condition: "request", hitCondition: "% 2" }, [200, 400]],
  ] as const) {
    it(`obey ${JSON.stringify(options)}`, async () => {
      await debug.breakAt("assoc = 2", options);
      assert.deepEqual(
        (await stops()).map((name) => Number(/at (\d+)ns/.exec(name)![1])),
        times,
      );
    });
  }

  it("log without stopping, and not again when going back", async () => {
    await debug.breakAt("mem:", { logMessage: "{cmd} {addr} from {from} at {now}" });
    await debug.go("continue");
    await debug.go("reverseContinue");
    assert.deepEqual(debug.printed.console.match(/^Read.*/gm), [
      "ReadSharedReq 0x0 from l1 at 102ns",
      "ReadSharedReq 0x40 from l1 at 202ns",
    ]);
  });

  it("say what is wrong when they are set", async () => {
    for (const [line, options, message] of [
      ["param reads", {}, /no component/],
      ["l1:", { condition: "adr == 1" }, /adr is not.*Did you mean addr/],
      ["l1:", { condition: "addr = 1" }, /write ==/],
      ["l1:", { condition: "addr + 1" }, /true or false/],
      ["l1:", { condition: "cmd == 3" }, /cannot join a name and a number/],
      ["l1:", { condition: "now > 2KiB" }, /cannot join a time and a size/],
      ["l1:", { condition: "(miss" }, /expected \)/],
      ["l1:", { condition: "process.exit(1)" }, /functions are where and line/],
      ["mem:", { condition: "miss" }, /only at a cache/],
      ["l1:", { hitCondition: "often" }, /hit count/],
      ["l1:", { logMessage: "{nope}" }, /nope is not/],
    ] as const) {
      const breakpoint = await debug.breakAt(line, options);
      assert.equal(breakpoint.verified, false);
      assert.match(breakpoint.message, message);
    }
  });

  it("are met backwards too, as far as the beginning", async () => {
    await debug.runTo("350ns");
    await debug.breakAt("l1:", { condition: "miss" });
    await debug.go("reverseContinue");
    assert.equal(await top(), "l1: miss at 200ns");
    await debug.go("reverseContinue");
    assert.equal(await top(), "l1: miss at 100ns");
    assert.equal((await debug.go("reverseContinue")).reason, "entry");
  });

  it("watch a statistic, by name or from its variable, in both directions", async () => {
    await watch({ name: "l1.overallMisses::total" });
    assert.equal((await debug.go("continue")).text, "system.l1.overallMisses::total: 0 → 1");
    assert.equal(await debug.value("now"), "100ns");
    await debug.runTo("150ns");
    await debug.ask("setDataBreakpoints", { breakpoints: [] });
    await debug.runTo("390ns");
    await watch({ ...(await debug.variable("System", "l1", "statistics")), name: "overallMisses" });
    assert.equal((await debug.go("reverseContinue")).text, "system.l1.overallMisses: 1 → 2");
    assert.equal((await debug.ask("dataBreakpointInfo", { name: "cmd" })).dataId, null);
  });

  it("watch a line's state in every cache", async () => {
    const sharing = await Debuggee.atEntry(example("false-sharing"));
    await sharing.runTo("2us");
    const { dataId } = await sharing.ask("dataBreakpointInfo", { name: "0x1008", asAddress: true });
    await sharing.ask("setDataBreakpoints", { breakpoints: [{ dataId, condition: "cmd == ReadExResp" }] });
    const [, cache] = /^0x1000 in (l1\d): I → M$/.exec((await sharing.go("continue")).text)!;
    assert.match(await sharing.value("where(0x1008)"), new RegExp(`^0x1000: ${cache} M, l2 E; \\d+ packets$`));
  });

  it("watch bytes, which the memory view then shows", async () => {
    const tested = await Debuggee.atEntry(described(testers()));
    await tested.breakAt("l1[2]", { condition: "cmd == WriteReq && addr < 0x800000" });
    await tested.go("continue");
    await tested.breakAt();
    const [name, byte] = [await tested.value("addr"), (await tested.variable("Packet", "data")).value];
    const { dataId } = await tested.ask("dataBreakpointInfo", { name, asAddress: true, bytes: 1 });
    await tested.ask("setDataBreakpoints", { breakpoints: [{ dataId }] });
    while (!(await tested.go("continue")).text.endsWith(`→ ${byte}`));
    const { data } = await tested.ask("readMemory", { memoryReference: name, count: 1 });
    assert.equal(Buffer.from(data, "base64").toString("hex"), byte);
  });

  it("stop when a cache blocks, if asked", async () => {
    const tested = await Debuggee.atEntry(described(testers()));
    await tested.ask("setExceptionBreakpoints", { filters: ["blocked"] });
    assert.match((await tested.go("continue")).text, /^l1\d has blocked: no_mshrs$/);
    assert.equal((await tested.ask("exceptionInfo")).exceptionId, "blocked");
  });

  it("stop at an unserved address with its journey, and end with the failure", async () => {
    const text = testers()
      .replace("max_loads", "percent_functional = 0, max_loads")
      .replace(/mem: .*/, "mem: SimpleMemory { range = 0..4MiB }");
    const lost = await Debuggee.atEntry(described(text));
    assert.equal((await lost.go("continue")).reason, "exception");
    assert.equal((await lost.ask("exceptionInfo")).exceptionId, "unserved-address");
    const stack = await lost.stack();
    assert.match(stack[0], /failed at/);
    assert.match(stack.at(-1), /made at/);
    await lost.go("stepBack");
    assert.equal((await lost.stack())[0], stack[1]);
    assert.equal((await lost.go("continue")).reason, "exception");
    const exited = lost.waitForEvent("exited", 60_000);
    await lost.go("continue");
    assert.equal((await exited).body.exitCode, 1);
    assert.match(lost.printed.stderr, /a\.uncore:\d+:\d+: error: .*0x[48]0/);
  });

  it("stop at a data mismatch", async () => {
    const text = testers("NoncoherentXBar").replace("l1[2]: Cache", "l1[2]: NoncoherentCache");
    const incoherent = await Debuggee.atEntry(described(text));
    await incoherent.go("continue");
    assert.equal((await incoherent.ask("exceptionInfo")).exceptionId, "data-mismatch");
  });
});
