// Users' components for the language server, whose own thread never runs their code.
import { join } from "node:path";
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import { sleepWhile } from "../formats/shared-word";
import type { NodeContext } from "../sim/declare/spec";
import type { ResolvedSystem } from "../sim/system/resolved";
import { fromPlain, hasHooks } from "./declarations";
import type { HookCall, HookCaller } from "./declarations";
import { describeThrown } from "./faults";
import { LOAD_LIMIT_MS, tookTooLong } from "./load";
import type { Plugin } from "./load";
import { haveChanged, sourcesOfUnread } from "./modules";
import type { Sources } from "./modules";
import type { Described, HookAnswer, HookRequest, PluginJob } from "./worker-messages";

export interface Isolation {
  workerFile: string;
  loadLimitMs: number;
  /** The caller's thread waits for a hook, so this is the longest that a hang can hold it up, once. */
  hookLimitMs: number;
}

const MOST_MEMORY_MB = 512;

export class IsolatedPlugin {
  /** Undefined while it loads. */
  outcome: Plugin["outcome"] | undefined;
  readonly loaded: Promise<void>;
  private sources: Sources;
  private readonly limits: Isolation;
  private readonly worker: Worker;
  private readonly channel = new MessageChannel();
  private readonly answered = new Int32Array(new SharedArrayBuffer(4));
  private sentSystem: ResolvedSystem | undefined;
  private hasEnded = false;

  constructor(file: string, options: Partial<Isolation> = {}) {
    const workerFile = join(__dirname, "plugin-worker.js");
    this.limits = { workerFile, loadLimitMs: LOAD_LIMIT_MS, hookLimitMs: 1000, ...options };
    this.sources = sourcesOfUnread(file);
    this.worker = new Worker(this.limits.workerFile, {
      workerData: { file, hooks: this.channel.port2, answered: this.answered } satisfies PluginJob,
      transferList: [this.channel.port2],
      resourceLimits: { maxOldGenerationSizeMb: MOST_MEMORY_MB },
      stdout: true,
    });
    this.loaded = this.load();
  }

  /** Whether a file of its code has changed on disk. */
  get isStale(): boolean {
    return haveChanged(this.sources);
  }

  dispose(): void {
    this.hasEnded = true;
    void this.worker.terminate();
  }

  private async load(): Promise<void> {
    const { worker, limits } = this;
    let timer: NodeJS.Timeout | undefined;
    const { outcome, sources } = await new Promise<Described>((settle) => {
      const fail = (problem: string): void => settle({ outcome: { problem }, sources: this.sources });
      timer = setTimeout(() => fail(tookTooLong(limits.loadLimitMs)), limits.loadLimitMs);
      worker.once("message", settle);
      worker.on("error", (error) => fail(describeThrown(error)));
      worker.once("exit", () => ((this.hasEnded = true), fail("its code ended the thread that was loading it")));
    });
    clearTimeout(timer);
    this.sources = sources;
    this.outcome = "problem" in outcome ? outcome : fromPlain(outcome, (call, context) => this.call(call, context));
    if ("problem" in outcome || !hasHooks(outcome)) this.dispose();
    else worker.unref();
  }

  private call(call: HookCall, { graph, node }: NodeContext): ReturnType<HookCaller> {
    // While a system is being completed, it changes from one call to the next.
    const isSettled = call.hook !== "derive" && call.hook !== "interleave" && call.hook !== "ranges";
    const system = isSettled && graph.system === this.sentSystem ? undefined : graph.system;
    this.sentSystem = isSettled ? graph.system : undefined;
    const answer = this.ask({ ...call, node: node.path, system });
    if ("error" in answer) throw new Error(answer.error);
    for (const [path, param, value] of answer.derived) graph.derive(graph.node(path), param, value);
    return answer;
  }

  private ask(request: HookRequest): HookAnswer {
    const { answered, channel, limits } = this;
    if (!this.hasEnded) {
      Atomics.store(answered, 0, 0);
      channel.port1.postMessage(request);
      if (sleepWhile(answered, 0, 0, limits.hookLimitMs)) return receiveMessageOnPort(channel.port1)!.message;
      this.dispose();
    }
    return { error: `${tookTooLong(limits.hookLimitMs)}, then save the file` };
  }
}
