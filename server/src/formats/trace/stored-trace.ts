import { SAVE } from "../../sim/kernel/snapshot";
import type { SavedState } from "../../sim/kernel/snapshot";
import { RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceSource } from "../../sim/traffic/trace-host";
import { BLOCK_SIZE, FIELDS } from "./block-fill";
import type { FieldArrays, RecordField } from "./block-fill";
import type { StreamedTrace } from "./sources";

/** A field that is as in the first block has that block's array. */
type StoredBlock = FieldArrays & { count: number };

export interface DecodedTrace {
  readonly format: TraceFormat;
  /** Shared by every source of the file, so they are copied from and never handed out. */
  readonly blocks: readonly StoredBlock[];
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
  const blocks: StoredBlock[] = [];
  let block = trace.nextBlock();
  for (; block.count > 0 && blocks.length < mostBlocks; block = trace.nextBlock()) blocks.push(store(block, blocks[0]));
  const isWhole = block.count === 0;
  trace.close();
  trace.rewind();
  const varying = FIELDS.filter((field) => blocks.some((stored) => stored[field] !== blocks[0][field]));
  return isWhole ? { format: trace.format, blocks, varying } : undefined;
}

function store(block: RecordBlock, first: StoredBlock | undefined): StoredBlock {
  const bytesOf = (values: FieldArrays[RecordField]): Uint8Array =>
    new Uint8Array(values.buffer, values.byteOffset, block.count * values.BYTES_PER_ELEMENT);
  const arrays = FIELDS.map((field) => {
    const isAsFirst = first !== undefined && Buffer.compare(bytesOf(block[field]), bytesOf(first[field])) === 0;
    return [field, isAsFirst ? first[field] : block[field].slice()];
  });
  return { ...Object.fromEntries(arrays), count: block.count };
}
