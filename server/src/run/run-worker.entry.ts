// The thread that `startRun` starts.
import { parentPort, workerData } from "node:worker_threads";
import { tracePackets } from "../debug/trace/packet-trace";
import { catalogOf } from "../plugins/load";
import { SystemGraph } from "../sim/system/graph";
import { problemOf } from "./problems";
import { RunSession } from "./session";
import type { FromWorker, ToWorker, WorkerJob } from "./worker-messages";

/** Live output past this in one slice of the run is left to stdout.txt, so that a flood cannot swamp the editor. */
const MOST_OUTPUT = 1 << 14;

const { system, trace, ...options } = workerData as WorkerJob;
const send = (message: FromWorker): void => parentPort!.postMessage(message);
let output = "";

function collectOutput(text: string): void {
  if (output.length > MOST_OUTPUT) return;
  output += text;
  if (output.length > MOST_OUTPUT) output = `${output.slice(0, MOST_OUTPUT)}\n[more in stdout.txt]\n`;
}

function sendOutput(): void {
  if (output !== "") send({ kind: "output", text: output });
  output = "";
}

async function run(): Promise<FromWorker> {
  if (trace) options.attach = (sim) => tracePackets(sim, trace);
  const session = new RunSession(new SystemGraph(system, catalogOf(system)), options, {
    onProgress(progress) {
      sendOutput();
      send({ kind: "progress", progress });
    },
    onSamples: (update) => send({ kind: "samples", update }),
    onOutput: collectOutput,
    onWarning: (message) => send({ kind: "warning", message }),
  });
  parentPort!.on("message", (message: ToWorker) => {
    if (message.kind === "stop") session.stop(message.reason);
    else if (message.kind === "watch") session.watch(message.lines);
    else send({ kind: "stats", stats: session.readStats() });
  });
  const { report, dump } = await session.run();
  return { kind: "end", end: { report, failure: report.failure }, stats: dump.stats };
}

void run()
  .catch((error): FromWorker => ({ kind: "end", end: { failure: problemOf(error, system) }, stats: [] }))
  .then((message) => {
    sendOutput();
    send(message);
  });
