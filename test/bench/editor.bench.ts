// Round trips to the built language server, on a description of 64 out-of-order cores: first with the
// server idle, and then while it runs another system of 64 cores.
import { spawn } from "node:child_process";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { clientOn, FULL_CLIENT, positionIn } from "../lsp/client";
import { CLI } from "../support/command-line";
import { hasProcessorTime, mainThreadMs } from "../support/processor-time";
import { scratch } from "../support/scratch";
import { ENDLESS, manyCores } from "../vscode/systems.mjs";

const TEXT = `param cores = 64
type L1 = Cache { size = 32KiB, assoc = 8 }

module Core(program) {
  port out
  cpu: O3CPU { workload = program }
  l1i: L1
  l1d: L1 { prefetcher = StridePrefetcher }
  bus: L2XBar
  l2: Cache { size = 256KiB, assoc = 8, mshrs = 32 }
  cpu.icache_port -> l1i -> bus
  cpu.dcache_port -> l1d -> bus
  bus -> l2 -> out
}

system {
  clock = 3GHz
  app: Process { cmd = ["editor.bench.ts"] }
  core[cores]: Core(app)
  net: Butterfly
  l3[16]: Cache { size = 2MiB, assoc = 16 }
  membus: SystemXBar
  mem[8]: MemCtrl
  core[*].out -> net -> l3[*] -> membus -> mem[*]
}
`;

const ROUNDS = 60;

/** Resolves once the run is sending samples. */
async function startEndlessRun(connection) {
  const file = join(
    scratch({ "endless.uncore": manyCores(64, { requests: ENDLESS, period: "400ns" }) }),
    "endless.uncore",
  );
  let status = "running";
  const sampled = new Promise((resolve) =>
    connection.onNotification("uncore/notification", ({ method, params }) => {
      if (method === "runChanged") status = params.status;
      if (method === "runSampled" || status !== "running") resolve(undefined);
    }),
  );
  const { folder } = await connection.sendRequest("uncore/startRun", { file, watch: [] });
  await sampled;
  return {
    stop() {
      if (status !== "running") throw new Error("the run ended before the measurement did");
      return connection.sendRequest("uncore/stopRun", { folder });
    },
  };
}

async function measure() {
  const server = spawn(process.execPath, [CLI, "lsp", "--stdio"], { stdio: ["pipe", "pipe", "inherit"] });
  const client = clientOn(server.stdout, server.stdin);
  const uri = pathToFileURL(resolve("test/bench/cores.uncore")).href;
  const times = new Map();
  async function time(label, request) {
    const served = (): number => (hasProcessorTime ? mainThreadMs(server.pid) : NaN);
    const [servedBefore, start] = [served(), performance.now()];
    const result = await request();
    const sample = { clock: performance.now() - start, processor: served() - servedBefore };
    times.set(label, [...(times.get(label) ?? []), sample]);
    return result;
  }

  await time("start", () => client.initialize({ capabilities: FULL_CLIENT, initializationOptions: { trusted: true } }));
  const errors = (await time("open to diagnostics", () => client.open(uri, TEXT))).filter(
    ({ severity }) => severity === 1,
  );
  if (errors.length > 0) throw new Error(errors[0].message);
  async function editAndAsk(when) {
    for (let round = 0; round < ROUNDS; round++) {
      const text = TEXT.replace("mshrs = 32", `mshrs = ${33 + round}`);
      await time(`edit to diagnostics${when}`, () => client.change(uri, { text }));
      const at = (word) => ({ position: positionIn(text, word) });
      const { items } = await time(`completion${when}`, () => client.ask("completion", uri, at("Butterfly")));
      const hover = await time(`hover${when}`, () => client.ask("hover", uri, at("l1d -> bus")));
      if (items.length === 0 || hover === null) throw new Error("the server's answer is empty");
    }
  }

  await editAndAsk("");
  const run = await startEndlessRun(client.connection);
  await editAndAsk(" during a run");
  await run.stop();
  server.kill();

  for (const [label, samples] of times) {
    const sorted = (kind) => samples.map((sample) => sample[kind]).sort((a, b) => a - b);
    const at = (kind, share) => `${sorted(kind)[Math.floor(share * samples.length)].toFixed(1)} ms`;
    const spread = samples.length > 1 ? ` (median; 90% within ${at("clock", 0.9)})` : "";
    const work = hasProcessorTime ? `; the server worked for ${at("processor", 0.5)}` : "";
    console.log(`editor, 64 cores, ${label}: ${at("clock", 0.5)}${spread}${work}`);
  }
}

measure();
