import { defineComponent, param, QueuedPrefetcher, queuedPrefetcherSpec, stat, valueView } from "uncore";
import type { Packet, View } from "uncore";

const spec = defineComponent("MyPrefetcher", {
  extends: queuedPrefetcherSpec,
  brief: "Fetches ahead once two steps in a row have had the same length.",
  doc: "This text, and the parameters and statistics below, appear in hovers and in the reference.",
  params: { degree: param.count("Lines proposed by each trigger.", { default: 4, max: 64, main: true }) },
  stats: { repeats: stat.counter("Count", "Triggers whose step was the same as the last.") },
});

export class MyPrefetcher extends QueuedPrefetcher<typeof spec> {
  static readonly spec = spec;

  // Keep all state in fields, so that the debugger can step back.
  private lastAddress = 0;
  private step = 0;

  /** Called for each miss, and for the first use of a prefetched line. Do not keep the packet. */
  protected predict(trigger: Packet): void {
    const step = trigger.address - this.lastAddress;
    if (step === this.step && step !== 0) {
      this.stats.repeats.value++;
      for (let ahead = 1; ahead <= this.params.degree; ahead++) this.propose(trigger.address + ahead * step);
    }
    this.step = step;
    this.lastAddress = trigger.address;
  }

  /** Shown in the debugger. */
  override inspect(): View[] {
    return [valueView("step", this.step), ...super.inspect()];
  }
}
