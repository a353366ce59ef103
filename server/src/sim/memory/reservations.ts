const GRANULE = 16;

/** Load-linked records of a memory that has no cache above it: one aligned 16-byte block for each hardware thread. */
export class MemoryReservations {
  private readonly blocks = new Map<number, number>();
  /** A field, since every write asks for it. */
  count = 0;

  reserve(context: number, address: number): void {
    this.blocks.set(context, blockOf(address));
    this.count = this.blocks.size;
  }

  holds(context: number, address: number): boolean {
    return this.blocks.get(context) === blockOf(address);
  }

  /** Ends every thread's reservation on bytes that are being written. */
  cancel(address: number, size: number): void {
    for (const [context, block] of this.blocks) {
      if (block >= blockOf(address) && block <= blockOf(address + size - 1)) this.blocks.delete(context);
    }
    this.count = this.blocks.size;
  }
}

function blockOf(address: number): number {
  return Math.floor(address / GRANULE);
}
