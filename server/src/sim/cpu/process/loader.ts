import { PAGE_BYTES } from "../../memory/physical-memory";
import { Reg } from "../isa/registers";
import type { ArchState } from "../isa/registers";
import type { ProgramImage } from "../program-host";
import { addressOfPage, pageOf, STACK_END_PAGE } from "./address-space";
import type { AddressSpace } from "./address-space";
import { cString } from "./guest-memory";
import type { GuestMemory } from "./guest-memory";

const STACK_BASE = addressOfPage(STACK_END_PAGE) - 1n;
const RANDOM_BYTES = 16;

const enum Auxiliary {
  End = 0,
  Headers = 3,
  HeaderSize = 4,
  HeaderCount = 5,
  PageSize = 6,
  Entry = 9,
  Secure = 23,
  Random = 25,
}

/** The first address past the program, rounded up to a page: where the heap begins. */
export function imageEnd({ segments }: ProgramImage): number {
  return Math.ceil(Math.max(...segments.map(({ address, size }) => address + size)) / PAGE_BYTES) * PAGE_BYTES;
}

export function loadSegments(image: ProgramImage, space: AddressSpace, memory: GuestMemory): void {
  for (const { address, size, bytes } of image.segments) {
    for (let page = Math.floor(address / PAGE_BYTES); page * PAGE_BYTES < address + size; page++) space.map(page);
    memory.write(BigInt(address), bytes);
  }
}

export interface StackContents {
  args: readonly string[];
  env: readonly string[];
  random(count: number): Uint8Array;
}

/**
 * Lays out the first stack, to the byte, as gem5 does, and points a thread at it and at the entry.
 * One more auxiliary entry would change how many instructions glibc takes to start.
 */
export function startProgram(
  image: ProgramImage,
  { args, env, random }: StackContents,
  space: AddressSpace,
  memory: GuestMemory,
  state: ArchState,
): void {
  const randomAt = STACK_BASE - BigInt(RANDOM_BYTES);
  let top = randomAt;
  const strings = [...args, ...env].map(cString).map((bytes) => ({ bytes, address: (top -= BigInt(bytes.length)) }));
  const pointers = strings.map(({ address }) => address);
  const words = [
    ...[args.length, ...pointers.slice(0, args.length), 0, ...pointers.slice(args.length), 0],
    ...[Auxiliary.Entry, image.entry, Auxiliary.HeaderCount, image.headers.count],
    ...[Auxiliary.HeaderSize, image.headers.entrySize, Auxiliary.Headers, image.headers.address],
    ...[Auxiliary.PageSize, PAGE_BYTES, Auxiliary.Secure, 0, Auxiliary.Random, randomAt, Auxiliary.End, 0],
  ];
  const sp = ((top & ~7n) - BigInt(8 * words.length)) & ~15n;
  while (space.layout.lowestStackPage > pageOf(sp)) space.map(--space.layout.lowestStackPage);
  memory.write(randomAt, random(RANDOM_BYTES));
  for (const { address, bytes } of strings) memory.write(address, bytes);
  memory.writeLongs(sp, words);
  state.setBigint(Reg.Sp, sp);
  state.pc = image.entry;
}
