import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import { formatAddress, isPowerOfTwo } from "../../declare/units";
import type { Int } from "../../kernel/numbers";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { NO_PC } from "../../ports/packet";
import type { Packet } from "../../ports/packet";
import { partExample } from "../example";
import { Candidates, NO_ENTRY } from "../replacement/policy";
import type { ReplacementPolicy } from "../replacement/policy";
import { QueuedPrefetcher, queuedPrefetcherSpec } from "./queued";

const strideSpec = defineComponent("StridePrefetcher", {
  extends: queuedPrefetcherSpec,
  brief: "Learns the distance between each instruction's accesses and runs ahead by it.",
  doc: `A table, looked up by PC, remembers each instruction's last address, its stride and a confidence that rises when
    the stride repeats. A confident entry proposes \`degree\` strides ahead. Requests without a PC are ignored, and all
    of a TrafficGen's requests share one.`,
  synonyms: ["ip-stride", "reference prediction table"],
  params: {
    on_inst: param.flag("Instruction fetches trigger.", { default: false }),
    degree: param.count("Lines proposed by each trigger.", { default: 4, max: 1024, main: true }),
    distance: param.count("Strides skipped before the first proposal.", { default: 0, min: 0, max: 1024, main: true }),
    confidence_counter_bits: param.count("Bits in an entry's confidence.", { default: 3, max: 16 }),
    initial_confidence: param.count("A new entry's confidence.", { default: 4, min: 0, max: 65535 }),
    confidence_threshold: param.percent("Share of full confidence at which an entry proposes.", { default: 50 }),
    use_requestor_id: param.flag("Each requestor has a table of its own.", { default: true }),
    use_cache_line_address: param.flag("Strides are measured between lines, not bytes.", { default: true }),
    table_entries: param.count("Entries in a table.", { default: 64, max: 65536 }),
    table_assoc: param.count("Ways of a table.", { default: 4, max: 1024 }),
    table_replacement_policy: param.object("Chooses the entry to reuse.", "ReplacementPolicy", { default: "RandomRP" }),
  },
  rules: [
    {
      code: "stride-table",
      severity: "error",
      doc: "The stride table's number of sets must be a power of two.",
      check({ params: { table_entries: entries, table_assoc: ways }, report }) {
        if (isPowerOfTwo(entries / ways)) return;
        const value = String(ways * 2 ** Math.max(0, Math.round(Math.log2(entries / ways))));
        report(`${entries} table_entries in ${ways} ways do not make a power of two of sets`, {
          param: "table_entries",
          fixes: [{ param: "table_entries", value }],
        });
      },
    },
    {
      code: "stride-on-fetches",
      severity: "warning",
      doc: "A fetch's address is its PC, so a table looked up by PC never sees a stride in instruction fetches.",
      check({ node, graph, report }) {
        const cache = graph.owner(node);
        const source = cache && graph.linksTo(cache)[0]?.from.port;
        if (cache === undefined || (source !== "icache_port" && source !== "inst_port")) return;
        report("a table by PC cannot learn from instruction fetches; TaggedPrefetcher can", {
          fixes: [{ node: cache.path, param: "prefetcher", value: "TaggedPrefetcher" }],
        });
      },
    },
  ],
  differsFromGem5: [
    "Tables by requestor are really separate. In gem5 they are one, wiped when a new requestor appears.",
  ],
  example: partExample("prefetcher", "StridePrefetcher { degree = 2 }"),
  seeAlso: ["TaggedPrefetcher"],
});

const EMPTY = -1;

export class StridePrefetcher extends QueuedPrefetcher<typeof strideSpec> {
  static readonly spec = strideSpec;

  private readonly policy = this.part<ReplacementPolicy>(this.params.table_replacement_policy);
  private readonly ways = this.params.table_assoc;
  private readonly sets: Int = this.params.table_entries / this.ways;
  private readonly fullConfidence: Int = 2 ** this.params.confidence_counter_bits - 1;
  private readonly candidates = new Candidates(this.ways);
  /** Twice the PC, plus the secure bit. The tables of all requestors lie end to end. */
  private keys = new Float64Array(0);
  private lastAddresses = new Float64Array(0);
  private strides = new Float64Array(0);
  private confidences = new Uint16Array(0);
  private sawPc = false;
  private blindTriggers = 0;

  override init(): void {
    const tables = this.params.use_requestor_id ? this.sim.requestors.length : 1;
    const entries = tables * this.params.table_entries;
    this.keys = new Float64Array(entries).fill(EMPTY);
    this.lastAddresses = new Float64Array(entries);
    this.strides = new Float64Array(entries);
    this.confidences = new Uint16Array(entries);
    this.policy.attach(tables * this.sets, this.ways);
  }

  override finish(): void {
    if (this.sawPc || this.blindTriggers === 0) return;
    this.sim.host.warn(`${this.path} saw no request with a PC, so it learnt nothing; TaggedPrefetcher needs no PCs`);
  }

  protected predict(trigger: Packet): void {
    if (trigger.pc === NO_PC) {
      this.blindTriggers++;
      return;
    }
    this.sawPc = true;
    const { params, strides, confidences } = this;
    const { lineSize } = this.sim;
    const address = params.use_cache_line_address ? this.cache.tags.lineOf(trigger.address) : trigger.address;
    const entry = this.findOrStart(trigger, address);
    if (entry === NO_ENTRY) return;
    const step = address - this.lastAddresses[entry];
    if (step === 0 && params.use_cache_line_address) return;
    const repeats = step === strides[entry];
    confidences[entry] = Math.max(0, Math.min(this.fullConfidence, confidences[entry] + (repeats ? 1 : -1)));
    const isConfident = confidences[entry] / this.fullConfidence >= params.confidence_threshold / 100;
    if (!repeats && !isConfident) strides[entry] = step;
    this.lastAddresses[entry] = address;
    if (!isConfident) return;
    const stride = strides[entry] < 0 ? Math.min(strides[entry], -lineSize) : Math.max(strides[entry], lineSize);
    for (let ahead = 1; ahead <= params.degree; ahead++) this.propose(address + (params.distance + ahead) * stride);
  }

  override inspect(): View[] {
    const used = [...this.keys.keys()].filter((entry) => this.keys[entry] !== EMPTY);
    const row = (index: number): View => {
      const entry = used[index];
      const notes = `last ${formatAddress(this.lastAddresses[entry])}, stride ${this.strides[entry]}`;
      return valueView(
        `pc ${formatAddress(Math.floor(this.keys[entry] / 2))}`,
        `${notes}, confidence ${this.confidences[entry]}`,
      );
    };
    return [...super.inspect(), listView("table", used.length, row)];
  }

  /** The trigger's entry; or none, if one had to be started for it. */
  private findOrStart(trigger: Packet, address: number): number {
    const { sets, ways, keys, candidates } = this;
    const key = 2 * trigger.pc + (trigger.isSecure ? 1 : 0);
    const halfPc = Math.floor(trigger.pc / 2);
    const table = this.params.use_requestor_id ? trigger.requestor : 0;
    const first = (table * sets + ((halfPc ^ Math.floor(halfPc / sets)) & (sets - 1))) * ways;
    let firstEmpty = NO_ENTRY;
    for (let way = ways - 1; way >= 0; way--) {
      const entry = (candidates.entries[way] = first + way);
      if (keys[entry] === EMPTY) firstEmpty = entry;
      if (keys[entry] !== key) continue;
      this.policy.used(entry, trigger);
      return entry;
    }
    candidates.count = ways;
    const entry = this.policy.choose(candidates, firstEmpty);
    keys[entry] = key;
    this.lastAddresses[entry] = address;
    this.strides[entry] = 0;
    this.confidences[entry] = Math.min(this.params.initial_confidence, this.fullConfidence);
    this.policy.inserted(entry, trigger);
    return NO_ENTRY;
  }
}
