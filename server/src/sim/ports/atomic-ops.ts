import { AtomicOp } from "./packet";
import type { Packet } from "./packet";

/** Carries out a SwapReq on the little-endian value at `bytes[offset]`, leaving the old value in the packet. */
export function performSwap(packet: Packet, bytes: Uint8Array, offset: number): void {
  const { data, size, atomicOp } = packet;
  const keepsOld = atomicOp >= AtomicOp.Min && oldValueWins(packet, bytes, offset);
  let carry = 0;
  for (let index = 0; index < size; index++) {
    const old = bytes[offset + index];
    let result = keepsOld ? old : data[index];
    if (atomicOp === AtomicOp.Add) result += old + carry;
    else if (atomicOp === AtomicOp.And) result &= old;
    else if (atomicOp === AtomicOp.Or) result |= old;
    else if (atomicOp === AtomicOp.Xor) result ^= old;
    carry = result >> 8;
    bytes[offset + index] = result;
    data[index] = old;
  }
}

function oldValueWins({ data, size, atomicOp }: Packet, bytes: Uint8Array, offset: number): boolean {
  const signBit = atomicOp === AtomicOp.Min || atomicOp === AtomicOp.Max ? 0x80 : 0;
  let difference = (bytes[offset + size - 1] ^ signBit) - (data[size - 1] ^ signBit);
  for (let index = size - 2; difference === 0 && index >= 0; index--) difference = bytes[offset + index] - data[index];
  return atomicOp === AtomicOp.Min || atomicOp === AtomicOp.MinUnsigned ? difference < 0 : difference > 0;
}
