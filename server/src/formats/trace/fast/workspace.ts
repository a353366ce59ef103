import { BLOCK_SIZE } from "../block-fill";
import type { FieldArrays } from "../block-fill";

/** Input is scanned in slices that stay in the processor's first cache. */
export const SLICE_SIZE = 4096;
/** Programs load whole words and vectors, which may reach this far outside an area. */
const MARGIN = 256;
const PAGES = 3;
const ALIGNMENT = 16;

/** The memory that all scanners share. Only constants outlast a call, so any number of traces can take turns. */
export class ScanWorkspace {
  readonly memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES, shared: true });
  private used = MARGIN;
  private readonly constants = new Map<string, number>();

  readonly input = this.array(Uint8Array, SLICE_SIZE + MARGIN);
  readonly inputEnd = this.array(Int32Array, 1);
  /** The accesses in `output`, and the most with which another record may be begun. */
  readonly count = this.array(Int32Array, 1);
  readonly mostCount = this.array(Int32Array, 1);
  readonly records = this.array(Int32Array, 1);
  readonly place = this.array(Float64Array, 1);
  readonly pc = this.array(Float64Array, 1);
  /** A bit for each byte of a text's input. */
  readonly separators = this.array(Uint8Array, (SLICE_SIZE + MARGIN) / 8);
  readonly lineEnds = this.array(Uint8Array, (SLICE_SIZE + MARGIN) / 8);
  readonly output: FieldArrays = {
    command: this.array(Uint8Array, BLOCK_SIZE),
    addressHigh: this.array(Uint32Array, BLOCK_SIZE),
    addressLow: this.array(Uint32Array, BLOCK_SIZE),
    size: this.array(Int32Array, BLOCK_SIZE),
    flags: this.array(Int32Array, BLOCK_SIZE),
    time: this.array(Float64Array, BLOCK_SIZE),
    gap: this.array(Uint32Array, BLOCK_SIZE),
    pc: this.array(Float64Array, BLOCK_SIZE),
    place: this.array(Float64Array, BLOCK_SIZE),
  };

  /** The address of a copy of these bytes. */
  constant(bytes: Uint8Array): number {
    const key = bytes.join();
    if (!this.constants.has(key)) {
      const copy = this.array(Uint8Array, bytes.length);
      copy.set(bytes);
      this.constants.set(key, copy.byteOffset);
    }
    return this.constants.get(key)!;
  }

  private array<View extends ArrayBufferView>(
    type: new (buffer: ArrayBuffer, offset: number, length: number) => View,
    length: number,
  ): View {
    const view = new type(this.memory.buffer, this.used, length);
    this.used += ALIGNMENT * Math.ceil(view.byteLength / ALIGNMENT);
    return view;
  }
}
