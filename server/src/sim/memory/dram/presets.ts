import { definePreset } from "../../declare/spec";
import type { Preset } from "../../declare/spec";
import { GiB, KiB, MiB, ns } from "../../declare/units";
import { dramSpec } from "./dram-spec";
import type { DramParams } from "./dram-spec";

/** Written as in a datasheet: timings in nanoseconds, currents in milliamperes. */
type Datasheet = Partial<DramParams>;

function device(name: string, brief: string, ...sheets: Datasheet[]): Preset {
  const values = Object.entries(Object.assign({}, ...sheets) as Record<string, number>).map(([key, value]) => {
    if (/^t[A-Z]/.test(key)) return [key, ns(value)];
    return [key, key.startsWith("IDD") ? Math.round(value * 1e3) / 1e6 : value];
  });
  return definePreset(name, dramSpec, brief, Object.fromEntries(values) as Datasheet);
}

/** So many devices of this width and row size make a rank. */
const devices = (count: number, width: number, rowBytes: number): Datasheet => ({
  devices_per_rank: count,
  device_bus_width: width,
  device_rowbuffer_size: rowBytes,
});

const banks = (count: number, groups = 0): Datasheet => ({ banks_per_rank: count, bank_groups_per_rank: groups });

/** The three timings that a speed grade is named after, where they are equal. */
const access = (time: number): Datasheet => ({ tCL: time, tRCD: time, tRP: time });

// prettier-ignore
const COMMON: Datasheet = { ranks_per_channel: 1, burst_length: 8, activation_limit: 4, tRTP: 7.5, tWR: 15, tREFI: 3900 };

// prettier-ignore
const DDR3: Datasheet = {
  ...COMMON, ...devices(8, 8, KiB), ...banks(8), device_size: 512 * MiB, ranks_per_channel: 2,
  tWTR: 7.5, tRTW: 2.5, tCS: 2.5, tRFC: 260, tREFI: 7800, tXP: 6, tXS: 270, IDD6: 20, VDD: 1.5,
};

// prettier-ignore
const DDR4: Datasheet = {
  ...COMMON, ...banks(16, 4), ...access(14.16), device_size: GiB, ranks_per_channel: 2,
  read_buffer_size: 64, write_buffer_size: 128,
  tCK: 0.833, tBURST: 3.332, tCCD_L: 5, tRAS: 32, tRRD: 3.332, tRRD_L: 4.9, tWTR: 5, tRTW: 1.666, tCS: 1.666,
  tRFC: 350, tREFI: 7800, tXP: 6, tXS: 340,
  IDD02: 3, IDD2N: 34, IDD2P1: 25, IDD3N2: 3, IDD5: 250, IDD6: 30, VDD: 1.2, VDD2: 2.5,
};

// prettier-ignore
const DDR5: Datasheet = {
  ...COMMON, ...devices(4, 8, 256), ...banks(32, 8), device_size: 512 * MiB, burst_length: 16,
  read_buffer_size: 64, page_policy: "close_adaptive",
  tCCD_L: 5, tRAS: 32, tRRD_L: 5, tWR: 30, tCS: 1, tPPD: 0.908, tRFC: 295, tXP: 7.5, tXS: 295,
  IDD0: 122, IDD2N: 92, IDD2P0: 88, IDD3N: 142, IDD3P0: 140, IDD4R: 530, IDD4W: 479, IDD5: 277, IDD6: 102, VDD: 1.1,
};

// prettier-ignore
const LPDDR2_AND_3: Datasheet = {
  ...COMMON, ...banks(8), device_size: 512 * MiB, dll: false,
  tRAS: 42, tRRD: 10, tXAW: 50, tWTR: 7.5, tRFC: 130, tXP: 7.5, tXS: 140, IDD4W2: 190, IDD52: 150, VDD: 1.8, VDD2: 1.2,
};

// prettier-ignore
const LPDDR5: Datasheet = {
  ...COMMON, device_size: GiB, beats_per_clock: 8, read_buffer_size: 64, page_policy: "close_adaptive",
  data_clock_sync: true, two_cycle_activate: true,
  tRCD: 18, tRP: 18, tRAS: 42, tRTP: 4.59, tWR: 34, tRFC: 210, tXP: 7, tXS: 217.5,
};

/** The three bank modes of LPDDR5 at one speed. Its bus timings are whole clock cycles. */
// prettier-ignore
function lpddr5(rate: number, tCK: number, tCL: number, tAAD: number): Preset[] {
  const speed: Datasheet = { ...LPDDR5, tCK, tCL, tAAD, tRTW: tCK, tCS: 2 * tCK, tPPD: 2 * tCK };
  const grouped: Datasheet = {
    ...devices(1, 16, 2 * KiB), ...banks(16, 4), tBURST_MIN: 2 * tCK, tRRD: 5, tRRD_L: 5, tXAW: 20, tWTR: 6.25, tWTR_L: 12,
  };
  const name = `LPDDR5_${rate}_1x16`;
  const brief = `A 16-bit LPDDR5-${rate} channel`;
  return [
    device(`${name}_BG_BL32`, `${brief} with bank groups and interleaved 64-byte bursts.`, speed, grouped, {
      burst_length: 32, tBURST: 6 * tCK, tBURST_MAX: 8 * tCK, tCCD_L: 8 * tCK,
    }),
    device(`${name}_BG_BL16`, `${brief} with bank groups and 32-byte bursts.`, speed, grouped, {
      burst_length: 16, tBURST: 2 * tCK, tBURST_MAX: 4 * tCK, tCCD_L: 4 * tCK,
    }),
    device(`${name}_8B_BL32`, `${brief} with eight banks and 64-byte bursts.`, speed, devices(1, 16, 4 * KiB), banks(8), {
      burst_length: 32, tBURST: 4 * tCK, tRRD: 10, tXAW: 40, tWTR: 12, tWTR_L: 0,
    }),
  ];
}

// prettier-ignore
const HBM1: Datasheet = {
  ...COMMON, ...access(15), burst_length: 4, tCK: 2, tBURST: 4, tRAS: 33, tRRD: 4, tXAW: 30, tWR: 18, tWTR: 10, tRTW: 4,
};

// prettier-ignore
export const dramPresets: Preset[] = [
  device("DDR3_1600_8x8", "A 64-bit DDR3-1600 channel: two ranks of eight x8 devices.", DDR3, access(13.75), {
    tCK: 1.25, tBURST: 5, tRAS: 35, tRRD: 6, tXAW: 30,
    IDD0: 55, IDD2N: 32, IDD2P1: 32, IDD3N: 38, IDD3P1: 38, IDD4R: 157, IDD4W: 125, IDD5: 235,
  }),
  device("DDR3_2133_8x8", "A 64-bit DDR3-2133 channel: two ranks of eight x8 devices.", DDR3, access(13.09), {
    tCK: 0.938, tBURST: 3.752, tRAS: 33, tRRD: 5, tXAW: 25,
    IDD0: 70, IDD2N: 37, IDD2P1: 43, IDD3N: 44, IDD3P1: 44, IDD4R: 191, IDD4W: 157, IDD5: 250,
  }),
  device("DDR4_2400_16x4", "A 64-bit DDR4-2400 channel: two ranks of sixteen x4 devices.", DDR4, devices(16, 4, 512), {
    tXAW: 13.328, IDD0: 43, IDD3N: 38, IDD3P1: 32, IDD4R: 110, IDD4W: 103,
  }),
  device("DDR4_2400_8x8", "A 64-bit DDR4-2400 channel: two ranks of eight x8 devices.", DDR4, devices(8, 8, KiB), {
    tXAW: 21, IDD0: 48, IDD3N: 43, IDD3P1: 37, IDD4R: 135, IDD4W: 123,
  }),
  device("DDR4_2400_4x16", "A 64-bit DDR4-2400 channel: one rank of four x16 devices.", DDR4, devices(4, 16, 2 * KiB), {
    ...banks(8, 2), ranks_per_channel: 1, tRRD: 5.3, tRRD_L: 6.4, tXAW: 30,
    IDD0: 80, IDD02: 4, IDD3N: 47, IDD3P1: 41, IDD4R: 243, IDD4W: 228, IDD5: 280,
  }),
  device("DDR5_4400_4x8", "One 32-bit DDR5-4400 channel, which is half a module.", DDR5, access(14.545), {
    tCK: 0.454, tBURST: 3.632, tCWL: 13.637, tRRD: 3.632, tXAW: 14.545, tRTW: 2.497, tWTR: 16.137, tWTR_L: 23.637,
  }),
  device("DDR5_6400_4x8", "One 32-bit DDR5-6400 channel, which is half a module.", DDR5, access(14.375), {
    tCK: 0.312, tBURST: 2.496, tCWL: 13.751, tRRD: 2.496, tXAW: 10, tRTW: 1.716, tWTR: 16.251, tWTR_L: 23.751,
  }),
  device("DDR5_8400_4x8", "One 32-bit DDR5-8400 channel, which is half a module.", DDR5, access(14.285), {
    tCK: 0.238, tBURST: 1.904, tCWL: 13.809, tRRD: 1.904, tXAW: 10, tRTW: 1.309, tWTR: 16.309, tWTR_L: 23.809,
  }),
  device("LPDDR2_S4_1066_1x32", "A 32-bit LPDDR2-S4 channel at 1066 MT/s.", LPDDR2_AND_3, devices(1, 32, KiB), {
    ...access(15), tCK: 1.876, tBURST: 7.5, tRTW: 3.75, tCS: 3.75,
    IDD0: 15, IDD2N: 2, IDD2P1: 0.6, IDD3N: 2.5, IDD3P1: 1.2, IDD4R: 3, IDD4W: 10, IDD5: 40, IDD6: 1,
    IDD02: 70, IDD2N2: 30, IDD2P12: 0.8, IDD3N2: 30, IDD3P12: 8, IDD4R2: 220, IDD62: 3.2,
  }),
  device("LPDDR3_1600_1x32", "A 32-bit LPDDR3-1600 channel.", LPDDR2_AND_3, devices(1, 32, 4 * KiB), {
    tCK: 1.25, tBURST: 5, tCL: 15, tRCD: 18, tRP: 18, tRTW: 2.5, tCS: 2.5,
    IDD0: 8, IDD2N: 0.8, IDD2P1: 0.8, IDD3N: 2, IDD3P1: 1.4, IDD4R: 2, IDD4W: 2, IDD5: 28, IDD6: 0.5,
    IDD02: 60, IDD2N2: 26, IDD2P12: 1.8, IDD3N2: 34, IDD3P12: 11, IDD4R2: 230, IDD62: 1.8,
  }),
  ...lpddr5(5500, 1.455, 23.28, 11.64),
  ...lpddr5(6400, 1.25, 21.25, 10),
  device("GDDR5_4000_2x32", "A 64-bit GDDR5 graphics channel at 4000 MT/s.", COMMON, devices(2, 32, 256), banks(16, 4), {
    ...access(12), device_size: 128 * MiB, activation_limit: 0, tCK: 1, tBURST: 2, tCCD_L: 3, tRAS: 28, tRRD: 6, tRRD_L: 6,
    tXAW: 23, tRTP: 2, tWR: 12, tWTR: 5, tRTW: 2, tCS: 2, tRFC: 65,
  }),
  device("HBM_1000_4H_1x128", "One of the eight 128-bit channels of a first-generation HBM stack.", HBM1, {
    ...devices(1, 128, 2 * KiB), ...banks(8), device_size: 128 * MiB, tCS: 0, tRFC: 160, tXP: 8, tXS: 168,
  }),
  device("HBM_1000_4H_1x64", "One of the sixteen 64-bit pseudo-channels of an HBM stack at 1000 MT/s.", HBM1, {
    ...devices(1, 64, KiB), ...banks(16), device_size: 256 * MiB, tCS: 2, tRFC: 260, tXP: 10, tXS: 65,
  }),
  device("HBM_2000_4H_1x64", "One 64-bit pseudo-channel of an HBM2 stack at 2000 MT/s.", COMMON, devices(1, 64, KiB), {
    ...banks(16, 4), device_size: 256 * MiB, burst_length: 4, read_buffer_size: 64,
    page_policy: "close_adaptive", two_cycle_activate: true,
    tCK: 1, tBURST: 2, tCCD_L: 3, tCL: 18, tCWL: 7, tRCD: 12, tRCD_WR: 6, tRP: 14, tRAS: 28, tRRD: 4, tRRD_L: 6, tXAW: 16,
    tRTP: 5, tWR: 14, tWTR: 4, tWTR_L: 9, tRTW: 18, tCS: 0, tRFC: 220, tXP: 8, tXS: 216,
  }),
  device("WideIO_200_1x128", "One 128-bit channel of a Wide I/O stack at 200 MT/s.", COMMON, devices(1, 128, 4 * KiB), {
    ...banks(4), ...access(18), device_size: GiB, burst_length: 4, activation_limit: 2, dll: false,
    tCK: 5, tBURST: 20, tRAS: 42, tRRD: 10, tXAW: 50, tRTP: 20, tWTR: 15, tRTW: 10, tCS: 10, tRFC: 210,
  }),
];
