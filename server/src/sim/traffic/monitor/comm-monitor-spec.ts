import { param } from "../../declare/params";
import type { ParamSpec } from "../../declare/params";
import { port } from "../../declare/ports";
import { defineComponent } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { ms, ns } from "../../declare/units";

const BINS = 20;
/** Keeps an address distribution, and so stats.txt, to a size that can be read. */
export const MOST_ADDRESSES = 65536;

const bins = (of: string): ParamSpec<number> =>
  param.count(`Buckets for ${of}.`, { default: BINS, min: 2, max: 10000 });
const disable = (what: string, off = false): ParamSpec<boolean> => param.flag(`Leaves out ${what}.`, { default: off });
const mask = (of: string): ParamSpec<number> =>
  param.address(`The bits of a ${of}'s address that its distribution keeps.`, { default: Number.MAX_SAFE_INTEGER });

/** The statistics that each switch turns off. */
export const STAT_GROUPS = {
  disable_burst_length_hists: {
    readBurstLengthHist: stat.histogram("Byte", "Size of each read request.", BINS),
    writeBurstLengthHist: stat.histogram("Byte", "Size of each write request.", BINS),
  },
  disable_bandwidth_hists: {
    readBandwidthHist: stat.histogram("Byte/Second", "Read bandwidth in each sample period.", BINS),
    totalReadBytes: stat.counter("Byte", "Bytes in read responses."),
    averageReadBandwidth: stat.formula(
      "Byte/Second",
      "Bytes read in a simulated second.",
      "totalReadBytes / simSeconds",
    ),
    writeBandwidthHist: stat.histogram("Byte/Second", "Write bandwidth in each sample period.", BINS),
    totalWrittenBytes: stat.counter("Byte", "Bytes in write requests, writebacks included."),
    averageWriteBandwidth: stat.formula(
      "Byte/Second",
      "Bytes written in a simulated second.",
      "totalWrittenBytes / simSeconds",
    ),
  },
  disable_latency_hists: {
    readLatencyHist: stat.histogram("Tick", "Time from a read's acceptance to its response.", BINS),
    writeLatencyHist: stat.histogram(
      "Tick",
      "Time from a write's acceptance to its response. Writebacks have none.",
      BINS,
    ),
  },
  disable_itt_dists: {
    ittReadRead: stat.distribution("Tick", "Time from one read request to the next."),
    ittWriteWrite: stat.distribution("Tick", "Time from one write request to the next."),
    ittReqReq: stat.distribution("Tick", "Time from one read or write request to the next of either kind."),
  },
  disable_outstanding_hists: {
    outstandingReadsHist: stat.histogram("Count", "Unanswered reads at the end of each sample period.", BINS),
    outstandingWritesHist: stat.histogram("Count", "Unanswered writes at the end of each sample period.", BINS),
  },
  disable_transaction_hists: {
    readTransHist: stat.histogram("Count", "Read requests in each sample period.", BINS),
    writeTransHist: stat.histogram("Count", "Write requests in each sample period.", BINS),
  },
  disable_addr_dists: {
    readAddrDist: stat.vector("Count", `Reads of each masked address, for the first ${MOST_ADDRESSES} seen.`, {
      total: false,
    }),
    writeAddrDist: stat.vector("Count", `Writes to each masked address, for the first ${MOST_ADDRESSES} seen.`, {
      total: false,
    }),
  },
};

export const commMonitorSpec = defineComponent("CommMonitor", {
  category: "monitor",
  brief: "Measures the traffic on a wire, and can record it, without changing it.",
  doc: `Put it anywhere between two components. Packets, refusals, retries, snoops and address ranges pass straight
    through in no time. It counts the requests that the far side accepts, and gives histograms of their size, spacing,
    latency and bandwidth. Snoops, upgrades and clean evictions are neither reads nor writes, and are not counted.

    With \`record_trace\` it also writes the requests as a gem5 packet trace, which Uncore and gem5 can replay.`,
  synonyms: ["probe", "MemTraceProbe", "trace recorder"],
  seeAlso: ["TraceTraffic", "TracePlayer"],
  example: `system {
    gen: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 20000 }] }
    cache: Cache { size = 32KiB, assoc = 8 }
    monitor: CommMonitor { sample_period = 1us, record_trace = true }
    mem: SimpleMemory { range = 0..1GiB }
    gen -> cache -> monitor -> mem
  }`,
  operations: {
    count: "Notes a request when it is accepted below, and its response when that is accepted above.",
    sample: "At the end of each period, adds its bandwidth and request counts to the histograms.",
  },
  differsFromGem5: [
    "`record_trace` does the work of a MemTraceProbe.",
    "Accesses that a fast-forwarding core makes through a back door count only as requests and bytes, and are not recorded.",
  ],
  params: {
    sample_period: param.time("The span of each sample of bandwidth and request counts.", {
      default: ms(1),
      min: 1,
      main: true,
    }),
    record_trace: param.flag("Write the requests to `NAME.trc` in the results, where NAME is the monitor's.", {
      default: false,
      main: true,
    }),
    burst_length_bins: bins("request sizes"),
    bandwidth_bins: bins("bandwidths"),
    latency_bins: bins("latencies"),
    itt_bins: bins("the times between requests"),
    itt_max_bin: param.time("The longest time between requests that has a bucket.", { default: ns(100), min: 1 }),
    outstanding_bins: bins("unanswered requests"),
    transaction_bins: bins("requests in a period"),
    read_addr_mask: mask("read"),
    write_addr_mask: mask("write"),
    disable_burst_length_hists: disable("request sizes"),
    disable_bandwidth_hists: disable("bandwidths and byte counts"),
    disable_latency_hists: disable("latencies"),
    disable_itt_dists: disable("the times between requests"),
    disable_outstanding_hists: disable("unanswered requests"),
    disable_transaction_hists: disable("requests in a period"),
    disable_addr_dists: disable("the count for each address", true),
  },
  ports: {
    cpu_side_port: port.response("Takes requests.", { formerNames: ["slave"] }),
    mem_side_port: port.request("Passes them on.", { formerNames: ["master"] }),
  },
  stats: {
    ...STAT_GROUPS.disable_burst_length_hists,
    ...STAT_GROUPS.disable_bandwidth_hists,
    ...STAT_GROUPS.disable_latency_hists,
    ...STAT_GROUPS.disable_itt_dists,
    ...STAT_GROUPS.disable_outstanding_hists,
    ...STAT_GROUPS.disable_transaction_hists,
    ...STAT_GROUPS.disable_addr_dists,
  },
  figures: [
    { label: "read", format: "bandwidth", formula: "totalReadBytes / simSeconds" },
    { label: "written", format: "bandwidth", formula: "totalWrittenBytes / simSeconds" },
    { label: "read latency", format: "time", formula: "readLatencyHist::mean" },
  ],
});
