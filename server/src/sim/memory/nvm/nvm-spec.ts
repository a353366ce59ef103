import { param } from "../../declare/params";
import { defineComponent, definePreset } from "../../declare/spec";
import { stat } from "../../declare/stats";
import { formatBandwidth, formatTime, GiB, ns, TICKS_PER_SECOND } from "../../declare/units";
import { geometryOf } from "../media/geometry";
import { mediaFacts, mediaSpec, timing } from "../media/media-spec";

const SAMPLED = { omitZero: true };

export const nvmSpec = defineComponent("NVMInterface", {
  extends: mediaSpec,
  brief: "Non-volatile memory on a channel: slow to read, slower to write, and never refreshed.",
  doc: `Use the preset \`NVM_2400_1x64\` as the \`dram\` of a \`MemCtrl\`, or as the \`nvm\` of a \`HeteroMemCtrl\`.

    A read has two steps. The controller *starts* it, and the bank takes \`tREAD\` to fetch the row into its buffer,
    unless it is there already. Then a second command sends the data. A write crosses the bus at once, and keeps its
    bank busy for \`tWRITE\` afterwards. The bus is free meanwhile, so throughput comes from many banks working at once.`,
  params: {
    max_pending_reads: param.count("Reads that may be started but not yet sent.", { default: 1, max: 65536 }),
    max_pending_writes: param.count("Writes that the devices may be working on.", { default: 1, max: 65536 }),
    tREAD: timing("Time for a bank to fetch a row into its buffer.", { default: ns(100), main: true }),
    tWRITE: timing("Time for a bank to finish a write.", { default: ns(200), main: true }),
    tSEND: timing("From a command to its first data on the bus.", { default: ns(15) }),
    two_cycle_rdwr: param.flag("Starting a read, or a write, takes two slots on the command bus.", { default: false }),
  },
  stats: {
    nvmBytesRead: stat.counter("Byte", "Bytes read from the devices, in whole bursts."),
    nvmBytesWritten: stat.counter("Byte", "Bytes written to the devices, in whole bursts."),
    avgRdBW: stat.formula("MB/Second", "Millions of bytes read in a second.", "nvmBytesRead / 1e6 / simSeconds", {
      precision: 2,
    }),
    avgWrBW: stat.formula("MB/Second", "Millions of bytes written in a second.", "nvmBytesWritten / 1e6 / simSeconds", {
      precision: 2,
    }),
    pendingReads: stat.histogram("Count", "Other reads started but not sent, as each read is sent.", 2, SAMPLED),
    pendingWrites: stat.histogram("Count", "Writes unfinished in the devices, as each write is issued.", 2, SAMPLED),
    bytesPerBank: stat.histogram("Byte", "Bytes moved through a bank's buffer before it changed rows.", 2, SAMPLED),
  },
  facts({ params }) {
    const { banks, burstBytes } = geometryOf(params);
    const buffered = params.tSEND + params.tBURST;
    const writesAtOnce = Math.min(banks, params.max_pending_writes);
    const writesPerTick = Math.min(writesAtOnce / params.tWRITE, 1 / params.tBURST);
    return [
      ...mediaFacts(params, params.tBURST),
      { label: "Buffered read, other read", value: [buffered, buffered + params.tREAD].map(formatTime).join(", ") },
      { label: "Sustained writes", value: formatBandwidth(writesPerTick * burstBytes * TICKS_PER_SECOND) },
    ];
  },
  operations: {
    "Start a read": "Tells a bank to fetch a row. One read is started in each of the controller's decisions.",
    "Send a read": "Moves a fetched burst over the bus.",
    Write: "Moves a burst over the bus, after which the bank is busy storing it.",
  },
  differsFromGem5: ["`range` defaults to the capacity of the devices, not 128MiB."],
  synonyms: ["persistent memory", "phase-change memory", "PCM", "storage-class memory", "Optane"],
  seeAlso: ["HeteroMemCtrl", "MemCtrl", "DRAMInterface"],
  example: `system {
      tester: MemTest { max_loads = 1000 }
      mem: MemCtrl { dram = NVM_2400_1x64 { tWRITE = 1us } }
      tester -> mem
    }`,
});

export const nvmPreset = definePreset(
  "NVM_2400_1x64",
  nvmSpec,
  "Phase-change memory behind a 64-bit bus with the speed of DDR4-2400.",
  {
    device_size: 512 * GiB,
    devices_per_rank: 1,
    device_bus_width: 64,
    device_rowbuffer_size: 256,
    burst_length: 8,
    ranks_per_channel: 1,
    banks_per_rank: 16,
    read_buffer_size: 64,
    write_buffer_size: 128,
    max_pending_reads: 64,
    max_pending_writes: 128,
    two_cycle_rdwr: true,
    tCK: ns(0.833),
    tBURST: ns(3.332),
    tREAD: ns(150),
    tWRITE: ns(500),
    tSEND: ns(14.16),
    tWTR: ns(1.666),
    tRTW: ns(1.666),
    tCS: ns(1.666),
  },
);
