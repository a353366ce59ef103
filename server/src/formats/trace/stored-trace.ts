import { SAVE } from "../../sim/kernel/snapshot";
import type { SavedState } from "../../sim/kernel/snapshot";
import { RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceSource } from "../../sim/traffic/trace-host";
import { BLOCK_SIZE, FIELDS } from "./block-fill";
import type { RecordField } from "./block-fill";
import type { StreamedTrace } from "./sources";

export interface DecodedTrace {
  readonly format: TraceFormat;
  /** Shared by every source of the file, so they are copied from and never handed out. */
  readonly blocks: readonly RecordBlock[];
  /** The other fields are the same in every block, so they are copied only once. */
  readonly varying: readonly RecordField[];
}

/** Replays a trace that has been decoded whole, through one block. The block is its holder's state. */
export class StoredTrace implements TraceSource {
  readonly format: TraceFormat;
  private readonly block = new RecordBlock(BLOCK_SIZE);
  private next = 0;

  constructor(private readonly decoded: DecodedTrace) {
    this.format = decoded.format;
    const [first] = decoded.blocks;
    if (first) for (const field of FIELDS) this.block[field].set(first[field]);
  }

  get fraction(): number {
    return Math.max(0, this.next - 1) / Math.max(1, this.decoded.blocks.length);
  }

  nextBlock(): RecordBlock {
    const { block, decoded } = this;
    if (this.next === decoded.blocks.length) {
      block.count = 0;
      return block;
    }
    const stored = decoded.blocks[this.next++];
    for (const field of decoded.varying) block[field].set(stored[field]);
    block.count = stored.count;
    return block;
  }

  rewind(): void {
    this.next = 0;
  }

  close(): void {}

  [SAVE](): SavedState {
    const next = this.next;
    return { bytes: 0, restore: () => (this.next = next) };
  }
}

/** All of a trace, unless it has more than `mostBlocks`. */
export function decodeWhole(trace: StreamedTrace, mostBlocks: number): DecodedTrace | undefined {
  const blocks: RecordBlock[] = [];
  for (;;) {
    const block = trace.nextBlock(new RecordBlock(BLOCK_SIZE));
    if (block.count > 0 && blocks.push(block) <= mostBlocks) continue;
    trace.close();
    trace.rewind();
    if (block.count > 0) return undefined;
    return { format: trace.format, blocks, varying: FIELDS.filter((field) => varies(blocks, field)) };
  }
}

function varies(blocks: readonly RecordBlock[], field: RecordField): boolean {
  const bytesOf = ({ [field]: values }: RecordBlock, count: number): Uint8Array =>
    new Uint8Array(values.buffer, values.byteOffset, count * values.BYTES_PER_ELEMENT);
  return blocks.some((block) => Buffer.compare(bytesOf(block, block.count), bytesOf(blocks[0], block.count)) !== 0);
}
