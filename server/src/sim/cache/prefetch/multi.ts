import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { Tick } from "../../kernel/events";
import type { Packet } from "../../ports/packet";
import type { BaseCache } from "../base-cache";
import { partExample } from "../example";
import { BasePrefetcher, prefetcherSpec } from "./prefetcher";

const multiSpec = defineComponent("MultiPrefetcher", {
  extends: prefetcherSpec,
  brief: "Gives one cache several prefetchers, which take turns.",
  doc: `Each member sees every request, and counts every use of a prefetched line, whoever fetched it. What became of the
    prefetches, redundant or evicted unused, is counted here.`,
  params: { prefetchers: param.list(param.object("The members.", "BasePrefetcher", { main: true })) },
  example: partExample("prefetcher", "MultiPrefetcher { prefetchers = [TaggedPrefetcher, StridePrefetcher] }"),
});

export class MultiPrefetcher extends BasePrefetcher<typeof multiSpec> {
  static readonly spec = multiSpec;

  private readonly members: readonly BasePrefetcher[] = this.params.prefetchers.map((path) =>
    this.part<BasePrefetcher>(path),
  );
  private turn = 0;

  override attach(cache: BaseCache): void {
    super.attach(cache);
    for (const member of this.members) member.attach(cache);
  }

  get nextReady(): Tick {
    let soonest = Infinity;
    for (let index = 0; index < this.members.length; index++)
      soonest = Math.min(soonest, this.members[index].nextReady);
    return soonest;
  }

  take(): Packet | null {
    const members = this.members;
    this.turn = (this.turn + 1) % Math.max(1, members.length);
    for (let offset = 0; offset < members.length; offset++) {
      const member = members[(this.turn + offset) % members.length];
      if (member.nextReady > this.events.now) continue;
      member.stats.pfIssued.value++;
      return member.take();
    }
    return null;
  }

  protected override observe(packet: Packet, isMiss: boolean, wasPrefetched: boolean): void {
    for (let index = 0; index < this.members.length; index++) this.members[index].show(packet, isMiss, wasPrefetched);
  }
}
