import type { Int } from "../../kernel/numbers";
import { shareCount, sizeOf, stripeOf } from "../../ports/address-range";
import type { MediaParams } from "./media-spec";

/** What follows from a medium's organisation and range. Sizes are in bytes. */
export interface Geometry {
  burstBytes: Int;
  rowBytes: Int;
  /** In the whole channel. */
  banks: Int;
  rowsPerBank: number;
  /** What the devices hold, which need not be the size of the range. */
  capacity: number;
  /** Consecutive local addresses that stay in one bank. */
  bankStripe: number;
}

export function geometryOf(params: MediaParams): Geometry {
  const { range, devices_per_rank: devices, ranks_per_channel: ranks } = params;
  const burstBytes = (devices * params.device_bus_width * params.burst_length) / 8;
  const rowBytes = devices * params.device_rowbuffer_size;
  const banks = ranks * params.banks_per_rank;
  const span = 2 ** Math.ceil(Math.log2(Math.max(1, sizeOf(range))));
  const finest = shareCount(range) > 1 ? Math.max(burstBytes, Math.min(stripeOf(range), rowBytes)) : burstBytes;
  return {
    burstBytes,
    rowBytes,
    banks,
    rowsPerBank: Math.max(1, Math.floor(span / (rowBytes * banks))),
    capacity: params.device_size * devices * ranks,
    bankStripe: params.addr_mapping === "RoCoRaBaCh" ? finest : rowBytes,
  };
}
