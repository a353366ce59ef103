import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { compiled, fileWith, machine, newFolder, programRig, runProgram } from "../../../support/programs";
import { gnu, needTools, QEMU } from "../../../support/riscv-tools";

const source = (name) => join(__dirname, "programs", name);
const FAST = { core: "AtomicSimpleCPU", caches: false };
const [EPERM, ENOENT, EAGAIN, EACCES, EEXIST] = [1, 2, 11, 13, 17];

describe("glibc programs", function () {
  this.timeout(60000);
  needTools(gnu("gcc"), gnu("g++"), QEMU);

  it("use files, memory, input and clocks as on Linux, and leave their inputs alone", () => {
    const program = compiled(source("files.c"), "-lm");
    const newInputs = () => dirname(fileWith("some data", "data.txt"));
    const env = { PATH: process.env.PATH, GREETING: "hello" };
    const expected = execFileSync(QEMU, [program, "two words"], { cwd: newInputs(), input: "3 4", env, stdio: "pipe" });
    for (const shape of [FAST, {}]) {
      const folder = newInputs();
      const app = { env: ["GREETING=hello"], input: fileWith("3 4") };
      const run = runProgram([program, "two words"], { ...shape, more: { app } }, { folder });
      assert.equal(run.output(), expected.toString());
      assert.equal(readFileSync(join(run.runFolder, "stderr.txt"), "utf8"), "to stderr\n");
      assert.equal(readFileSync(join(run.runFolder, "files/data.txt"), "utf8"), "some data and more");
      assert.equal(readFileSync(join(folder, "data.txt"), "utf8"), "some data");
      assert.deepEqual(run.warnings, []);
    }
  });

  it("use C++ threads, exceptions and OpenMP", () => {
    const program = compiled(source("parallel.cpp"), "-fopenmp", "-pthread", "-Wl,--no-warnings");
    const output = (args, more) => runProgram([program, ...args], { cores: 4, more }).output();
    const expected = (caught) => `turn 0\nturn 1\nturn 2\nturn 3\ntimed out\n${caught}cores 4 team 4 sum 499500\n`;
    assert.equal(output([]), expected(""));
    assert.equal(output(["throw"], { skip: { type: "Phase", mode: "fast_forward" } }), expected("caught\n"));
  });

  describe("that keep files open", () => {
    let program;
    before(() => (program = compiled(source("scratch.c"))));
    const system = (more) => machine(program, { more: { app: { input: fileWith("abcdef") }, ...more } });
    const assertWhole = (run) => {
      assert.equal(run.output(), "abcdef bcdefg\n");
      assert.equal(readFileSync(join(run.runFolder, "files/log.txt"), "utf8"), "abcdef");
    };

    it("continue from a checkpoint", () => {
      const first = programRig(system({ start: { type: "Phase", until: "checkpoint", save: "half" } })).complete();
      assert.equal(first.output(), "abc");
      assertWhole(
        programRig(system({ rest: { type: "Phase", restore: join(first.runFolder, "half.checkpoint") } })).complete(),
      );
    });

    it("print and write nothing twice when a snapshot is replayed", () => {
      const run = programRig(system());
      while (run.output() === "") run.sim.advance(100);
      const snapshot = run.sim.snapshot();
      const stats = run.run().stats();
      snapshot.restore();
      assert.deepEqual(run.complete().stats(), stats);
      assertWhole(run);
    });
  });

  describe("that overstep", () => {
    let program, outside, folder;
    before(() => {
      program = compiled(source("probe.c"), "-w");
      outside = dirname(fileWith("private", "other.txt"));
      folder = join(outside, "project");
      mkdirSync(folder);
      writeFileSync(join(folder, "own.txt"), "own");
      symlinkSync(join(outside, "other.txt"), join(folder, "link.txt"));
      symlinkSync(outside, join(folder, "up"));
    });
    const probe = (args, app) => runProgram([program, ...args], { ...FAST, more: { app } }, { folder });
    const errors = (...args) =>
      probe(...args)
        .output()
        .trim()
        .split(" ")
        .map(Number);
    const waysOut = () => [
      "../other.txt",
      join(outside, "other.txt"),
      "link.txt",
      "up/other.txt",
      "/uncore/../other.txt",
    ];

    it("cannot read or look outside their folder, by any way", () => {
      for (const action of ["read", "stat"]) {
        assert.deepEqual(errors([action, "own.txt", "none.txt", ...waysOut()]), [
          0,
          ENOENT,
          ...waysOut().map(() => EACCES),
        ]);
      }
      assert.match(probe(["read", "../other.txt"]).warnings[0], /may not read "..\/other.txt".*readable_folders/);
    });

    it("can read, but not write, a listed folder", () => {
      const app = { readable_folders: [outside] };
      assert.deepEqual(errors(["read", ...waysOut()], app), [0, 0, 0, 0, 0]);
      assert.deepEqual(errors(["write", "../other.txt", "../new.txt"], app), [EACCES, EACCES]);
    });

    it("change nothing but the run's folder", () => {
      assert.deepEqual(errors(["write", ...waysOut(), "../new.txt", "up/new.txt"]), new Array(7).fill(EACCES));
      assert.deepEqual(errors(["remove", "own.txt", "../other.txt"]), [EACCES, EACCES]);
      assert.deepEqual(errors(["write", "own.txt", "new.txt"]), [0, 0]);
      assert.equal(
        readFileSync(join(outside, "other.txt"), "utf8") + readFileSync(join(folder, "own.txt")),
        "privateown",
      );
      assert.ok(
        !existsSync(join(outside, "new.txt")) && !existsSync(join(folder, "new.txt")),
        "no file is made outside the run",
      );
    });

    it("do not write through a link left in the run's folder", () => {
      const run = programRig(machine([program, "write", "other.txt"], FAST), { folder: newFolder() });
      symlinkSync(outside, join(run.runFolder, "files"));
      assert.equal(run.complete().output(), "0 ");
      assert.equal(readFileSync(join(outside, "other.txt"), "utf8"), "private");
    });

    it("get no links, network, processes or spare threads", () => {
      const results = ["link", "socket", "exec", "fork", "thread"].flatMap((action) => errors([action, "own.txt"]));
      assert.deepEqual(results, [EPERM, EACCES, EACCES, EPERM, EAGAIN]);
      assert.match(probe(["thread", "x"]).warnings[0], /each thread needs a core/);
    });

    // Not every QEMU knows the flag, so this is not among the comparisons with it.
    it("cannot map over a mapping with MAP_FIXED_NOREPLACE", () => {
      assert.deepEqual(errors(["map", "x"]), [EEXIST]);
    });

    it("print line by line only to a terminal, and to a file if told to", () => {
      const calls = (app) => probe(["print", "a", "b", "c"], app).stat("app.numSyscalls");
      assert.equal(calls({ terminal: true }) - calls({}), 3);
      const { runFolder } = probe(["print", "a"], { output: "/elsewhere/app.out" });
      assert.equal(readFileSync(join(runFolder, "files/app.out"), "utf8"), "a\n0 ");
    });

    const crashes = {
      null: /segmentation fault: the program read the unmapped address 0x0 at 0x\w+ in (attempt|main), on cpu0.*null pointer/,
      recurse: /segmentation fault.* in (deep|memset),.*maxStackSize/,
      unknown: /system call 425.* at 0x\w+ in syscall/,
      deadlock: /every thread waits for another: thread 100 on cpu0 at 0x\w+ in \w*lock_wait/,
      assertion: /the program aborted/,
    };
    for (const [action, message] of Object.entries(crashes)) {
      it(`are stopped with a clear message: ${action}`, () => {
        assert.throws(() => probe([action, "x"], { maxStackSize: 65536 }), message);
      });
    }
  });
});
