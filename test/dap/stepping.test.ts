import assert from "node:assert/strict";
import { closeAll, Debuggee, described, example } from "../debug/client";
import { FOUR_READS, onCores, testers } from "../debug/systems";

describe("stepping and looking", () => {
  afterEach(closeAll);

  it("follows a miss hop by hop, with its journey as the stack and as a timeline", async () => {
    const debug = await Debuggee.atEntry(described(FOUR_READS));
    for (const command of ["next", "stepIn", "stepOut"]) await debug.go(command);
    assert.deepEqual(
      (await debug.frames()).map(({ name, line }) => [name, line]),
      [
        ["gen: ReadResp 0x0 (64B) at 134ns", debug.lineOf("gen:")],
        ["l1: ReadResp 0x0 (64B) at 132ns", debug.lineOf("l1:")],
        ["mem: ReadSharedReq 0x0 (64B) at 102ns", debug.lineOf("mem:")],
        ["l1: ReadReq 0x0 (64B) at 100ns", debug.lineOf("l1:")],
        ["gen: made at 100ns", debug.lineOf("gen:")],
      ],
    );
    assert.deepEqual(
      debug.picture.request.legs.map(({ node, start, end, service }) => [node, end - start, service]),
      [
        ["system.gen", 0, 0],
        ["system.l1", 2000, 2000],
        ["system.mem", 30_000, 30_000],
        ["system.l1", 2000, 2000],
      ],
    );
    assert.equal(await debug.value("cmd", (await debug.frames())[2].id), "ReadSharedReq");
    await debug.go("stepBack");
    assert.deepEqual(debug.picture.packets, [
      { node: "system.l1", place: "MSHR 0", packet: "ReadReq 0x0 (64B)", isCurrent: true },
    ]);
    await debug.runTo("401ns");
    await debug.go("next");
    assert.match((await debug.go("next")).text, /The run has ended/);
    await debug.go("stepBack");
    assert.equal(await debug.value("now"), "402ns");
    assert.equal(await debug.go("continue"), undefined);
    assert.equal(debug.picture, null);
  });

  it("steps into one request among others, and counts a refusal as waiting", async () => {
    const debug = await Debuggee.atEntry(example("false-sharing"));
    for (const command of ["next", "stepIn", "stepIn"]) await debug.go(command);
    assert.deepEqual((await debug.stack()).slice(0, 2), [
      "bus: ReadSharedReq 0x1000 (64B) at 4.5ns",
      "bus: refused ReadSharedReq 0x1000 (64B) at 3ns",
    ]);
    const { start, end, service } = debug.picture.request.legs[1];
    assert.deepEqual([end - start, service], [2500, 1000]);
  });

  it("goes on to another packet when the one followed has no response", async () => {
    const debug = await Debuggee.atEntry(described(testers()));
    await debug.breakAt("l2:", { condition: "cmd == WritebackDirty" });
    await debug.go("continue");
    await debug.breakAt();
    const before = parseFloat(await debug.value("now"));
    assert.equal((await debug.go("stepOut")).text, undefined);
    assert.ok(parseFloat(await debug.value("now")) - before < 500);
  });

  it("shows a cache page by page, and evaluates", async () => {
    const debug = await Debuggee.atEntry(described(FOUR_READS));
    await debug.runTo("250ns");
    const sets = await debug.variable("System", "l1", "sets");
    assert.equal(sets.indexedVariables, 8);
    const page = await debug.children(sets, { filter: "indexed", start: 1, count: 2 });
    assert.deepEqual(
      page.map(({ name, value }) => [name, value]),
      [
        ["set 1", "E I"],
        ["set 2", "I I"],
      ],
    );
    assert.deepEqual(await debug.children(sets, { filter: "named" }), []);
    const set = await debug.tree(page[0], 2);
    assert.deepEqual([set["way 0"].address, set["way 0"].state, set["way 0"].age], ["0x40", "E", "18ns"]);
    assert.ok(set.replacement);
    for (const [expression, value] of [
      ["now - 50ns", "200ns"],
      ["l1.overallMisses::total * 2 + 1", "5"],
      ["system.l1.overallMisses::gen", "2"],
      ["l1.overallHits", "0"],
      ["l1.WriteReq.misses", "0"],
      ["l1.size / 2", "512B"],
      ["l1.sets[1].way_0.state", "E"],
      ["simTicks", "250000"],
      ["line(0x47) + (1 << 4)", "0x50"],
      ["where(0x47)", "0x40: l1 E"],
      ["where(0x80)", "0x80: in no cache"],
      ["!(-1 < 2) || false", "false"],
    ]) {
      assert.equal(await debug.value(expression), value, expression);
    }
    await assert.rejects(debug.value("addr"), /no packet is moving/);
    await assert.rejects(debug.value("l1.overallMisses::nobody"), /is not/);
    await assert.rejects(debug.value("constructor"), /is not/);
    await assert.rejects(debug.ask("evaluate", { expression: "run to 5", context: "repl" }), /with its unit/);
    const { targets } = await debug.ask("completions", { text: "1 + l1.overallMissR", column: 20 });
    assert.deepEqual(targets, [{ label: "overallMissRate", start: 8, length: 12 }]);
    const below = await debug.ask("completions", { text: "1 +\r\nl1.overallMissR", line: 2, column: 16 });
    assert.deepEqual(below.targets, [{ label: "overallMissRate", start: 9, length: 12 }]);
    await assert.rejects(debug.ask("readMemory", { memoryReference: "0x0", count: 2 ** 20 + 1 }), /at most 1MiB/);
    const edge = await debug.ask("readMemory", { memoryReference: "0x0", offset: -8, count: 4 });
    assert.deepEqual([edge.data, edge.unreadableBytes], ["", 4]);
  });

  for (const cpu of ["AtomicSimpleCPU", "TimingSimpleCPU", "O3CPU"]) {
    it(`steps through a program on ${cpu}`, async () => {
      const debug = await Debuggee.atEntry(described(onCores(cpu)));
      const pc = async () => Number((await debug.frames(2))[0].instructionPointerReference);
      const breakOn = async (...names) =>
        (await debug.ask("setFunctionBreakpoints", { breakpoints: names.map((name) => ({ name })) })).breakpoints;
      assert.deepEqual(
        (await debug.ask("threads")).threads.map(({ name }) => name),
        ["Memory system", "Core cpu0"],
      );
      assert.deepEqual(
        (await breakOn("main", "nowhere")).map(({ verified }) => verified),
        [true, false],
      );
      const stop = await debug.go("continue");
      assert.deepEqual([stop.reason, stop.threadId], ["function breakpoint", 2]);
      assert.equal((await debug.variable("Registers", "a0")).value, "0x3");

      const [main, sp] = [await pc(), Number(await debug.value("sp + 0"))];
      const listing = { memoryReference: `${main}`, instructionOffset: -2, instructionCount: 5 };
      const { instructions } = await debug.ask("disassemble", listing);
      assert.deepEqual([instructions.length, Number(instructions[2].address)], [5, main]);
      const frameSize = Number(/^addi sp, sp, -(\d+)$/.exec(instructions[2].instruction)![1]);
      await debug.go("stepIn", { granularity: "instruction" });
      assert.deepEqual(
        [await pc(), Number(await debug.value("sp + 0"))],
        [Number(instructions[3].address), sp - frameSize],
      );
      await debug.go("stepBack", { threadId: 2 });
      assert.equal(await pc(), main);

      const breakpoints = [{ instructionReference: instructions[4].address, condition: "a0 == 3" }];
      await debug.ask("setInstructionBreakpoints", { breakpoints });
      assert.equal((await debug.go("continue")).reason, "instruction breakpoint");
      await breakOn("multiply");
      await debug.go("continue");
      await breakOn();
      const returnAddress = Number(await debug.value("ra + 0"));
      await debug.go("stepBack", { threadId: 2 });
      await debug.go("next", { threadId: 2 });
      assert.equal(await pc(), returnAddress);
      await debug.go("stepBack", { threadId: 2 });
      await debug.go("stepBack", { threadId: 2 });
      assert.match((await debug.stack(2))[0], /in multiply$/);
      await debug.go("stepOut", { threadId: 2 });
      assert.equal(await pc(), returnAddress);
    });
  }
});
