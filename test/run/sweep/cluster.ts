// A real Slurm of one node, on loopback and in a temporary folder.
import { spawn, spawnSync } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { chmodSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import type { AddressInfo } from "node:net";
import { hostname } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { scratch } from "../../support/scratch";

const PATH = [process.env.PATH, "/usr/sbin"].join(delimiter);
const TOOLS = ["munged", "slurmctld", "slurmd", "sbatch", "squeue", "scancel", "scontrol", "sinfo"];
const PATIENCE_MS = 40_000;

/** What this machine lacks for a cluster, if anything. */
export function lackForCluster() {
  const missing = TOOLS.filter((tool) => !PATH.split(delimiter).some((folder) => existsSync(join(folder, tool))));
  if (missing.length > 0) return `${missing.join(", ")} (from slurmctld, slurmd, slurm-client and munge)`;
  return process.getuid?.() === 0 ? undefined : "root's rights";
}

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

export class Cluster {
  private readonly folder = scratch();
  private readonly daemons: ChildProcess[] = [];
  /** With it, Slurm's commands speak to this cluster and to no other. */
  readonly env = {
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL)_/.test(name)),
    ),
    PATH,
    SLURM_CONF: join(this.folder, "slurm.conf"),
  };

  async start(settings: string[]) {
    const at = (name: string) => join(this.folder, name);
    const host = hostname().split(".")[0];
    const [controlPort, nodePort] = await freePorts(2);
    for (const name of ["state", "spool"]) mkdirSync(at(name));
    chmodSync(this.folder, 0o755);
    writeFileSync(at("key"), randomBytes(1024), { mode: 0o600 });
    const config = [
      "ClusterName=test",
      `SlurmctldHost=${host}(127.0.0.1)`,
      `SlurmctldPort=${controlPort}`,
      `SlurmdPort=${nodePort}`,
      "CommunicationParameters=NoCtldInAddrAny,NoInAddrAny",
      "SlurmUser=root",
      `AuthInfo=socket=${at("socket")}`,
      `StateSaveLocation=${at("state")}`,
      `SlurmdSpoolDir=${at("spool")}`,
      `SlurmctldPidFile=${at("slurmctld.pid")}`,
      `SlurmdPidFile=${at("slurmd.pid")}`,
      `SlurmctldLogFile=${at("slurmctld.log")}`,
      `SlurmdLogFile=${at("slurmd.log")}`,
      "ProctrackType=proctrack/linuxproc",
      "TaskPlugin=task/none",
      "SelectType=select/cons_tres",
      "SelectTypeParameters=CR_CPU",
      "MpiDefault=none",
      "SlurmdParameters=config_overrides",
      "SchedulerParameters=batch_sched_delay=0,sched_interval=1",
      `NodeName=${host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000 State=UNKNOWN`,
      "PartitionName=main Nodes=ALL Default=YES State=UP",
      ...settings,
    ];
    writeFileSync(this.env.SLURM_CONF, `${config.join("\n")}\n`);
    process.on("exit", () => this.daemons.forEach((daemon) => daemon.kill("SIGKILL")));
    const files = { "key-file": "key", socket: "socket", "pid-file": "munged.pid", "seed-file": "seed" };
    this.launch(
      "munged",
      "--foreground",
      "--force",
      ...Object.entries(files).map(([flag, name]) => `--${flag}=${at(name)}`),
    );
    await this.waitFor("munged to start", () => existsSync(at("socket")));
    this.launch("slurmctld", "-D");
    this.launch("slurmd", "-D");
    await this.waitFor("the node to be idle", () => this.ask("sinfo", "--noheader", "--format=%T").includes("idle\n"));
  }

  ask(command: string, ...args: string[]) {
    return spawnSync(command, args, { env: this.env, encoding: "utf8" }).stdout;
  }

  async drain() {
    this.ask("scancel", "--user=root");
    await this.waitFor("the queue to empty", () => this.ask("squeue", "--noheader") === "");
  }

  async stop() {
    try {
      if (this.daemons.length === 3) await this.drain();
    } finally {
      const alive = this.daemons.splice(0).filter((daemon) => daemon.exitCode === null && daemon.signalCode === null);
      await Promise.all(alive.map((daemon) => daemon.kill("SIGKILL") && once(daemon, "exit")));
    }
  }

  private launch(command: string, ...args: string[]) {
    this.daemons.push(spawn(command, args, { env: this.env, stdio: "ignore" }));
  }

  private async waitFor(what: string, holds: () => boolean) {
    for (const deadline = Date.now() + PATIENCE_MS; !holds(); await setTimeout(200)) {
      const dead = this.daemons.find((daemon) => daemon.exitCode !== null);
      if (dead) throw new Error(`${dead.spawnfile} ended with status ${dead.exitCode}`);
      if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
    }
  }
}
