// One seed picks a memory system and the traffic on it; the run checks values, single writers, answers and draining.
import assert from "node:assert/strict";
import { BaseCache } from "../../server/src/sim/cache/base-cache";
import { Line } from "../../server/src/sim/cache/tag-store";
import { Random } from "../../server/src/sim/kernel/random";
import { ALL_ADDRESSES, interleaved } from "../../server/src/sim/ports/address-range";
import { CheckingRequestor, FlatMemory, LINE } from "./checking-requestor";
import { checkProtocol } from "./protocol-checker";
import { rig, testCatalog } from "./rig";

const catalog = testCatalog.with([CheckingRequestor]);
const POLICIES = "LRURP TreePLRURP MRURP BIPRP FIFORP SecondChanceRP LFURP RandomRP BRRIPRP NRURP".split(" ");

export function randomSystem(random) {
  const pick = (...choices) => choices[random.draw(0, choices.length - 1)];
  const sometimes = (oneIn) => random.draw(1, oneIn) === 1;
  const components = {};
  const wires = [];
  const add = (stem, values, ...sources) => {
    const name = `${stem}${Object.keys(components).length}`;
    components[name] = { clock: pick(500, 500, 1000, 333), ...values };
    wires.push(...sources.map((source) => `${source} -> ${name}`));
    return name;
  };

  const partitioning = (assoc) => ({
    type: "PartitionManager",
    partitioning_policies: pick(
      {
        type: "WayPartitioningPolicy",
        allocations: [{ type: "WayPolicyAllocation", partition_id: 1, ways: [assoc - 1] }],
      },
      { type: "MaxCapacityPartitioningPolicy", partition_ids: [0, 1], capacities: [0.5, 0.25] },
    ),
  });
  const cache = (more = {}) => {
    const [sets, assoc] = [pick(1, 2, 4, 8), pick(1, 2, 3, 4)];
    const prefetcher = { type: pick("TaggedPrefetcher", "StridePrefetcher"), cache_snoop: sometimes(2) };
    return {
      type: "Cache",
      size: sets * assoc * LINE,
      assoc,
      tag_latency: pick(0, 1, 2, 9),
      data_latency: pick(1, 2, 12),
      response_latency: pick(0, 1, 7),
      mshrs: pick(1, 2, 4, 8),
      tgts_per_mshr: pick(1, 2, 8),
      write_buffers: pick(1, 2, 8),
      clusivity: pick("mostly_incl", "mostly_incl", "mostly_excl"),
      writeback_clean: sometimes(3),
      indexing_policy: sets >= 4 && sometimes(3) ? "skewed" : "set_associative",
      replacement_policy: { type: pick(...POLICIES) },
      ...(sometimes(3) && { prefetcher }),
      ...(sometimes(6) && { partitioning_manager: partitioning(assoc) }),
      ...more,
    };
  };
  const crossbar = (type) => ({ type, width: pick(8, 32, 64), ...(sometimes(4) && { snoop_filter: null }) });
  const network = () => {
    const blocking = pick("global", "bank");
    return pick(
      { type: "SplitTransBus", arbitrationDelay: 2, transferDelay: pick(0, 2) },
      { type: "PipelinedBus", arbitrationDelay: pick(0, 3), transferDelay: pick(1, 4) },
      { type: "IdealInterconnect", blocking, arbitrationDelay: pick(0, 5), transferDelay: pick(0, 9) },
      { type: "Butterfly", blocking, radix: pick(2, 3, 4), switchDelay: pick(0, 2) },
      { type: "Butterfly", blocking, cores: 16, extraStages: pick(1, 2) },
    );
  };

  const requestors = Array.from({ length: pick(1, 2, 2, 3, 4, 4, 6, 8, 16) }, () => {
    const name = add("cpu", { type: "CheckingRequestor", partition_id: pick(0, 1) });
    return { name, cache: sometimes(12) ? null : add("l1_", cache(), name) };
  });
  let level = requestors.map(({ name, cache }) => cache ?? name);
  const levels = pick(1, 2, 2, 3, 3);
  if (levels === 3) {
    const size = pick(1, 2, 4);
    const clusters = Array.from({ length: Math.ceil(level.length / size) }, (_, index) =>
      level.slice(index * size, (index + 1) * size),
    );
    level = clusters.map((members) =>
      add(
        "l2_",
        cache(),
        members.length === 1 && sometimes(2) ? members[0] : add("bus", crossbar("L2XBar"), ...members),
      ),
    );
  }
  if (levels > 1) {
    const middle = add("net", sometimes(2) ? network() : crossbar("L2XBar"), ...level);
    const banks = pick(1, 2, 3, 4);
    const share = (bank) => (banks === 1 ? {} : { addr_ranges: [interleaved(ALL_ADDRESSES, LINE, banks, bank)] });
    level = Array.from({ length: banks }, (_, bank) => add("bank", cache(share(bank)), middle));
  }
  let bottom = add("membus", crossbar("SystemXBar"), ...level);
  if (sometimes(5)) bottom = add("llc", cache({ type: "NoncoherentCache" }), bottom);
  if (sometimes(6))
    bottom = add("bridge", { type: "Bridge", delay: 3000, req_size: pick(1, 4), resp_size: pick(1, 4) }, bottom);
  const simple = { type: "SimpleMemory", latency: pick(1000, 30_000), latency_var: pick(0, 20_000) };
  add("mem", sometimes(8) ? { type: "MemCtrl", dram: { type: "DDR4_2400_8x8" } } : simple, bottom);
  return { components, wires, requestors, mode: sometimes(12) ? "atomic" : "timing" };
}

/** Fails unless a cache that may write a line shares it only with caches on its own path to memory. */
function watchWriters(sim) {
  const caches = sim.components.filter((component) => component instanceof BaseCache && component.isCoherent);
  const below = new Map(caches.map((cache) => [cache, new Set(sim.graph.allBelow(cache.node))]));
  const touched = new Set();
  sim.observers.push({ notice: (what, _cache, address) => what === "line-changed" && touched.add(address) });
  return () => {
    for (const line of touched) {
      const holders = caches.filter((cache) => cache.tags.find(line) >= 0);
      if (holders.length < 2) continue;
      const having = (bit) => holders.filter(({ tags }) => tags.has(tags.find(line), bit));
      const where = () => holders.map(({ path, tags }) => `${path} ${tags.stateName(tags.find(line))}`).join(", ");
      if (having(Line.Dirty).length > 1) assert.fail(`line 0x${line.toString(16)} is dirty twice: ${where()}`);
      for (const writer of having(Line.Writable)) {
        const isApart = (other) =>
          other !== writer && !below.get(writer).has(other.node) && !below.get(other).has(writer.node);
        if (holders.some(isApart))
          assert.fail(`line 0x${line.toString(16)} has a writer and another holder: ${where()}`);
      }
    }
    if (touched.size > 0) touched.clear();
  };
}

/** Runs about `accesses` accesses on the seed's system, and returns its statistics and the exact count. */
export function runRandomSystem(seed, accesses, prepare = (_bench) => {}) {
  const random = new Random(seed);
  const { components, wires, requestors, mode } = randomSystem(random);
  const bench = rig(components, wires, { catalog, system: { mem_mode: mode } });
  const { sim } = bench;
  const checkRetries = checkProtocol(sim);
  const checkWriters = watchWriters(sim);
  const flat = new FlatMemory([1, 3, 8, 40][random.draw(0, 3)], random.draw(1, 2));
  const each = Math.ceil(accesses / requestors.length);
  const cpus = requestors.map(({ name, cache }) => {
    const plan = {
      flat,
      random,
      accesses: each,
      window: [1, 4, 12][random.draw(0, 2)],
      gap: [1, 8, 60][random.draw(0, 2)],
    };
    bench.get(name).begin({ ...plan, usesReservations: cache !== null });
    return bench.get(name);
  });
  prepare(bench);

  const runWhile = (condition) => {
    while (condition() && sim.advance(32)) checkWriters();
  };
  const drain = () => {
    let left;
    sim.drain({ drained: () => (left = sim.components.flatMap((component) => component.heldPackets())) });
    runWhile(() => sim.isDraining);
    assert.deepEqual(
      left ?? sim.components.flatMap((component) => component.heldPackets()),
      [],
      "the system did not drain",
    );
  };
  runWhile(() => cpus[0].accesses > each / 2);
  drain();
  runWhile(() => cpus.some((cpu) => cpu.accesses > 0 || cpu.outstanding.size > 0));
  drain();

  assert.deepEqual(
    cpus.map((cpu) => cpu.accesses + cpu.outstanding.size),
    cpus.map(() => 0),
    "requests went unanswered",
  );
  checkRetries();
  flat.completed.forEach((value, word) =>
    assert.equal(cpus[0].peek(word), value, `the last value at 0x${(4 * word).toString(16)}`),
  );
  const queuedPrefetches = sim.components.reduce(
    (sum, component) => sum + ((component.requestor && component.queue?.length) || 0),
    0,
  );
  assert.equal(sim.packets.live, queuedPrefetches, "packets leaked");
  return { accesses: each * cpus.length, stats: () => bench.stats() };
}
