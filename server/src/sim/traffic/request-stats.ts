import type { Figure } from "../declare/spec";
import { stat } from "../declare/stats";
import type { LiveStats } from "../declare/stats";
import type { Tick } from "../kernel/events";
import { Trait } from "../ports/commands";
import type { Packet } from "../ports/packet";

/** What generators and trace players both count. */
export const requestStats = {
  numPackets: stat.counter("Count", "Requests made, including one that is still held back."),
  numRetries: stat.counter("Count", "Invitations to send a refused request again."),
  retryTicks: stat.counter("Tick", "Time that accepted requests had spent held back."),
  bytesRead: stat.counter("Byte", "Bytes of answered reads."),
  bytesWritten: stat.counter("Byte", "Bytes of answered writes."),
  totalReadLatency: stat.counter("Tick", "Time from the making of each read to its response, added up."),
  totalWriteLatency: stat.counter("Tick", "Time from the making of each write to its response, added up."),
  totalReads: stat.counter("Count", "Reads answered."),
  totalWrites: stat.counter("Count", "Writes answered."),
  avgReadLatency: stat.formula(
    "Tick/Count",
    "Mean time from the making of a read to its response, including time held back.",
    "totalReadLatency / totalReads",
  ),
  avgWriteLatency: stat.formula(
    "Tick/Count",
    "Mean time from the making of a write to its response, including time held back.",
    "totalWriteLatency / totalWrites",
  ),
  readLatencyHist: stat.histogram("Tick", "Time from the making of a read to its response.", 32, { beyondGem5: true }),
  readBW: stat.formula("Byte/Second", "Bytes read in a simulated second.", "bytesRead / simSeconds"),
  writeBW: stat.formula("Byte/Second", "Bytes written in a simulated second.", "bytesWritten / simSeconds"),
};

export const requestFigures: readonly Figure[] = [
  { label: "requests", format: "count", formula: "totalReads + totalWrites" },
  { label: "read latency", format: "time", formula: "totalReadLatency / totalReads" },
  { label: "bandwidth", format: "bandwidth", formula: "(bytesRead + bytesWritten) / simSeconds" },
  { label: "held back", format: "percent", formula: "retryTicks / simTicks", role: "blocked" },
];

/** Whatever is not a write, an upgrade for one, counts as a read. */
export function countResponse(stats: LiveStats<typeof requestStats>, response: Packet, latency: Tick): void {
  if (response.is(Trait.Write)) {
    stats.totalWrites.value++;
    stats.bytesWritten.value += response.size;
    stats.totalWriteLatency.value += latency;
  } else {
    stats.totalReads.value++;
    stats.bytesRead.value += response.size;
    stats.totalReadLatency.value += latency;
    stats.readLatencyHist.sample(latency);
  }
}
