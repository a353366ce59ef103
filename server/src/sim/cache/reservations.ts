import type { Packet } from "../ports/packet";

interface Reservation {
  slot: number;
  context: number;
  from: number;
  to: number;
}

/**
 * The bytes that load-linked requests have reserved. A reservation goes when its line does.
 * @interpreted
 */
export class CacheReservations {
  private readonly held: Reservation[] = [];

  reserve(slot: number, packet: Packet): void {
    this.dropWhere((other) => other.slot === slot && overlaps(other, packet));
    this.held.push({ slot, context: packet.context, from: packet.address, to: packet.address + packet.size });
  }

  /** Uses up the reservation that covers a store-conditional, and says whether there was one. */
  consume(slot: number, { context, address, size }: Packet): boolean {
    const covers = (other: Reservation): boolean =>
      other.slot === slot && other.context === context && other.from <= address && address + size <= other.to;
    return this.dropWhere(covers);
  }

  /** A write cancels what other contexts have reserved of its bytes. */
  noteWrite(slot: number, packet: Packet): void {
    this.dropWhere((other) => other.slot === slot && other.context !== packet.context && overlaps(other, packet));
  }

  dropLine(slot: number): void {
    this.dropWhere((other) => other.slot === slot);
  }

  private dropWhere(test: (reservation: Reservation) => boolean): boolean {
    const count = this.held.length;
    for (let index = count - 1; index >= 0; index--) if (test(this.held[index])) this.held.splice(index, 1);
    return this.held.length < count;
  }
}

function overlaps({ from, to }: Reservation, { address, size }: Packet): boolean {
  return from < address + size && address < to;
}
