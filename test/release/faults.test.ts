// Faults that span commands. Those of one run are in cli/run.test.ts, run/worker.test.ts and run/sweep.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { claimFolder } from "../../server/src/formats/results/folder";
import { readRunFolder } from "../../server/src/formats/results/read";
import { loadSystem } from "../../server/src/run/load";
import { RunSession } from "../../server/src/run/session";
import { ns } from "../../server/src/sim/declare/units";
import { SimEvent } from "../../server/src/sim/kernel/events";
import { clientOn } from "../lsp/client";
import { CLI, ENDLESS, SHORT_RUN, startUncore, uncore } from "../support/command-line";
import { copyFromProject, scratch } from "../support/scratch";
import { ROOT } from "./manual";

const onPosix = process.platform === "win32" ? describe.skip : describe;

const contents = (cwd: string, ...names: string[]) => names.map((name) => readFileSync(join(cwd, name), "utf8"));
const everything = (cwd: string) => readdirSync(cwd, { recursive: true, encoding: "utf8" }).sort();

onPosix("on a host that cannot run compiled code,", () => {
  function statsAfter(script: string) {
    const cwd = scratch();
    const args = [process.execPath, CLI, "run", join(ROOT, "examples/two-level.uncore"), "--out", "out"];
    const { status, stderr } = spawnSync("sh", ["-c", script, ...args], { cwd, encoding: "utf8" });
    assert.equal(status, 0, stderr);
    return contents(cwd, "out/stats.txt")[0].replace(/^host.*\n/gm, "");
  }

  const hosts = {
    "vector instructions": { applies: process.arch === "x64", script: 'exec "$0" --no-enable-sse4-1 "$@"' },
    "address space": { applies: process.platform === "linux", script: 'ulimit -v 4000000; exec "$0" "$@"' },
  };
  for (const [want, { applies, script }] of Object.entries(hosts)) {
    (applies ? it : it.skip)(`for want of ${want}, a run gives the same results`, () =>
      assert.equal(statsAfter(script), statsAfter('exec "$0" "$@"')),
    );
  }
});

onPosix("with no room on the disk,", () => {
  /** Files may grow to `blocks` of 512 bytes. */
  function cramped(cwd: string, blocks: number, ...args: string[]) {
    const script = `ulimit -f ${blocks}; exec "$@"`;
    const { status, stderr } = spawnSync("sh", ["-c", script, "sh", process.execPath, CLI, ...args], {
      cwd,
      encoding: "utf8",
    });
    assert.equal(status, 1, stderr);
    assert.match(stderr, /too large/);
    assert.doesNotMatch(stderr, /internal error|EFBIG/);
    return stderr;
  }

  it("fmt leaves its file as it was", () => {
    const untidy = SHORT_RUN.replaceAll(" = ", "=");
    const cwd = scratch({ "a.uncore": untidy });
    cramped(cwd, 0, "fmt", "a.uncore");
    assert.deepEqual([everything(cwd), contents(cwd, "a.uncore")], [["a.uncore"], [untidy]]);
  });

  it("import and trace describe leave no part of a description", () => {
    const cwd = scratch();
    cramped(cwd, 0, "import", join(ROOT, "examples/gem5/config.ini"), "--to", "a.uncore");
    cramped(cwd, 0, "trace", "describe", join(ROOT, "examples/traces/transpose.txt"), "--to", "b.uncore");
    assert.deepEqual(everything(cwd), []);
  });

  it("a sweep keeps its finished points, and goes on from them later", () => {
    const cwd = scratch({ "a.uncore": SHORT_RUN });
    const sweep = (values: string) => ["sweep", "a.uncore", "--out", "out", "--vary", `reads=${values}`];
    uncore(cwd, ...sweep("10,20"));
    const [table] = contents(cwd, "out/results.csv");
    cramped(cwd, 1, ...sweep("10,20,30"));
    assert.deepEqual(contents(cwd, "out/results.csv"), [table]);
    assert.match(uncore(cwd, ...sweep("10,20,30")).stdout, /3 complete/);
  });

  it("a run leaves no part of a checkpoint", () => {
    const cwd = scratch();
    const stderr = cramped(cwd, 400, "run", join(ROOT, "examples/phases.uncore"), "--out", "out", "--quiet");
    assert.match(stderr, /warm\.checkpoint/);
    assert.deepEqual(
      everything(cwd).filter((name) => /checkpoint|unfinished|lock/.test(name)),
      [],
    );
  });
});

onPosix("in a read-only folder, with a read-only installation,", () => {
  const NOBODY = 65534;
  const UNTIDY = SHORT_RUN.replaceAll(" = ", "=");
  let home: string, cwd: string, original: string[][];
  const state = () => everything(home).map((name) => [name, String(statSync(join(home, name)).mtimeMs)]);

  /** Root may write anywhere, so it gives up its rights first. The copy is for a checkout that only root can reach. */
  const unprivileged = (...args: string[]) =>
    spawnSync(process.execPath, ["--require", join(home, "drop.cjs"), join(home, "dist", "uncore.js"), ...args], {
      cwd,
      encoding: "utf8",
    });

  before(() => {
    home = scratch({
      "drop.cjs": `if (process.getuid() === 0) process.setgroups([]), process.setgid(${NOBODY}), process.setuid(${NOBODY});`,
      "work/a.uncore": UNTIDY,
      "work/t.txt": "r 0x40\n",
    });
    cwd = join(home, "work");
    copyFromProject("dist", home);
    cpSync(join(ROOT, "examples/gem5/config.ini"), join(cwd, "config.ini"));
    uncore(cwd, "run", "a.uncore", "--out", "earlier");
    for (const name of [".", ...everything(home)]) chmodSync(join(home, name), 0o555);
    original = state();
  });
  after(() => [".", ...everything(home)].forEach((name) => chmodSync(join(home, name), 0o755)));

  for (const [place, ...args] of [
    ["uncore-runs", "run", "a.uncore"],
    ["earlier", "run", "a.uncore", "--out", "earlier"],
    ["uncore-runs/a-sweep", "sweep", "a.uncore", "--vary", "reads=1,2"],
    ["a.uncore", "fmt", "a.uncore"],
    ["b.uncore", "import", "config.ini", "--to", "b.uncore"],
    ["b.uncore", "trace", "describe", "t.txt", "--to", "b.uncore"],
  ]) {
    it(`${args.join(" ")} names the place, and changes nothing`, () => {
      const { status, stderr } = unprivileged(...args);
      assert.deepEqual([status, stderr], [1, `${place}: error: cannot write here: permission is denied\n`]);
      assert.deepEqual(state(), original);
    });
  }

  it("a run goes to a folder elsewhere, where fmt still respects a read-only file", () => {
    const open = scratch({ "a.uncore": UNTIDY });
    chmodSync(open, 0o777);
    chmodSync(join(open, "a.uncore"), 0o444);
    assert.equal(unprivileged("run", "a.uncore", "--out", open).status, 0);
    assert.equal(readRunFolder(open).report!.status, "complete");
    assert.match(unprivileged("fmt", join(open, "a.uncore")).stderr, /a\.uncore: error: .*permission is denied/);
    assert.deepEqual(contents(open, "a.uncore"), [UNTIDY]);
  });
});

onPosix("a trace, while it is being played,", () => {
  const RECORDS = 150_000;
  const PLAYER = 'system {\nplayer: TracePlayer { trace = "t.txt" }\nmem: SimpleMemory\nplayer -> mem\n}';

  async function playWhile(harm: (file: string) => void) {
    const cwd = scratch({ "a.uncore": PLAYER, "t.txt": "r 0x40\n".repeat(RECORDS) });
    const folder = join(cwd, "out");
    claimFolder(folder);
    const attach = (sim) => {
      sim.events.schedule(new SimEvent(() => harm(join(cwd, "t.txt"))), ns(100));
      return { finish() {} };
    };
    const { report } = await new RunSession(loadSystem(join(cwd, "a.uncore")).graph!, { folder, attach }).run();
    return { report, stats: contents(folder, "stats.txt")[0] };
  }

  it("may be deleted", async () => {
    const { report, stats } = await playWhile(rmSync);
    assert.equal(report.status, "complete");
    assert.match(stats, new RegExp(`mem\\.numReads::total +${RECORDS} `));
  });

  it("does not pass for whole if it is cut short", async () => {
    const { report } = await playWhile((file) => truncateSync(file, 700));
    assert.equal(report.status, "failed");
    assert.match(report.failure!.message, /shrank while it was being read/);
  });
});

describe("runs that start at once", () => {
  it("each get a folder of their own", async () => {
    const cwd = scratch({ "a.uncore": SHORT_RUN });
    const counts = [10, 20, 30];
    await Promise.all(
      counts.map((reads) => once(startUncore(cwd, "run", "a.uncore", "--set", `reads=${reads}`), "exit")),
    );
    const texts = contents(cwd, ...[1, 2, 3].map((number) => `uncore-runs/a-${number}/stats.txt`));
    assert.deepEqual(texts.map((stats) => Number(/gen\.totalReads +(\d+)/.exec(stats)![1])).sort(), counts);
  });
});

describe("an editor that dies in mid-run", () => {
  it("takes its server with it, and leaves nothing that passes for a whole run", async () => {
    const cwd = scratch({ "a.uncore": SHORT_RUN.replace("reads = 100", `reads = ${ENDLESS}`) });
    const server = startUncore(cwd, "lsp", "--stdio");
    const client = clientOn(server.stdout, server.stdin);
    await client.initialize({ initializationOptions: { trusted: true } });
    const { folder } = await client.connection.sendRequest("uncore/startRun", {
      file: join(cwd, "a.uncore"),
      watch: [],
    });
    server.stdin.end();
    assert.deepEqual(await once(server, "exit"), [1, null]);
    client.connection.dispose();
    assert.notEqual(existsSync(join(folder, "run.json")) && readRunFolder(folder).report!.status, "complete");
    assert.equal(uncore(cwd, "run", "a.uncore", "--set", "reads=1", "--out", folder).status, 0);
  });
});
