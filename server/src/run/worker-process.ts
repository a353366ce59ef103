import { fork } from "node:child_process";
import type { ChildProcess, Serializable } from "node:child_process";
import { EventEmitter } from "node:events";
import { getPriority, setPriority } from "node:os";

export type Relayed = ["message", unknown] | ["error", Error] | ["exit"];

/** Enough for the editor to go first, and little enough for a run to get on when the machine is busy. */
const NICENESS = 5;
const NICEST = 19;
const STANDARD_ERROR = 2;

/**
 * Acts as a `Worker`, but in a process of lower priority. A thread would share V8's compilers and collectors with its
 * starter, and keep them busy for seconds.
 */
export class WorkerProcess extends EventEmitter {
  private readonly child: ChildProcess;

  constructor(processFile: string, workerFile: string, workerData: Serializable) {
    super();
    const child = (this.child = fork(processFile, [workerFile], {
      execArgv: [],
      serialization: "advanced",
      stdio: ["ignore", STANDARD_ERROR, STANDARD_ERROR, "ipc"],
    }));
    this.giveWay();
    child.on("message", ([event, value]: Relayed) => (event === "exit" ? this.terminate() : this.emit(event, value)));
    child.on("error", (error) => this.emit("error", error));
    child.once("close", (status, signal) => {
      if (!child.killed) this.emit("error", new Error(`its process ended with ${signal ?? `status ${status}`}`));
      this.emit("exit");
    });
    this.postMessage(workerData);
  }

  postMessage(message: Serializable): void {
    // It fails only if the process has gone, which "exit" tells of.
    if (this.child.connected) this.child.send(message, () => undefined);
  }

  terminate(): void {
    this.child.kill("SIGKILL");
  }

  private giveWay(): void {
    const { pid } = this.child;
    try {
      if (pid !== undefined) setPriority(pid, Math.min(NICEST, getPriority() + NICENESS));
    } catch {
      // It has ended already, or priorities cannot be set here.
    }
  }
}
