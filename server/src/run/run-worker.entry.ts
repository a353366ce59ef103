// The thread that `startRun` starts.
import { parentPort, workerData } from "node:worker_threads";
import { tracePackets } from "../debug/trace/packet-trace";
import { catalogOf } from "../plugins/load";
import { SystemGraph } from "../sim/system/graph";
import { OutputBatch } from "./output-batch";
import { problemOf } from "./problems";
import { RunSession } from "./session";
import type { FromWorker, ToWorker, WorkerJob } from "./worker-messages";

/** Of live output in one slice of the run. */
const MOST_OUTPUT = 1 << 14;

const { system, trace, ...options } = workerData as WorkerJob;
const send = (message: FromWorker): void => parentPort!.postMessage(message);
const output = new OutputBatch(MOST_OUTPUT);

function sendOutput(): void {
  const text = output.take();
  if (text !== "") send({ kind: "output", text });
}

async function run(): Promise<FromWorker> {
  if (trace) options.attach = (sim) => tracePackets(sim, trace);
  const session = new RunSession(new SystemGraph(system, catalogOf(system)), options, {
    onProgress(progress) {
      sendOutput();
      send({ kind: "progress", progress });
    },
    onSamples: (update) => send({ kind: "samples", update }),
    onOutput: (text) => output.add(text),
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
