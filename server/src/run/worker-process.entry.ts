// The other end of a `WorkerProcess`. The work has a thread of its own here, so that this one can end it if it hangs.
import { Worker } from "node:worker_threads";
import { onStopSignal } from "./signals";
import type { Relayed } from "./worker-process";

const relay = (...event: Relayed): void => void process.send!(event, () => undefined);

process.once("message", (workerData) => {
  const worker = new Worker(process.argv[2], { workerData });
  process.on("message", (message) => worker.postMessage(message));
  worker.on("message", (message) => relay("message", message));
  worker.on("error", (error) => relay("error", new Error(error.message)));
  worker.on("exit", () => relay("exit"));
});
// `exit` would wait for a thread that is blocked in a system call.
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// A signal to the whole group reaches the starter too, which decides how the work ends.
onStopSignal(() => undefined);
