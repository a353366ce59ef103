// The thread that `DebugRun` starts. It never returns to its event loop: a stopped run sleeps inside an event.
import { parentPort, receiveMessageOnPort, workerData } from "node:worker_threads";
import { sleepWhile } from "../formats/shared-word";
import { debugSystem } from "./engine";
import type { Call, WorkerData } from "./messages";

const { port, bell, ...job } = workerData as WorkerData;
let received = 0;

debugSystem(job, {
  receive(waits) {
    if (waits) sleepWhile(bell, 0, received);
    else if (Atomics.load(bell, 0) === received) return undefined;
    received++;
    return receiveMessageOnPort(port)!.message as Call;
  },
  send: (message) => parentPort!.postMessage(message),
});
