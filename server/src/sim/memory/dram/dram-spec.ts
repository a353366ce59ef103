import { param } from "../../declare/params";
import type { ParamSpec } from "../../declare/params";
import { defineComponent } from "../../declare/spec";
import type { ParamsOf, Values } from "../../declare/spec";
import { stat } from "../../declare/stats";
import type { LiveStats } from "../../declare/stats";
import { formatPercent, formatTime } from "../../declare/units";
import { mediaFacts, mediaSpec, timing } from "../media/media-spec";
import { dramRules } from "./dram-rules";
import { burstSpacingOf } from "./timing";

export const POWER_STATES = ["IDLE", "REF", "SREF", "PRE_PDN", "ACT", "ACT_PDN"];

const CURRENTS = {
  IDD0: "while one bank is opened and closed over and over",
  IDD2N: "awake with all banks closed",
  IDD2P0: "in precharge power-down with slow exit",
  IDD2P1: "in precharge power-down with fast exit",
  IDD3N: "awake with a bank open",
  IDD3P0: "in active power-down with slow exit",
  IDD3P1: "in active power-down with fast exit",
  IDD4R: "while reading without a pause",
  IDD4W: "while writing without a pause",
  IDD5: "during a refresh",
  IDD6: "in self-refresh",
};

export type Current = keyof typeof CURRENTS;

const currentParams = Object.fromEntries(
  Object.entries(CURRENTS).flatMap(([name, when]) => [
    [name, param.current(`One device's current ${when}.`, { default: 0 })],
    [`${name}2`, param.current(`\`${name}\` for the second supply, \`VDD2\`.`, { default: 0 })],
  ]),
) as Record<Current | `${Current}2`, ParamSpec<number>>;

const NO_EFFECT = "Kept for gem5's configurations; it changes no result.";

const dramParams = {
  page_policy: param.choice(
    "When a row is closed after a burst. `open`: only when another is needed. `open_adaptive`: also when a waiting " +
      "burst wants another row of the bank and none wants this one. `close_adaptive`: unless a waiting burst wants " +
      "it. `close`: always.",
    ["open", "open_adaptive", "close", "close_adaptive"],
    { default: "open_adaptive", main: true },
  ),
  max_accesses_per_row: param.count("A row is closed after this many bursts, so that others get a turn. 0: no limit.", {
    default: 16,
    min: 0,
    max: 65536,
  }),
  bank_groups_per_rank: param.count("Banks in one group are slower to follow each other. 0: there are no groups.", {
    default: 0,
    min: 0,
    max: 1024,
  }),
  enable_dram_powerdown: param.flag("Lets a rank with no work enter power-down and self-refresh.", { default: false }),
  dll: param.flag(`Whether the device has a delay-locked loop. ${NO_EFFECT}`, { default: true }),
  beats_per_clock: param.count("Data transfers in one `tCK`. Used for the energy of a burst.", { default: 2 }),
  data_clock_sync: param.flag("After a pause, a column command needs a second slot to restart the data clock.", {
    default: false,
  }),
  two_cycle_activate: param.flag("An activation takes two slots on the command bus.", { default: false }),
  activation_limit: param.count("Activations that a rank allows within `tXAW`. 0: no limit.", { min: 0, max: 1024 }),
  tRCD: timing("From an activation to a read in that bank.", { main: true }),
  tRCD_WR: timing("From an activation to a write in that bank.", { sameAs: "tRCD" }),
  tCL: timing("From a read command to its first data: the CAS latency.", { main: true }),
  tCWL: timing("From a write command to its first data.", { sameAs: "tCL" }),
  tRP: timing("From a precharge to an activation in that bank.", { main: true }),
  tRAS: timing("From an activation to a precharge in that bank."),
  tWR: timing("From the end of write data to a precharge in that bank."),
  tRTP: timing("From a read to a precharge in that bank."),
  tBURST_MIN: timing("Between two bursts that interleave on the bus, as in LPDDR5.", { sameAs: "tBURST", min: 1 }),
  tBURST_MAX: timing("From the start to the end of a burst that has a gap in it.", { sameAs: "tBURST", min: 1 }),
  tCCD_L: timing("Between column commands in one bank group.", { default: 0 }),
  tCCD_L_WR: timing("Between writes in one bank group.", { sameAs: "tCCD_L" }),
  tWTR_L: timing("From the end of write data to a read in the same bank group.", { sameAs: "tWTR" }),
  tRRD: timing("Between activations in one rank."),
  tRRD_L: timing("Between activations in one bank group.", { default: 0 }),
  tXAW: timing("The window for `activation_limit` activations: tFAW in datasheets."),
  tPPD: timing("Between precharges in one rank.", { default: 0 }),
  tAAD: timing("The most between the halves of a two-cycle activation.", { sameAs: "tCK" }),
  tRFC: timing("How long a refresh keeps a rank busy."),
  tREFI: timing("Time between refreshes.", { min: 1 }),
  tXP: timing("From leaving power-down to the first command.", { default: 0 }),
  tXS: timing("From leaving self-refresh to the first command.", { default: 0 }),
  tXPDLL: timing(`\`tXP\` with the delay-locked loop off. ${NO_EFFECT}`, { default: 0 }),
  tXSDLL: timing(`\`tXS\` until the delay-locked loop locks. ${NO_EFFECT}`, { default: 0 }),
  ...currentParams,
  VDD: param.voltage("The main supply.", { default: 0 }),
  VDD2: param.voltage("The second supply: VPP in DDR4, VDD2 in LPDDR.", { default: 0 }),
};

const energy = (doc: string): ReturnType<typeof stat.counter> => stat.counter("pJ", doc);
const percentage = (doc: string, ratio: string): ReturnType<typeof stat.formula> =>
  stat.formula("Percent", doc, `${ratio} * 100`, { precision: 2 });

const rankStats = {
  actEnergy: energy("Energy to open rows."),
  preEnergy: energy("Energy to close rows."),
  readEnergy: energy("Energy of read bursts, without the pins' drivers and termination."),
  writeEnergy: energy("Energy of write bursts, without the pins' drivers and termination."),
  refreshEnergy: energy("Energy of refreshes."),
  actBackEnergy: energy("Background energy while awake with a bank open."),
  preBackEnergy: energy("Background energy while awake with all banks closed."),
  actPowerDownEnergy: energy("Energy in power-down with a bank open."),
  prePowerDownEnergy: energy("Energy in power-down with all banks closed."),
  selfRefreshEnergy: energy("Energy in self-refresh."),
  totalEnergy: energy("All the rank's energy. 0 if the device has no currents given, as some presets do not."),
  averagePower: stat.formula("mW", "Mean power of the rank.", "totalEnergy / simTicks * 1000"),
  totalIdleTime: stat.counter(
    "Tick",
    "Time in finished stays in power-down and self-refresh. `IDLE` is not part of it.",
  ),
  pwrStateTime: stat.vector(
    "Tick",
    "Time with all banks closed (`IDLE`), refreshing, in self-refresh, powered down with all banks closed, " +
      "with a bank open (`ACT`), and powered down with a bank open.",
    { labels: POWER_STATES, total: false },
  ),
  refreshes: stat.counter("Count", "Refresh commands.", { beyondGem5: true }),
};

export type RankStats = LiveStats<typeof rankStats>;
export type DramParams = Values<typeof dramParams> & ParamsOf<typeof mediaSpec>;

export const dramSpec = defineComponent("DRAMInterface", {
  extends: mediaSpec,
  brief: "The DRAM devices on one channel: banks, timing, refresh, power states and energy.",
  doc: `Use it through a preset, such as \`DDR4_2400_8x8\`, as the \`dram\` of a \`MemCtrl\`, and change what you need.

    A bank can only be read or written through its open row. A **row hit** costs \`tCL\`; a **closed bank** must be
    activated first, which adds \`tRCD\`; a **conflict** must also precharge the old row, which adds \`tRP\`. Banks prepare
    in parallel while the data bus carries one burst at a time, so bandwidth depends on keeping many banks busy.
    Every \`tREFI\` a rank closes all rows and is lost for \`tRFC\` to refresh.

    Energy is worked out from the datasheet currents \`IDD…\`, for each rank.`,
  params: dramParams,
  stats: {
    readRowHits: stat.counter("Count", "Read bursts whose row was already open."),
    writeRowHits: stat.counter("Count", "Write bursts whose row was already open."),
    readRowHitRate: percentage("Share of read bursts whose row was open.", "readRowHits / readBursts"),
    writeRowHitRate: percentage("Share of write bursts whose row was open.", "writeRowHits / writeBursts"),
    pageHitRate: percentage(
      "Share of all bursts whose row was open.",
      "(readRowHits + writeRowHits) / (readBursts + writeBursts)",
    ),
    rowConflicts: stat.counter("Count", "Bursts that had to close another row first.", { beyondGem5: true }),
    perBankActivates: stat.vector("Count", "Rows opened in each bank.", { beyondGem5: true, total: false }),
    readsBehindRefresh: stat.counter("Count", "Read bursts that waited for a refresh to end: the latency spikes.", {
      beyondGem5: true,
    }),
    bytesPerActivate: stat.histogram("Byte", "Bytes moved while a row was open, sampled as it is closed.", 16, {
      omitZero: true,
    }),
    dramBytesRead: stat.counter("Byte", "Bytes read from the devices, in whole bursts."),
    dramBytesWritten: stat.counter("Byte", "Bytes written to the devices, in whole bursts."),
    avgRdBW: stat.formula("MB/Second", "Millions of bytes read in a second.", "dramBytesRead / 1e6 / simSeconds"),
    avgWrBW: stat.formula("MB/Second", "Millions of bytes written in a second.", "dramBytesWritten / 1e6 / simSeconds"),
    totalEnergy: stat.counter("pJ", "Energy of all ranks together.", { beyondGem5: true }),
    ranks: stat.family("Each rank, as `rank0`, `rank1` and so on.", rankStats),
  },
  rules: dramRules,
  figures: [
    ...mediaSpec.figures!.map((figure) =>
      figure.label === "Read latency"
        ? { ...figure, spikes: { cause: "refresh", share: "readsBehindRefresh / readBursts" } }
        : figure,
    ),
    { label: "Row hits", format: "percent", formula: "(readRowHits + writeRowHits) / (readBursts + writeBursts)" },
    { label: "Power in watts", format: "number", formula: "totalEnergy / simTicks" },
  ],
  facts({ params }) {
    const hit = params.tCL + params.tBURST;
    const latencies = [hit, hit + params.tRCD, hit + params.tRCD + params.tRP].map(formatTime);
    return [
      ...mediaFacts(params, burstSpacingOf(params)),
      { label: "Row hit, closed bank, conflict", value: latencies.join(", ") },
      { label: "Time lost to refresh", value: formatPercent(params.tRFC / (params.tREFI - params.tRP)) },
    ];
  },
  operations: {
    Activate: "Opens a row, by copying it into the bank's row buffer.",
    "Read, write": "Column commands: each moves one burst between the open row and the data bus.",
    Precharge: "Closes the open row, so that another can be opened.",
    Refresh: "Restores the charge of some rows in every bank of a rank. All banks must be closed.",
    "Power-down": "Stops the clock of a rank that has no work. Waking costs `tXP`.",
    "Self-refresh": "The deepest sleep, entered by a rank that is still unwanted when a refresh falls due.",
  },
  differsFromGem5: [
    "`range` defaults to the capacity of the devices, not 128MiB.",
    "A refresh that waits for read data goes on when its own rank's data has ended; in gem5 it can wait for ever.",
    "An activation at tick 0 counts towards `activation_limit`.",
    "The number of ranks need not be a power of two.",
  ],
  synonyms: ["DRAM", "DDR", "LPDDR", "HBM", "GDDR", "DIMM"],
  seeAlso: ["MemCtrl", "NVMInterface"],
  example: `system {
      tester: MemTest { max_loads = 1000 }
      mem: MemCtrl { dram = DDR4_2400_8x8 { page_policy = close_adaptive, enable_dram_powerdown = true } }
      tester -> mem
    }`,
});
