import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CLI, ENDLESS, SHORT_RUN, uncore } from "../../support/command-line";
import { scratch } from "../../support/scratch";
import { Cluster, lackForCluster } from "./cluster";
import { ending, pointsWith, tableRows, tableText, until } from "./support";

/** Whatever a shell or one of Slurm's file patterns would make something of. */
const OUT = 'it\'s $HOME `x` "100%j"';

const start = (cwd, env, ...args) =>
  spawn(process.execPath, [CLI, "sweep", "a.uncore", "--out", OUT, ...args], { cwd, env });
const submitted = (stderr) => [...stderr.matchAll(/Submitted (\d+)/g)].map(([, count]) => Number(count));

describe("a sweep on Slurm", function () {
  this.timeout(120_000);
  let cluster: Cluster | undefined;

  before(async function () {
    const lack = lackForCluster();
    if (lack !== undefined) {
      assert.notEqual(process.env.CI, "true", `CI must have ${lack}`);
      console.warn(`\nSKIPPED "a sweep on Slurm": it needs ${lack}\n`);
      this.skip();
    }
    cluster = new Cluster();
    await cluster.start(["MaxArraySize=3", "PartitionName=other Nodes=ALL State=UP"]);
  });
  after(() => cluster?.stop());

  const onSlurm = (cwd, ...args) => start(cwd, { ...cluster.env, SQUEUE_PARTITION: "absent" }, "--slurm", ...args);

  /** The process of a task that is simulating, other than those seen. */
  const runningTask = (cwd, seen = []) =>
    until(() =>
      pointsWith(join(cwd, OUT), "run.json.unfinished")
        .map((point) => lockHolder(point))
        .find((pid) => pid > 0 && !seen.includes(pid)),
    );

  function lockHolder(point) {
    try {
      return parseInt(readFileSync(join(point, "run.lock"), "utf8"));
    } catch {
      return 0;
    }
  }

  it("gives the local table, also when the command is closed and a task is killed", async () => {
    const cwd = scratch({ "a.uncore": `${SHORT_RUN}\nsweep { reads = [300000, 10], latency = [10ns, 20ns] }` });
    const resources = ["--partition", "other", "--account", "a b; $(c)", "--time", "7", "--mem", "200M"];
    const first = onSlurm(cwd, ...resources);
    const firstEnd = ending(first);
    process.kill(await runningTask(cwd), "SIGKILL");
    first.kill("SIGINT");
    assert.match((await firstEnd).stderr, /^Submitted 3 points .*Not every point has run/s);
    const jobs = cluster.ask("squeue", "--noheader", "--states=all", "--format=%P|%a|%l|%m").trim().split("\n");
    assert.deepEqual([...new Set(jobs)], ["other|a b; $(c)|7:00|200M"]);
    const { status, stderr } = await ending(onSlurm(cwd));
    assert.equal(status, 0, stderr);
    assert.equal(uncore(cwd, "sweep", "a.uncore", "--out", "local").status, 0);
    assert.equal(tableText(join(cwd, OUT)), tableText(join(cwd, "local")));
    // One task for each point, and one more for the point that was killed.
    assert.equal(cluster.ask("squeue", "--noheader", "--array", "--states=all").trim().split("\n").length, 5);
  });

  it("submits a dying point twice, and then marks it failed", async () => {
    const cwd = scratch({ "a.uncore": `${SHORT_RUN}\nsweep { reads = [${ENDLESS}] }` });
    const end = ending(onSlurm(cwd));
    const first = await runningTask(cwd);
    process.kill(first, "SIGKILL");
    await runningTask(cwd, [first]);
    cluster.ask("scancel", "--user=root");
    const { status, stderr } = await end;
    assert.deepEqual([status, submitted(stderr)], [1, [1, 1]]);
    assert.match(tableRows(join(cwd, OUT))[0].reason, /^its Slurm task died twice\. slurm\/.*log ends: .*CANCELLED/);
  });

  it("does not submit what is queued, and cancels it under a waiting command", async () => {
    const cwd = scratch({ "a.uncore": `${SHORT_RUN}\nsweep { reads = [${ENDLESS}], seed = 1..4 }` });
    const left = await ending(onSlurm(cwd, "--no-wait", "--jobs", "1"));
    assert.deepEqual([left.status, submitted(left.stderr)], [0, [3]]);
    const waiting = onSlurm(cwd, "--vary", "seed=1..5");
    const end = ending(waiting);
    await new Promise((resolve) => waiting.stderr.once("data", resolve));
    assert.match((await ending(start(cwd, cluster.env, "--cancel"))).stdout, /^Cancelled 4 /);
    const { status, stderr } = await end;
    assert.deepEqual([status, submitted(stderr)], [1, [1]]);
    assert.match(stderr, /The sweep was cancelled/);
    await until(() => cluster.ask("squeue", "--noheader") === "");
  });

  it("passes on Slurm's refusal", async () => {
    const cwd = scratch({ "a.uncore": `${SHORT_RUN}\nsweep { reads = [1] }` });
    const { status, stderr } = await ending(onSlurm(cwd, "--partition", "absent"));
    assert.equal(status, 1);
    assert.match(stderr, /^uncore: error: sbatch: invalid partition specified: absent/);
  });
});

describe("a sweep for Slurm, without a cluster", () => {
  const files = { "a.uncore": `${SHORT_RUN}\nsweep { seed = 0..8 }` };

  it("says where Slurm is missing", async () => {
    const cwd = scratch(files);
    const { status, stderr } = await ending(start(cwd, { PATH: cwd }, "--slurm"));
    assert.deepEqual(
      [status, stderr],
      [1, "uncore: error: Slurm's squeue was not found. Run this on a cluster's login node\n"],
    );
  });

  // A limit on jobs and a second cluster both need Slurm's accounting database, so scripts stand in for the commands.
  function withCommands(scripts: Record<string, string>) {
    const cwd = scratch({ ...files, ...scripts });
    for (const name of Object.keys(scripts)) chmodSync(join(cwd, name), 0o755);
    return cwd;
  }

  it("looks for tasks where sbatch's variables send them, and drops those that would get in its way", async function () {
    if (process.platform === "win32") this.skip();
    const note = '#!/bin/sh\necho "$SLURM_CLUSTERS,$SBATCH_WAIT,$SBATCH_ERROR,$SBATCH_QOS" >> seen\n';
    const cwd = withCommands({ squeue: note, sbatch: `${note}echo 7\n` });
    const env = { PATH: cwd, SBATCH_CLUSTERS: "far", SBATCH_WAIT: "1", SBATCH_ERROR: "log", SBATCH_QOS: "low" };
    assert.equal((await ending(start(cwd, env, "--slurm", "--no-wait"))).status, 0);
    assert.equal(readFileSync(join(cwd, "seen"), "utf8"), "far,,,low\n".repeat(2));
  });

  it("submits what fits under a limit on jobs", async function () {
    if (process.platform === "win32") this.skip();
    const refuse = "echo 'sbatch: error: QOSMaxSubmitJobPerUserLimit' >&2; exit 1";
    const sbatch = `#!/bin/sh\ncase "$*" in *--array=0-1\\ *) [ -e full ] || { : > full; echo '7;cluster'; exit; } ;; esac\n${refuse}\n`;
    const cwd = withCommands({ sbatch, squeue: "#!/bin/sh\n" });
    const { status, stderr } = await ending(start(cwd, { PATH: cwd }, "--slurm", "--no-wait"));
    assert.deepEqual([status, stderr.split("\n")[0]], [0, "Submitted 2 points as Slurm job 7."]);
  });
});
