import type { Int } from "./numbers";

/** Copies between two different arrays. The compiler has its own form of this, which moves eight bytes at a time. */
export function copyBytes(target: Uint8Array, at: Int, source: Uint8Array, from: Int, size: Int): void {
  for (let index = 0; index < size; index++) target[at + index] = source[from + index];
}
