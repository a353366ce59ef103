import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { Packet } from "../../ports/packet";
import { partExample } from "../example";
import { QueuedPrefetcher, queuedPrefetcherSpec } from "./queued";

const taggedSpec = defineComponent("TaggedPrefetcher", {
  extends: queuedPrefetcherSpec,
  brief: "Fetches the next few lines after each miss and after the first use of a prefetched line.",
  doc: `With \`degree = 1\` this is next-line prefetching. Because using a prefetched line triggers it again, it stays
    ahead of a sequential scan after one miss. It needs no PCs, so it works on any trace and on instruction fetches.`,
  synonyms: ["next-line", "next line", "sequential", "one block lookahead"],
  params: { degree: param.count("Lines proposed by each trigger.", { default: 2, max: 1024, main: true }) },
  example: partExample("prefetcher", "TaggedPrefetcher { degree = 1 }"),
  seeAlso: ["StridePrefetcher"],
});

export class TaggedPrefetcher extends QueuedPrefetcher<typeof taggedSpec> {
  static readonly spec = taggedSpec;

  protected predict(trigger: Packet): void {
    for (let ahead = 1; ahead <= this.params.degree; ahead++) this.propose(trigger.address + ahead * this.sim.lineSize);
  }
}
