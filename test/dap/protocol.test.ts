import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { closeAll, Debuggee, described, example } from "../debug/client";
import { FOUR_READS, onCores } from "../debug/systems";
import { CLI, ENDLESS } from "../support/command-line";

describe("the debug adapter's conversation", () => {
  afterEach(closeAll);

  it("runs to the end under `uncore dap`, in the protocol's order, and leaves nothing behind", async () => {
    const debug = new Debuggee(described(onCores("AtomicSimpleCPU")), [CLI, "dap"]);
    const capabilities = await debug.ask("initialize", { adapterID: "uncore" });
    assert.equal(capabilities.supportsStepBack, true);
    await debug.ask("launch", { program: debug.file });
    assert.equal(await debug.value("now"), "0ns");
    assert.equal(await debug.go("configurationDone"), undefined);
    await debug.ask("disconnect");
    assert.deepEqual(await debug.exited, [0, null]);
    assert.deepEqual(
      debug.heard.filter((name) => name !== "output"),
      ["initialize", "initialized", "launch", "evaluate", "configurationDone", "exited", "terminated", "disconnect"],
    );
    assert.match(debug.printed.stdout, /^matmul size=12 checksum=\d+\n$/);
    assert.deepEqual(readdirSync(debug.temporary), []);
  });

  it("takes breakpoints before the launch, lines and columns from 0, and URIs", async () => {
    const debug = new Debuggee(described(FOUR_READS));
    const path = pathToFileURL(debug.file).href;
    const line = debug.lineOf("mem:") - 1;
    await debug.ask("initialize", { linesStartAt1: false, columnsStartAt1: false, pathFormat: "uri" });
    const { breakpoints } = await debug.ask("setBreakpoints", { source: { path }, breakpoints: [{ line }] });
    assert.equal(breakpoints[0].reason, "pending");
    await debug.ask("configurationDone");
    const changed = debug.waitForEvent("breakpoint", 60_000);
    const stop = await debug.go("launch", { program: path });
    assert.deepEqual((await changed).body.breakpoint, { id: breakpoints[0].id, verified: true });
    assert.deepEqual(stop.hitBreakpointIds, [breakpoints[0].id]);
    const { stackFrames, totalFrames } = await debug.ask("stackTrace", { threadId: 1, startFrame: 1, levels: 1 });
    assert.equal(totalFrames, 3);
    assert.deepEqual(
      stackFrames.map((frame) => [frame.source.path, frame.line, frame.column]),
      [[path, debug.lineOf("l1:") - 1, 2]],
    );
  });

  it("refuses a bad launch with the place and cause, and can then launch", async () => {
    const debug = new Debuggee(described(FOUR_READS));
    await debug.ask("initialize");
    await assert.rejects(debug.ask("launch"), /Set `program`/);
    await assert.rejects(debug.ask("launch", { program: `${debug.file}.gone` }), /gone.*error/);
    await assert.rejects(debug.ask("launch", { program: described("system { a: Cahce }") }), /a\.uncore:1:13: error/);
    await assert.rejects(debug.ask("launch", { program: debug.file, set: { nope: 1 } }), /nope/);
    await assert.rejects(debug.ask("next"), /No system/);
    await assert.rejects(debug.ask("setVariable"), /does not support/);
    await debug.ask("launch", { program: debug.file, set: { latency: "77ns", "l1.assoc": 4 } });
    assert.deepEqual([await debug.value("mem.latency"), await debug.value("l1.assoc")], ["77ns", "4"]);
  });

  it("answers a step before it reports the stop, and forgets old references", async () => {
    const debug = await Debuggee.atEntry(described(FOUR_READS));
    const old = await debug.variable("System", "l1");
    await debug.go("next");
    assert.deepEqual(debug.heard.slice(-3), ["next", "uncore/picture", "stopped"]);
    await assert.rejects(debug.children(old), /moved on/);
    await assert.rejects(debug.frames(7), /no thread 7/);
  });

  it("pauses, takes breakpoints while running, and ends when its input closes", async () => {
    const debug = await Debuggee.atEntry(described(FOUR_READS), { set: { reads: ENDLESS } });
    await debug.ask("continue");
    await assert.rejects(debug.frames(), /not paused/);
    await assert.rejects(debug.ask("next"), /not paused/);
    assert.equal((await debug.go("pause")).reason, "pause");
    assert.match((await debug.stack())[0], /^l1: ReadReq/);
    await debug.ask("continue");
    const stop = debug.nextStop();
    await debug.breakAt("gen:");
    assert.equal((await stop).reason, "breakpoint");
    await debug.breakAt();
    await debug.ask("continue");
    await debug.close();
    assert.deepEqual(readdirSync(debug.temporary), []);
  });

  it("restarts with the file's new text and the same breakpoints, and terminates", async () => {
    const debug = await Debuggee.atEntry(described(FOUR_READS));
    await debug.breakAt("gen:");
    await debug.go("continue");
    const before = parseFloat(await debug.value("now"));
    writeFileSync(debug.file, readFileSync(debug.file, "utf8").replace("30ns", "50ns"));
    assert.equal((await debug.go("restart")).reason, "entry");
    await debug.go("continue");
    assert.equal(await debug.value("now"), `${before + 20}ns`);
    assert.equal(await debug.go("terminate"), undefined);
  });

  it("restarts in the same folder when `cwd` is relative", async () => {
    const debug = new Debuggee(described(FOUR_READS));
    await debug.ask("initialize");
    await debug.ask("launch", { program: "two-level.uncore", cwd: relative(".", dirname(example("any"))) });
    await debug.ask("restart");
    assert.equal(await debug.value("now"), "0ns");
  });

  it("does not mark an error's text, which names files, as fit for telemetry", async () => {
    const debug = new Debuggee(described(FOUR_READS));
    let wire = "";
    debug.process.stdout!.on("data", (data) => (wire += data));
    await assert.rejects(debug.ask("launch", { program: `${debug.file}.gone` }));
    assert.match(wire, /"format":"\{reason\}","variables":\{"reason":"[^"]*gone/);
  });

  it("gives memory references only to a client that takes them", async () => {
    for (const [supportsMemoryReferences, expected] of [
      [true, "0x40"],
      [false, undefined],
    ]) {
      const debug = new Debuggee(described(FOUR_READS));
      await debug.ask("initialize", { supportsMemoryReferences });
      await debug.ask("launch", { program: debug.file });
      assert.equal((await debug.ask("evaluate", { expression: "where(0x40)" })).memoryReference, expected);
    }
  });

  it("reads a data breakpoint's expression in the frame that is given", async () => {
    const debug = await Debuggee.atEntry(described(FOUR_READS));
    await debug.breakAt("mem:");
    await debug.go("continue");
    const frameId = (await debug.frames()).find(({ name }) => name.startsWith("l1:")).id;
    const target = async (more) => (await debug.ask("dataBreakpointInfo", { name: "overallMisses", ...more })).dataId;
    assert.equal(await target({}), null);
    assert.match(await target({ frameId }), /l1\.overallMisses$/);
  });

  it("ignores breakpoints and stopOnEntry with noDebug", async () => {
    const debug = new Debuggee(described(FOUR_READS));
    await debug.ask("initialize");
    await debug.breakAt("mem:");
    await debug.ask("launch", { program: debug.file, noDebug: true, stopOnEntry: true });
    assert.equal(await debug.go("configurationDone"), undefined);
  });
});
