import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, watch } from "node:fs";
import { join } from "node:path";
import { describeProgress } from "../../server/src/cli/progress-line";
import { readRunFolder } from "../../server/src/formats/results/read";
import { CLI, ENDLESS, SHORT_RUN, startUncore, uncore } from "../support/command-line";
import { gem5Folder, oneGenerator } from "../support/gem5-configs";
import { scratch } from "../support/scratch";

const RESULT_FILES = ["run.json", "samples.json", "stats.json", "stats.txt", "system.json"];
const onPosix = process.platform === "win32" ? it.skip : it;

const project = (text = SHORT_RUN) => scratch({ "a.uncore": text });
const statsIn = (...folder: string[]) => readFileSync(join(...folder, "stats.txt"), "utf8");

/** Starts an endless run into `out`, and waits until it has written something. */
async function startEndless(cwd: string) {
  const out = join(cwd, "out");
  mkdirSync(out, { recursive: true });
  const watcher = watch(out);
  const child = startUncore(cwd, "run", "a.uncore", "--out", "out", "--set", `reads=${ENDLESS}`);
  await new Promise((resolve) =>
    watcher.on("change", (kind, name) => kind === "change" && name === "system.json.unfinished" && resolve(name)),
  );
  watcher.close();
  return child;
}

describe("uncore run", () => {
  it("prints a summary, and numbers its folders so that none is overwritten", () => {
    const cwd = project();
    const first = uncore(cwd, "run", "a.uncore");
    assert.deepEqual([first.status, first.stderr], [0, ""]);
    assert.match(first.stdout, /gen +requests 100, read latency 30ns.*\n.*mem +bandwidth/);
    assert.match(first.stdout, /Results: uncore-runs.a-1\n$/);
    assert.match(uncore(cwd, "run", "a.uncore", "--set", "latency=50ns").stdout, /read latency 50ns[^]*a-2\n$/);
    assert.deepEqual(readdirSync(join(cwd, "uncore-runs", "a-1")).sort(), RESULT_FILES);
    assert.match(statsIn(cwd, "uncore-runs", "a-1"), /^system\.gen\.avgReadLatency +30000\b/m);
  });

  it("runs a gem5 config", () => {
    const cwd = scratch();
    assert.equal(uncore(cwd, "run", gem5Folder(oneGenerator()), "--out", "out", "--quiet").stdout, "");
    assert.match(statsIn(cwd, "out"), /^simTicks +1000000 [^]*^system\.mem\.numReads::gen +10 /m);
  });

  it("refuses bad input with its place, and writes nothing", () => {
    const cwd = project(SHORT_RUN.replace("latency = latency", "latensy = latency"));
    const { status, stderr } = uncore(cwd, "run", "a.uncore");
    assert.equal(status, 1);
    assert.match(stderr, /^a\.uncore:6:23: error: .*latensy.*\n$/);
    assert.deepEqual(readdirSync(cwd), ["a.uncore"]);
    assert.equal(uncore(cwd, "check", "a.uncore").stderr, stderr);
    assert.equal(uncore(cwd, "run", "b.uncore").stderr, "b.uncore: error: there is no such file\n");
  });

  it("says what to do with a trace that is given as the system", () => {
    const { status, stderr } = uncore(scratch({ "t.txt": "r 0x40\n" }), "run", "t.txt");
    assert.equal(status, 1);
    assert.match(stderr, /^t\.txt:1:.*error.*\nuncore: hint: .*uncore trace describe/);
  });

  onPosix("refuses a pipe without waiting on it", () => {
    const cwd = scratch();
    spawnSync("mkfifo", ["a.uncore"], { cwd });
    assert.equal(uncore(cwd, "run", "a.uncore").stderr, "a.uncore: error: this is a pipe, not a file\n");
  });

  it("finds a bad state file before it starts", () => {
    const cwd = scratch();
    const { status, stderr } = uncore(cwd, "run", gem5Folder(oneGenerator(), { "gen.cfg": "STATE 0 5 SPIRAL\n" }));
    assert.equal(status, 1);
    assert.match(stderr, /gen\.cfg:1\b.*SPIRAL/);
    assert.deepEqual(readdirSync(cwd), []);
  });

  it("exits with 2 for wrong usage", () => {
    const cwd = project();
    for (const args of [
      [],
      ["walk"],
      ["run"],
      ["run", "a.uncore", "--set", "x"],
      ["import", "config.ini"],
      ["run", "a.uncore", "--out", ""],
    ]) {
      assert.equal(uncore(cwd, ...args).status, 2, args.join(" "));
    }
    assert.equal(uncore(cwd, "--help").status, 0);
  });

  onPosix("writes the statistics so far when interrupted, marked partial", async () => {
    const cwd = project();
    const child = await startEndless(cwd);
    child.kill("SIGINT");
    assert.deepEqual(await once(child, "exit"), [1, null]);
    assert.match(statsIn(cwd, "out"), /Begin Simulation Statistics : partial[^]*gen\.totalReads +[1-9]/);
    assert.equal(readRunFolder(join(cwd, "out")).report!.status, "partial");
  });

  it("keeps a second run out of its folder and, if killed, leaves the earlier results whole", async () => {
    const cwd = project();
    uncore(cwd, "run", "a.uncore", "--out", "out");
    const earlier = statsIn(cwd, "out");
    const child = await startEndless(cwd);
    const second = uncore(cwd, "run", "a.uncore", "--out", "out");
    child.kill("SIGKILL");
    await once(child, "exit");
    assert.match(second.stderr, /^out: error: another run is writing/);
    assert.equal(statsIn(cwd, "out"), earlier);
    assert.equal(uncore(cwd, "run", "a.uncore", "--out", "out").status, 0);
    assert.deepEqual(readdirSync(join(cwd, "out")).sort(), RESULT_FILES);
  });

  onPosix("leaves the earlier results whole when there is no room for the new ones", () => {
    const cwd = project();
    uncore(cwd, "run", "a.uncore", "--out", "out");
    const earlier = statsIn(cwd, "out");
    const script = 'ulimit -f 1; exec "$0" "$1" run a.uncore --out out --set latency=1ns';
    const { status, stderr } = spawnSync("sh", ["-c", script, process.execPath, CLI], { cwd, encoding: "utf8" });
    assert.equal(status, 1);
    assert.match(stderr, /^out.*: error: cannot write here: the file would be too large\n$/);
    assert.equal(statsIn(cwd, "out"), earlier);
    assert.deepEqual(readdirSync(join(cwd, "out")).sort(), RESULT_FILES);
  });

  it("says before simulating that it cannot write", () => {
    const cwd = project();
    assert.match(uncore(cwd, "run", "a.uncore", "--out", "a.uncore").stderr, /cannot write here: a file of that name/);
  });

  it("tells how far it has come", () => {
    const progress = { tick: 2.5e9, hostSeconds: 10, fraction: 0.25, instructions: 0, accesses: 1200 };
    assert.equal(describeProgress(progress), "25%, 2.5ms simulated, 1,200 accesses, 30 s left");
  });
});

describe("uncore import", () => {
  it("replaces an earlier import, but not a description of the user's own", () => {
    const cwd = project();
    const importTo = (file: string) => uncore(cwd, "import", gem5Folder(oneGenerator()), "--to", file).status;
    assert.deepEqual([importTo("b.uncore"), importTo("b.uncore"), importTo("a.uncore")], [0, 0, 1]);
    assert.equal(readFileSync(join(cwd, "a.uncore"), "utf8"), SHORT_RUN);
    assert.match(uncore(cwd, "import", "a.uncore", "--to", "c.uncore").stderr, /a description already/);
  });
});

describe("uncore compare", () => {
  it("shows what changed in the system beside what changed in the results", () => {
    const cwd = project();
    uncore(cwd, "run", "a.uncore", "--out", "a");
    uncore(cwd, "run", "a.uncore", "--out", "b", "--set", "latency=45ns");
    const { stdout } = uncore(cwd, "compare", "a", "b", "--stats");
    assert.match(stdout, /mem +latency +30ns +45ns\n/);
    assert.match(stdout, /Read latency +30ns +45ns +\+50%\n/);
    assert.match(stdout, /system\.gen\.totalReadLatency +3000000 +4500000 +\+50%\n/);
    assert.match(uncore(cwd, "compare", "a", "b", "--dump", "2").stderr, /no dump 2: this run has 1/);
    assert.match(uncore(cwd, "compare", "a", ".").stderr, /no run's folder/);
  });
});
