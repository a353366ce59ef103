import { TWO_32 } from "../../kernel/numbers";
import type { Int } from "../../kernel/numbers";
import type { BaseCPU } from "../base-cpu";
import { effectiveAddress } from "../isa/execute";
import { Kind } from "../isa/instruction";
import type { RegisterFile } from "../isa/registers";
import { UNMAPPED } from "../process/address-space";
import { Fault } from "./op";
import type { Op } from "./op";

export const NO_PACKET = -1;

/** An entry of the load or the store queue. One that crosses a line boundary has two parts. */
export class Access {
  /** Its op's position in the window. A store outlives that. */
  position = 0;
  /** Where the other queue's tail stood at dispatch: all before that there is older. */
  mark = 0;
  /** 0 until its address is known. */
  size = 0;
  firstSize = 0;
  /** The halves of the virtual address. */
  low = 0;
  high = 0;
  // Physical addresses and packet numbers of the parts. Fields that start from NaN are stored as doubles from the first use.
  first: Int = NaN;
  second: Int = NaN;
  firstId = NaN;
  secondId = NaN;
  pc = NaN;
  unsent = 0;
  unanswered = 0;
  readonly words = new Int32Array(2);
  readonly bytes = new Uint8Array(this.words.buffer);

  constructor(
    /** What its packets carry, so that a response finds it. */
    readonly tag: number,
  ) {}

  open(op: Op, mark: number): void {
    this.position = op.position;
    this.mark = mark;
    this.pc = op.pc;
    this.close();
  }

  /** Forgets its address, and disowns any request that it has out. */
  close(): void {
    this.size = 0;
    this.firstId = this.secondId = NO_PACKET;
  }

  /** Works out the addresses. If it cannot be done, it marks the op's fault, leaves the address at fault and returns false. */
  locate(op: Op, file: RegisterFile, core: BaseCPU): boolean {
    const { size, kind } = op.instruction;
    const { space } = core.thread;
    const { lineSize } = core.sim;
    effectiveAddress(op.instruction, file, op.a);
    const low = (this.low = file.addressLow);
    const high = (this.high = file.addressHigh);
    if (kind > Kind.Store && (low & (size - 1)) !== 0) return fail(op, Fault.Misaligned);
    this.first = space.translate(low, high);
    if (this.first === UNMAPPED) return fail(op, Fault.DataPage);
    this.firstSize = Math.min(size, lineSize - (low & (lineSize - 1)));
    if (this.firstSize < size) {
      const secondLow = (low + this.firstSize) | 0;
      const secondHigh = secondLow === 0 ? (high + 1) | 0 : high;
      this.second = space.translate(secondLow, secondHigh);
      if (this.second === UNMAPPED) {
        this.low = secondLow;
        this.high = secondHigh;
        return fail(op, Fault.DataPage);
      }
    }
    this.size = size;
    this.unsent = this.unanswered = this.firstSize < size ? 2 : 1;
    return true;
  }

  /** Whether two located accesses touch a common aligned chunk, whose size less one is `mask`. At 0, a common byte. */
  meets(other: Access, mask: number): boolean {
    const distance = ((other.low & ~mask) - (this.low & ~mask)) | 0;
    if (distance >= (this.low & mask) + this.size || -distance >= (other.low & mask) + other.size) return false;
    return Math.abs((other.high - this.high) * TWO_32 + (other.low >>> 0) - (this.low >>> 0)) < TWO_32 / 2;
  }

  /** How far into this access another starts, for two that meet. */
  offsetOf(other: Access): number {
    return (other.low - this.low) | 0;
  }

  /** Whether a located access has a part in the line at a physical address. */
  touches(line: number, lineSize: number): boolean {
    return (this.first >= line && this.first < line + lineSize) || (this.firstSize < this.size && this.second === line);
  }
}

function fail(op: Op, fault: Fault): false {
  op.fault = fault;
  return false;
}
