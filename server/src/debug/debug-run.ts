import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { MessageChannel, Worker } from "node:worker_threads";
import type { OverridePair } from "../run/load";
import type { Call, Calls, EngineEvent, FromEngine, WorkerData } from "./messages";

/** A system being debugged in a thread of its own. */
export class DebugRun {
  private readonly scratchFolder = mkdtempSync(join(tmpdir(), "uncore-debug-"));
  private readonly channel = new MessageChannel();
  private readonly bell = new Int32Array(new SharedArrayBuffer(4));
  private readonly pending = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
  private readonly worker: Worker;
  private readonly exited: Promise<void>;
  private lastId = 0;
  private hasLoaded = false;
  private isOver = false;

  constructor(
    file: string,
    overrides: OverridePair[],
    private readonly listener: (event: EngineEvent) => void,
  ) {
    const { bell, scratchFolder, channel } = this;
    const workerData: WorkerData = { file, overrides, scratchFolder, bell, port: channel.port2 };
    // The owner's standard output may carry a protocol, which a stray print must not break.
    const options = { workerData, transferList: [channel.port2], stdout: true };
    this.worker = new Worker(join(__dirname, "debug-worker.js"), options);
    this.worker.stdout.on("data", (text) => listener({ kind: "output", category: "stdout", text: String(text) }));
    this.worker.on("message", (message: FromEngine) => this.receive(message));
    this.worker.on("error", (error) => this.reportDeath(error.message));
    this.exited = new Promise((settle) => this.worker.once("exit", () => settle(this.tidyUp())));
  }

  call<Method extends keyof Calls>(
    method: Method,
    ...args: Parameters<Calls[Method]>
  ): Promise<ReturnType<Calls[Method]>> {
    if (this.isOver) return Promise.reject(runIsOver());
    const id = ++this.lastId;
    this.channel.port1.postMessage({ id, method, args } satisfies Call);
    Atomics.add(this.bell, 0, 1);
    Atomics.notify(this.bell, 0);
    return new Promise((resolve, reject) => this.pending.set(id, { resolve, reject }));
  }

  /** Ends the thread at once. No more events come. */
  close(): Promise<void> {
    this.isOver = true;
    void this.worker.terminate();
    return this.exited;
  }

  private receive(message: FromEngine): void {
    if (this.isOver) return;
    if (message.kind !== "reply") return this.listener(message);
    const { id, result, error } = message;
    this.hasLoaded ||= error === undefined;
    if (error === undefined) this.pending.get(id)!.resolve(result as never);
    else this.pending.get(id)!.reject(new Error(error));
    this.pending.delete(id);
  }

  private reportDeath(cause: string): void {
    this.receive({ kind: "output", category: "stderr", text: `The debugger's thread died: ${cause}\n` });
    this.receive({ kind: "ended", hasFailed: true });
    this.isOver = true;
  }

  private tidyUp(): void {
    // A thread that has loaded its system never leaves by itself.
    if (this.hasLoaded) this.reportDeath("a component's code ended it");
    this.isOver = true;
    this.channel.port1.close();
    for (const { reject } of this.pending.values()) reject(runIsOver());
    rmSync(this.scratchFolder, { recursive: true, force: true, maxRetries: 3 });
  }
}

const runIsOver = (): Error => new Error("The run is over.");
