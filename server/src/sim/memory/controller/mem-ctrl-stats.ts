import { stat } from "../../declare/stats";

const NO_TOTAL = { total: false };
const OURS = { beyondGem5: true };

type Formula = ReturnType<typeof stat.formula>;
const rate = (doc: string, bytes: string, precision: number): Formula =>
  stat.formula("Byte/Second", doc, `${bytes} / simSeconds`, { precision, ...NO_TOTAL });
const meanLatency = (kind: "Read" | "Write"): Formula =>
  stat.formula(
    "Tick/Count",
    `Mean time from arrival to the end of the data. Bursts that never reach the devices count as 0, and so lower it.`,
    `requestor${kind}TotalLat / requestor${kind}Accesses`,
    { precision: 2, ...NO_TOTAL },
  );
const queueLength = (kind: string): ReturnType<typeof stat.average> =>
  stat.average(
    "Count",
    `Time average of the ${kind} queue's length as noted at each arrival. Departures do not lower it, so it reads high.`,
    { precision: 2 },
  );

export const memCtrlStats = {
  numReadWriteTurnArounds: stat.counter("Count", "Times that the bus turned from reading to writing."),
  numWriteReadTurnArounds: stat.counter("Count", "Times that the bus turned from writing to reading."),
  numStayReadState: stat.counter("Count", "Decisions that kept the bus reading, even if they issued nothing."),
  numStayWriteState: stat.counter("Count", "Decisions that kept the bus writing, even if they issued nothing."),
  readReqs: stat.counter("Count", "Read requests taken."),
  writeReqs: stat.counter("Count", "Write requests taken, writebacks included."),
  readBursts: stat.counter("Count", "Bursts that reads were cut into, those served from the write queue included."),
  writeBursts: stat.counter("Count", "Bursts that writes were cut into, merged ones included."),
  servicedByWrQ: stat.counter("Count", "Read bursts served from a waiting write."),
  mergedWrBursts: stat.counter("Count", "Write bursts merged into a waiting write."),
  avgRdQLen: queueLength("read"),
  avgWrQLen: queueLength("write"),
  numRdRetry: stat.counter("Count", "Reads refused because the read queue was full."),
  numWrRetry: stat.counter("Count", "Writes refused because the write queue was full."),
  readPktSize: stat.vector("Count", "Read bursts by the bytes asked for: element i is up to 2^i.", NO_TOTAL),
  writePktSize: stat.vector("Count", "Write bursts by the bytes given: element i is up to 2^i.", NO_TOTAL),
  rdQLenPdf: stat.vector("Count", "Read bursts by how many they found waiting or in flight.", NO_TOTAL),
  wrQLenPdf: stat.vector("Count", "Write bursts by how many they found waiting.", NO_TOTAL),
  rdPerTurnAround: stat.histogram("Count", "Read bursts between two turns of the bus.", 2, { omitZero: true }),
  wrPerTurnAround: stat.histogram("Count", "Write bursts between two turns of the bus.", 2, { omitZero: true }),
  bytesReadWrQ: stat.counter("Byte", "Bytes served from the write queue, in whole bursts."),
  bytesReadSys: stat.counter("Byte", "Bytes that read requests asked for."),
  bytesWrittenSys: stat.counter("Byte", "Bytes that write requests brought."),
  avgRdBWSys: rate("Read bandwidth as requestors see it.", "bytesReadSys", 8),
  avgWrBWSys: rate("Write bandwidth as requestors see it.", "bytesWrittenSys", 8),
  totGap: stat.counter("Tick", "Sum of the times between requests offered, refused ones included."),
  avgGap: stat.formula("Tick/Count", "Mean time between requests taken.", "totGap / (readReqs + writeReqs)", {
    precision: 2,
  }),
  requestorReadBytes: stat.perRequestor("Byte", "Bytes asked for in read bursts that were issued.", NO_TOTAL),
  requestorWriteBytes: stat.perRequestor("Byte", "Bytes given in write bursts that were issued.", NO_TOTAL),
  requestorReadRate: rate("Read bandwidth from the devices.", "requestorReadBytes", 12),
  requestorWriteRate: rate("Write bandwidth to the devices.", "requestorWriteBytes", 12),
  requestorReadAccesses: stat.perRequestor("Count", "`readBursts` for each requestor.", NO_TOTAL),
  requestorWriteAccesses: stat.perRequestor("Count", "`writeBursts` for each requestor.", NO_TOTAL),
  requestorReadTotalLat: stat.perRequestor("Tick", "Sum of read bursts' times from arrival to data end.", NO_TOTAL),
  requestorWriteTotalLat: stat.perRequestor("Tick", "Sum of write bursts' times from arrival to data end.", NO_TOTAL),
  requestorReadAvgLat: meanLatency("Read"),
  requestorWriteAvgLat: meanLatency("Write"),
  issuedReadBursts: stat.counter("Count", "Read bursts that went to the devices.", OURS),
  totReadLat: stat.counter(
    "Tick",
    "Sum over those bursts of the time from arrival to response, the controller's fixed latencies included.",
    OURS,
  ),
  readLatencyHist: stat.histogram("Tick", "Those times one by one. A far tail is usually refresh.", 32, {
    ...OURS,
    omitZero: true,
  }),
  busBytes: stat.counter("Byte", "Bytes moved on the channel's data bus, in whole bursts.", OURS),
  busyTicks: stat.counter("Tick", "Time for which the data bus carried data.", { ...OURS, precision: 0 }),
  peakBandwidth: stat.gauge("Byte/Second", "The most that the data bus can carry.", OURS),
  writesWaiting: stat.gauge(
    "Count",
    "Write bursts in the queue now. Below the low mark they wait for ever, and are missing from the devices' counts.",
    OURS,
  ),
};
