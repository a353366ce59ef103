import { NONE, Stage } from "./op";
import type { Pipeline } from "./pipeline";
import type { Signals } from "./wires";

/** Runs the back end's stages in their order, and passes news between them, commit and rename. */
export class Iew {
  /** Rename is told of free entries only in a cycle that has this set, or that executes something. */
  hasNews = false;
  private readonly commitDelay: number;

  constructor(private readonly pipeline: Pipeline) {
    this.commitDelay = pipeline.params.commitToIEWDelay;
    for (const signals of pipeline.wires.all) this.report(signals);
  }

  cycle(now: Signals): void {
    const { pipeline } = this;
    const { wires, port, loads, stores, queue, execute, writeBack } = pipeline;
    const commit = wires.ago(this.commitDelay);
    if (port.loadsLeft === 0 && !port.isRefused) loads.resumeRefused();
    port.beginCycle();
    pipeline.dispatch.cycle(now, commit);
    writeBack.beginCycle();
    execute.cycle(now);
    if (writeBack.endCycle() || queue.readyCount > 0) pipeline.isBusy = true;
    pipeline.issue.cycle();
    const reports = this.hasNews || execute.count > 0 || commit.squashes;
    this.hasNews = commit.committed > 0;
    stores.send();
    stores.allow(commit.committedStores);
    loads.free += commit.committedLoads;
    if (commit.released !== NONE) this.release(commit.released);
    if (reports || this.hasNews) pipeline.isBusy = true;
    if (reports) return this.report(now);
    const before = wires.ago(1);
    now.freeIq = before.freeIq;
    now.freeLq = before.freeLq;
    now.freeSq = before.freeSq;
  }

  private release(position: number): void {
    const op = this.pipeline.window.ops[position];
    if (op.stage === Stage.Held) this.pipeline.queue.makeReady(op);
    this.pipeline.isBusy = true;
  }

  private report(signals: Signals): void {
    const { queue, loads, stores } = this.pipeline;
    signals.freeIq = queue.free;
    signals.freeLq = loads.free;
    signals.freeSq = stores.free;
  }
}
