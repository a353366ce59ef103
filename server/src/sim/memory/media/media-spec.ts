import { param } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { Fact, ParamsOf } from "../../declare/spec";
import { stat } from "../../declare/stats";
import {
  formatBandwidth,
  formatClock,
  formatCount,
  formatSize,
  isPowerOfTwo,
  MiB,
  TICKS_PER_SECOND,
} from "../../declare/units";
import type { Tick } from "../../kernel/events";
import { formatRange, shareCount, sizeOf, stripeOf, UNBOUNDED } from "../../ports/address-range";
import { abstractMemorySpec } from "../abstract-memory";
import { geometryOf } from "./geometry";

const LONGEST_TIMING = 1e12;

/** A timing of a device, in ticks. */
export function timing(
  doc: string,
  options: { default?: Tick; sameAs?: string; min?: Tick; main?: boolean } = {},
): ReturnType<typeof param.time> {
  return param.time(doc, { max: LONGEST_TIMING, ...options });
}

const TWO_PLACES = { precision: 2 };
const OURS = { beyondGem5: true };
const perRead = (doc: string, total: string, beyondGem5 = false): ReturnType<typeof stat.formula> =>
  stat.formula("Tick/Count", doc, `${total} / readBursts`, { ...TWO_PLACES, beyondGem5 });

export const mediaSpec = defineComponent("MemInterface", {
  extends: abstractMemorySpec,
  abstract: true,
  brief: "The devices on one memory channel, behind a controller.",
  doc: `A *rank* is a set of devices that work in step to fill the data bus. It has *banks*, which work independently,
    and each bank has one *row* open at a time. One command moves a *burst* of data.`,
  params: {
    range: {
      ...abstractMemorySpec.params.range,
      doc:
        "The addresses that it stores; in an array of channels, those of all of them together. " +
        "Unset, it starts at 0 (NVM beside DRAM: where the DRAM ends) and is as large as the devices.",
    },
    read_buffer_size: param.count("Read bursts that the controller can hold, waiting or in flight.", {
      default: 32,
      max: 65536,
    }),
    write_buffer_size: param.count("Write bursts that the controller can hold.", { default: 64, max: 65536 }),
    addr_mapping: param.choice(
      "The fields of an address, highest first: row, rank, bank, column, channel. With the column low, a stream " +
        "stays in one row, which suits open pages; `RoCoRaBaCh` spreads it over the banks, which suits closed pages.",
      ["RoRaBaChCo", "RoRaBaCoCh", "RoCoRaBaCh"],
      { default: "RoRaBaCoCh" },
    ),
    device_size: param.size("Capacity of one device."),
    device_bus_width: param.count("Data pins of one device.", { max: 65536 }),
    burst_length: param.count("Transfers on the data bus in one burst.", { max: 65536 }),
    device_rowbuffer_size: param.size("Bytes of a row in one device.", { max: MiB }),
    devices_per_rank: param.count("Devices side by side on the data bus.", { max: 256 }),
    ranks_per_channel: param.count("Ranks that share the channel.", { max: 64, main: true }),
    banks_per_rank: param.count("Banks in each rank.", { max: 1024 }),
    tCK: timing("Period of the command clock. Data moves two or more times in each period.", { min: 1 }),
    tBURST: timing("Time for which one burst occupies the data bus. It sets the peak bandwidth.", { min: 1 }),
    tWTR: timing("From the end of write data to a read command in the same rank."),
    tRTW: timing("Gap on the data bus between a read and a write in the same rank."),
    tCS: timing("Gap on the data bus between bursts of different ranks."),
  },
  stats: {
    readBursts: stat.counter("Count", "Read bursts issued. Reads served from the write queue never get here."),
    writeBursts: stat.counter("Count", "Write bursts issued. Merged writes and those still queued are missing."),
    perBankRdBursts: stat.vector("Count", "Read bursts for each bank, rank by rank.", { total: false }),
    perBankWrBursts: stat.vector("Count", "Write bursts for each bank, rank by rank.", { total: false }),
    perBankBursts: stat.formula(
      "Count",
      "The load on each bank: its read and write bursts.",
      "perBankRdBursts + perBankWrBursts",
      { ...OURS, total: false },
    ),
    totQLat: stat.counter("Tick", "Sum over read bursts of the time from arrival to the read command."),
    totBusLat: stat.counter("Tick", "Sum over read bursts of the time on the data bus."),
    totMemAccLat: stat.counter("Tick", "Sum over read bursts of the time from arrival to the end of the data."),
    totDeviceLat: stat.counter(
      "Tick",
      "Sum over read bursts of the time that the device needs when nothing is in the way: opening the row, if it " +
        "must, and reading it.",
      OURS,
    ),
    totWriteLat: stat.counter("Tick", "Sum over write bursts of the time from arrival to the end of the data.", OURS),
    avgQLat: perRead("Mean time from a read's arrival to its command. It includes opening the row.", "totQLat"),
    avgBusLat: perRead("Mean time of a read on the data bus.", "totBusLat"),
    avgMemAccLat: perRead(
      "Mean time from a read's arrival to the end of its data: `avgWaitLat` + `avgDeviceLat` + `avgBusLat`. " +
        "The controller's fixed latencies come on top.",
      "totMemAccLat",
    ),
    avgWaitLat: perRead(
      "Mean time that a read lost to other requests, bus turnarounds, refresh and waking up.",
      "(totMemAccLat - totDeviceLat - totBusLat)",
      true,
    ),
    avgDeviceLat: perRead("Mean time that the device itself needed for a read.", "totDeviceLat", true),
    avgWriteLat: stat.formula(
      "Tick/Count",
      "Mean time from a write's arrival to the end of its data. The writer was answered long before.",
      "totWriteLat / writeBursts",
      { ...TWO_PLACES, ...OURS },
    ),
    peakBW: stat.gauge("MB/Second", "The most that the data bus can carry, in millions of bytes a second.", TWO_PLACES),
    busBytes: stat.counter("Byte", "Bytes moved on the data bus, in whole bursts.", OURS),
    busUtil: stat.formula(
      "Percent",
      "Share of the peak bandwidth used.",
      "(avgRdBW + avgWrBW) / peakBW * 100",
      TWO_PLACES,
    ),
    busUtilRead: stat.formula(
      "Percent",
      "Share of the peak bandwidth used by reads.",
      "avgRdBW / peakBW * 100",
      TWO_PLACES,
    ),
    busUtilWrite: stat.formula(
      "Percent",
      "Share of the peak bandwidth used by writes.",
      "avgWrBW / peakBW * 100",
      TWO_PLACES,
    ),
  },
  rules: [
    {
      code: "memory-geometry",
      severity: "error",
      doc: "A burst is a power of two of bytes, and a row holds a whole number of bursts.",
      check({ params, report }) {
        const { burstBytes, rowBytes } = geometryOf(params);
        if (!isPowerOfTwo(burstBytes)) {
          const product = "devices_per_rank × device_bus_width × burst_length / 8";
          report(`a burst is ${burstBytes}B (${product}), but must be a power of two`, { param: "devices_per_rank" });
        } else if (rowBytes % burstBytes !== 0) {
          report(`a row of ${rowBytes}B does not hold a whole number of ${burstBytes}B bursts`, {
            param: "device_rowbuffer_size",
          });
        }
      },
    },
    {
      code: "memory-over-capacity",
      severity: "warning",
      doc: "A range larger than the devices is simulated with more rows than they have; in hardware, rows would alias.",
      check({ params, report }) {
        const { capacity } = geometryOf(params);
        const { range } = params;
        if (sizeOf(range) <= capacity) return;
        const size = range.end >= UNBOUNDED ? "an unbounded range" : formatSize(sizeOf(range));
        const end = range.start + capacity * shareCount(range);
        report(
          `each channel serves ${size}, but its devices hold ${formatSize(capacity)}, so real rows would alias: ` +
            "shrink the range, or add ranks or channels",
          { param: "range", fixes: [{ param: "range", value: formatRange({ start: range.start, end }) }] },
        );
      },
    },
  ],
  figures: [
    {
      label: "Bandwidth",
      format: "bandwidth",
      formula: "(dramBytesRead + dramBytesWritten + nvmBytesRead + nvmBytesWritten) / simSeconds",
      peak: "peakBW * 1e6",
    },
    { label: "Read latency", format: "time", formula: "totMemAccLat / readBursts" },
    { label: "Queueing", format: "time", formula: "(totMemAccLat - totDeviceLat - totBusLat) / readBursts" },
    { label: "Device", format: "time", formula: "totDeviceLat / readBursts" },
    { label: "Bus", format: "time", formula: "totBusLat / readBursts" },
  ],
});

export type MediaParams = ParamsOf<typeof mediaSpec>;

/** Bytes a second when a burst ends every `burstSpacing`. */
export function peakBandwidth(params: MediaParams, burstSpacing: Tick): number {
  return Math.floor(TICKS_PER_SECOND / burstSpacing) * geometryOf(params).burstBytes;
}

export function mediaFacts(params: MediaParams, burstSpacing: Tick): Fact[] {
  const { capacity, burstBytes, rowBytes, banks, rowsPerBank } = geometryOf(params);
  const { range, ranks_per_channel: ranks } = params;
  const peak = peakBandwidth(params, burstSpacing);
  const transfers = Math.round(peak / (burstBytes / params.burst_length) / 1e6);
  const stripes = shareCount(range) > 1 ? `, in stripes of ${formatSize(stripeOf(range))}` : "";
  return [
    { label: "Capacity", value: formatSize(capacity) },
    { label: "Peak bandwidth", value: `${formatBandwidth(peak)} (${Number((peak / 1e9).toPrecision(3))} GB/s)` },
    { label: "Data rate", value: `${transfers} MT/s, on a ${formatClock(params.tCK)} command clock` },
    { label: "Burst", value: formatSize(burstBytes) },
    { label: "Row", value: formatSize(rowBytes) },
    { label: "Banks", value: `${banks} in ${ranks} ${ranks === 1 ? "rank" : "ranks"}` },
    { label: "Rows in use", value: `${formatCount(rowsPerBank)} in each bank` },
    { label: "Addresses", value: formatRange(range) + stripes },
  ];
}
