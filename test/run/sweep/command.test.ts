import assert from "node:assert/strict";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ENDLESS, SHORT_RUN, startUncore, uncore } from "../../support/command-line";
import { assembled, syscall } from "../../support/programs";
import { DATA_START, encode } from "../../support/riscv-encoding";
import { scratch } from "../../support/scratch";
import { ending, pointsWith, tableRows, tableText, until } from "./support";

const SWEPT = `${SHORT_RUN}\nsweep { latency = [10ns, 20ns], reads = [1, 3] }`;
const sweep = (cwd, ...args) => uncore(cwd, "sweep", "a.uncore", "--out", "out", ...args);
const column = (cwd, name) => tableRows(join(cwd, "out")).map((row) => row[name]);
const stamps = (cwd) => column(cwd, "folder").map((folder) => statSync(join(cwd, "out", folder, "run.json")).mtimeMs);

describe("uncore sweep", () => {
  it("writes a row for each point, and runs only what a wider sweep adds", () => {
    const cwd = scratch({ "a.uncore": SWEPT });
    const first = sweep(cwd);
    assert.deepEqual([first.status, first.stderr], [0, ""]);
    assert.match(first.stdout, /Points: 4 complete\.\nResults: out.results\.csv\n$/);
    const cells = ["latency", "reads", "status", "gen read latency", "system.gen.totalReads"];
    assert.deepEqual(
      tableRows(join(cwd, "out")).map((row) => cells.map((name) => row[name]).join()),
      ["10ns,1,complete,10000,1", "10ns,3,complete,10000,3", "20ns,1,complete,20000,1", "20ns,3,complete,20000,3"],
    );
    const before = stamps(cwd);
    const wider = sweep(cwd, "--vary", "latency=10ns,20ns,40ns", "--stat", "gen*latency", "--stat", "absent");
    assert.match(wider.stdout, /6 complete\. 4 had run before/);
    assert.equal(wider.stderr, "No statistic matches absent.\n");
    assert.deepEqual(stamps(cwd).slice(0, 4), before);
    assert.match(tableText(join(cwd, "out")), /^latency,reads,status,reason,folder,gen read latency\n/);
  });

  it("names the invalid points and runs nothing, unless told to skip them", () => {
    const cwd = scratch({ "a.uncore": SWEPT });
    const refused = sweep(cwd, "--vary", "latency=10ns,3KiB");
    assert.equal(refused.status, 1);
    assert.match(
      refused.stderr,
      /error: .*\n {2}at latency = 3KiB, reads = 1\n {2}at latency = 3KiB, reads = 3\nNothing ran, since 2 of the 4/,
    );
    assert.ok(!existsSync(join(cwd, "out")));
    assert.equal(sweep(cwd, "--vary", "latency=10ns,3KiB", "--skip-invalid").status, 0);
    assert.deepEqual(column(cwd, "status"), ["complete", "complete", "invalid", "invalid"]);
  });

  it("refuses a sweep of nothing, a broken file and wrong usage", () => {
    const cwd = scratch({ "a.uncore": SHORT_RUN, "b.uncore": "system { gen: Nothing }" });
    assert.match(sweep(cwd).stderr, /^a\.uncore: error: nothing is varied/);
    assert.match(uncore(cwd, "sweep", "b.uncore").stderr, /^b\.uncore:1:15: error: /);
    assert.match(sweep(cwd, "--vary", "unknown=1,2").stderr, /^[^\n]*unknown[^\n]*\nNothing ran, since every point/);
    assert.match(sweep(cwd, "--cancel").stderr, /no sweep was submitted/);
    for (const flags of [
      ["--jobs", "0"],
      ["--mem", "1G"],
      ["--vary", "x"],
      ["--out", ""],
    ])
      assert.equal(sweep(cwd, ...flags).status, 2);
  });

  it("goes on past a point that fails, keeps text from being a formula, and follows a changed input", () => {
    const cwd = scratch({
      "a.uncore": `param file = "=1+1.din"
        param status = 0
        system { player: TracePlayer { trace = file }, mem: SimpleMemory, player -> mem }
        sweep { file = ["bad.din", "=1+1.din", "é,\\"x\\".din"], status = [-1] }`,
      "bad.din": `${"0 1a00\n".repeat(50_000)}nonsense\n`,
      "=1+1.din": "0 1a00\n",
      'é,"x".din': "0 1a00\n0 1a40\n",
    });
    const { status, stderr } = sweep(cwd);
    assert.equal(status, 1);
    assert.match(stderr, /error: at file = bad\.din, status = -1: /);
    assert.deepEqual(column(cwd, "file"), ["bad.din", "'=1+1.din", 'é,"x".din']);
    assert.deepEqual(column(cwd, "param status"), ["-1", "-1", "-1"]);
    assert.deepEqual(column(cwd, "player requests"), ["", "1", "2"]);
    assert.ok(tableText(join(cwd, "out")).startsWith("\ufefffile,"));
    writeFileSync(join(cwd, "bad.din"), "0 1a00\n".repeat(5));
    assert.match(sweep(cwd).stdout, /3 complete\. 2 had run before/);
    assert.deepEqual(column(cwd, "player requests"), ["5", "1", "2"]);
  });

  it("runs a point again when a file that its program opened has changed", () => {
    const AT_FDCWD = -100;
    const words = [
      encode("addi", { rd: "a0", imm: AT_FDCWD }),
      encode("lui", { rd: "a1", imm: DATA_START }),
      ...syscall(56),
    ];
    const cwd = scratch({
      program: readFileSync(assembled([...words, encode("addi", { rd: "a0", imm: 0 })], Buffer.from("data.txt\0"))),
      "data.txt": "one",
      "a.uncore": `system {
          app: Process { cmd = ["program"] }
          cpu: AtomicSimpleCPU { workload = app }
          bus: SystemXBar
          mem: SimpleMemory
          cpu.icache_port -> bus
          cpu.dcache_port -> bus -> mem
        }
        sweep { seed = [1] }`,
    });
    assert.match(sweep(cwd).stdout, /1 complete\.\n/);
    assert.match(sweep(cwd).stdout, /1 had run before/);
    writeFileSync(join(cwd, "data.txt"), "two");
    assert.match(sweep(cwd).stdout, /1 complete\.\n/);
  });

  it("follows what a user's component imports, and outlives a thread that it ends", () => {
    const cwd = scratch({
      "a.uncore": `import "policy.ts"
        system {
          gen: TrafficGen { states = [LinearTraffic { requests = 4, period = 10ns }] }
          cache: Cache { size = 1KiB, assoc = 2, replacement_policy = Mine }
          mem: SimpleMemory
          gen -> cache -> mem
        }
        sweep { cache.replacement_policy.n = [1, 2, 3] }`,
      "policy.ts": `import { defineComponent, param, replacementPolicySpec, ScoringPolicy } from "uncore";
        import { FATAL } from "./fatal";
        const params = { n: param.count("A number.", { default: 1 }) };
        const spec = defineComponent("Mine", { extends: replacementPolicySpec, brief: "Mine.", doc: "Mine.", params });
        export class Mine extends ScoringPolicy {
          static spec = spec;
          inserted() { if (this.params.n === FATAL) process.exit(3); }
          used() {}
        }`,
      "fatal.ts": "export const FATAL = 2;",
    });
    assert.match(sweep(cwd, "--jobs", "1").stderr, /n = 2: its thread died/);
    assert.deepEqual(column(cwd, "status"), ["complete", "failed", "complete"]);
    writeFileSync(join(cwd, "fatal.ts"), "export const FATAL = 9;");
    assert.match(sweep(cwd).stdout, /3 complete\.\n/);
  });

  it("gives the same table after being killed midway", async () => {
    const cwd = scratch({ "a.uncore": `${SHORT_RUN}\nsweep { reads = [10, 2000000, 20], seed = 1..3 }` });
    const out = join(cwd, "out");
    const child = startUncore(cwd, "sweep", "a.uncore", "--out", "out", "--jobs", "1");
    await until(() => pointsWith(out, "point.json").length >= 2 && pointsWith(out, "run.json.unfinished").length > 0);
    child.kill("SIGKILL");
    await ending(child);
    assert.ok(!existsSync(join(out, "results.csv")));
    assert.match(sweep(cwd).stdout, /6 complete\. [2-5] had run before/);
    assert.equal(uncore(cwd, "sweep", "a.uncore", "--out", "whole", "--jobs", "3").status, 0);
    assert.equal(tableText(out), tableText(join(cwd, "whole")));
  });

  it("keeps a second sweep out, and on Ctrl-C writes the table so far and leaves nothing unfinished", async () => {
    const cwd = scratch({ "a.uncore": `${SHORT_RUN}\nsweep { reads = [1, ${ENDLESS}, 2] }` });
    const out = join(cwd, "out");
    const child = startUncore(cwd, "sweep", "a.uncore", "--out", "out", "--jobs", "1");
    try {
      await until(
        () => pointsWith(out, "point.json").length === 1 && pointsWith(out, "run.json.unfinished").length > 0,
      );
      assert.match(sweep(cwd).stderr, /another run is writing to this folder/);
    } finally {
      child.kill("SIGINT");
    }
    const { status, stderr } = await ending(child);
    assert.deepEqual([status, stderr], [1, "Not every point has run. The same command runs the rest.\n"]);
    assert.deepEqual(column(cwd, "status"), ["complete", "missing", "missing"]);
    assert.deepEqual([...pointsWith(out, "run.json.unfinished"), ...pointsWith(out, "run.lock")], []);
  });
});
