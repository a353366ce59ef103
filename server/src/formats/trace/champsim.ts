import { InputError } from "../../sim/kernel/errors";
import { Cmd } from "../../sim/ports/commands";
import { RequestFlag } from "../../sim/ports/packet";
import { narrowPc } from "../../sim/traffic/record-block";
import type { TraceFormatName } from "../../sim/traffic/trace-host";
import type { BlockFill } from "./block-fill";
import type { Content } from "./byte-streams";
import type { ByteWindow } from "./byte-window";
import { MOST_ACCESSES_IN_A_RECORD } from "./decoder";
import type { Decoder, DecoderProgress, Reading } from "./decoder";

const BRANCH_FLAG = 8;
const TAKEN_FLAG = 9;
const ADDRESS_SIZE = 8;
const LOAD_SLOTS = 4;

/** A record is an instruction's address, flags and registers, then slots for store and load addresses. */
export class InstructionRecords implements Reading {
  readonly format;
  readonly notes = [];

  constructor(
    name: TraceFormatName,
    title: string,
    readonly size: number,
    readonly storesAt: number,
    readonly loadsAt: number,
  ) {
    this.format = { name, title, placeUnit: "record", hasPcs: true, countsInstructions: true } as const;
  }

  decoder(window: ByteWindow, progress: DecoderProgress): Decoder {
    const view = new DataView(window.bytes.buffer);
    return { decode: (block) => this.decode(window, view, progress, block) };
  }

  /** Why a file cannot be in this layout, as far as its start and size show. */
  misfit({ head, headIsAll, isPlain, fileSize }: Content): string | undefined {
    const view = new DataView(head.buffer, head.byteOffset);
    for (let at = 0; at + this.size <= head.length; at += this.size) {
      const fault = recordFault(view, at);
      if (fault !== undefined) return this.wrongRecord(1 + at / this.size, fault);
    }
    const total = headIsAll ? head.length : isPlain ? fileSize : 0;
    return total % this.size === 0 ? undefined : this.cutShort(Math.ceil(total / this.size), total % this.size);
  }

  private decode(window: ByteWindow, view: DataView, progress: DecoderProgress, block: BlockFill): void {
    const fail = (message: string): never => {
      throw new InputError(message, { file: window.file });
    };
    while (block.count <= block.capacity - MOST_ACCESSES_IN_A_RECORD) {
      if (!window.has(this.size)) {
        if (window.end > window.start) fail(this.cutShort(progress.records + 1, window.end - window.start));
        return;
      }
      const at = window.start;
      window.start += this.size;
      progress.place = ++progress.records;
      const fault = recordFault(view, at);
      if (fault !== undefined) fail(this.wrongRecord(progress.records, fault));
      const fetch = block.add(Cmd.ReadReq, view.getInt32(at + 4, true), view.getInt32(at, true), progress.place);
      block.gap[fetch] = 1;
      block.flags[fetch] = RequestFlag.InstructionFetch;
      block.pc[fetch] = narrowPc(block.addressHigh[fetch], block.addressLow[fetch]);
      addSlots(block, fetch, Cmd.ReadReq, view, at + this.loadsAt, at + this.loadsAt + LOAD_SLOTS * ADDRESS_SIZE);
      addSlots(block, fetch, Cmd.WriteReq, view, at + this.storesAt, at + this.loadsAt);
    }
  }

  private wrongRecord(number: number, fault: string): string {
    const cause = `so the records are not the ${this.size} bytes of ${this.format.title}, or the file is damaged`;
    return `record ${number} ${fault}, ${cause}`;
  }

  private cutShort(number: number, size: number): string {
    const cause = "the file is cut short, or has another record size";
    return `record ${number} has ${size} bytes, but one of ${this.format.title} has ${this.size}: ${cause}`;
  }
}

function recordFault(view: DataView, at: number): string | undefined {
  if ((view.getUint8(at + BRANCH_FLAG) | view.getUint8(at + TAKEN_FLAG)) > 1) return "has a branch flag above 1";
  return (view.getInt32(at, true) | view.getInt32(at + 4, true)) === 0 ? "has no instruction address" : undefined;
}

/** Zero marks an unused slot. */
function addSlots(block: BlockFill, fetch: number, command: Cmd, view: DataView, start: number, end: number): void {
  for (let at = start; at < end; at += ADDRESS_SIZE) {
    const low = view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    if ((low | high) === 0) continue;
    const index = block.add(command, high, low, block.place[fetch]);
    block.pc[index] = block.pc[fetch];
    block.gap[index] = 0;
    block.flags[index] = 0;
  }
}

export const INSTRUCTION_LAYOUTS = [
  new InstructionRecords("champsim", "a ChampSim trace", 64, 16, 32),
  new InstructionRecords("cloudsuite", "a ChampSim trace in the CloudSuite layout", 96, 24, 56),
];
