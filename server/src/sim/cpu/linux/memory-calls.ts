import { PAGE_BYTES } from "../../memory/physical-memory";
import { addressOfPage, pageOf, STACK_END_PAGE } from "../process/address-space";
import { imageEnd } from "../process/loader";
import { int, long, succeed } from "./call";
import type { Call, CallTable, Handler } from "./call";
import { CallFailure, Errno } from "./errno";

/** The longest single mapping, and the most that the heap may span: 1 TiB. */
const SPAN_LIMIT = 2 ** 40;
const ZERO_PAGE = new Uint8Array(PAGE_BYTES);
const FILE_PIECE = 256 * PAGE_BYTES;
const WRITABLE = 2;
const EXECUTABLE = 4;
const MAY_MOVE = 1;
const DONT_NEED = 4;
/** Where code is mapped, since a PC must stay below 2^53. */
const FIRST_CODE_PAGE = 2 ** 34;

const enum Flag {
  Shared = 1,
  Private = 2,
  Fixed = 0x10,
  Anonymous = 0x20,
  FixedIfFree = 0x100000,
}

const pagesIn = (bytes: bigint | number): number => Math.ceil(Number(bytes) / PAGE_BYTES);
const isAligned = (address: bigint): boolean => (address & BigInt(PAGE_BYTES - 1)) === 0n;

function zero({ thread }: Call, physicalPage: number): void {
  thread.core.accessPhysical(true, physicalPage * PAGE_BYTES, ZERO_PAGE);
}

function release(call: Call, first: number, end: number): void {
  for (const page of call.process.space.unmap(first, end)) {
    zero(call, page);
    call.process.machine.pool.give(page);
  }
}

const moveHeapEnd: Handler = (call, wanted) => {
  const { facts, space, image } = call.process;
  const start = imageEnd(image);
  const [before, after] = [pagesIn(facts.heapEnd), pagesIn(wanted)];
  if (wanted < start || wanted > start + SPAN_LIMIT || (after > before && space.isInUse(before, after))) {
    return facts.heapEnd;
  }
  if (after < before) release(call, after, before);
  else space.reserve(before, after);
  return (facts.heapEnd = Number(wanted));
};

/** Reserves the pages of a new mapping, and returns the first. */
function place(call: Call, hint: bigint, count: number, protection: number, flags: number): number {
  const { space } = call.process;
  let first = pageOf(hint);
  if (flags & Flag.FixedIfFree) {
    if (space.isInUse(first, first + count)) throw new CallFailure(Errno.EEXIST);
  } else if (flags & Flag.Fixed) {
    release(call, first, first + count);
  } else if (first === 0 || space.isInUse(first, first + count)) {
    if (!(protection & EXECUTABLE)) return space.reserveAnywhere(count);
    first = space.firstFree(FIRST_CODE_PAGE, count);
  }
  space.reserve(first, first + count);
  return first;
}

const map: Handler = (call, hint, length, protection, flagBits, descriptor, offset) => {
  const { descriptors } = call.process;
  const flags = int(flagBits);
  if (length === 0n || !isAligned(offset) || long(offset) < 0) return Errno.EINVAL;
  if (!(flags & (Flag.Shared | Flag.Private))) return Errno.EINVAL;
  if (flags & (Flag.Fixed | Flag.FixedIfFree) && !isAligned(hint)) return Errno.EINVAL;
  if (length > SPAN_LIMIT || pageOf(hint) + pagesIn(length) > STACK_END_PAGE) return Errno.ENOMEM;
  const file = flags & Flag.Anonymous ? undefined : descriptors.get(int(descriptor));
  if (file?.kind === "file" && flags & Flag.Shared && int(protection) & WRITABLE) {
    call.process.warn(`${JSON.stringify(file.path)} cannot be mapped shared and writable; use MAP_PRIVATE, or write()`);
    return Errno.ENODEV;
  }
  if (file !== undefined && file.kind !== "file" && file.kind !== "zero") return Errno.ENODEV;
  if (file?.readable === false) return Errno.EACCES;
  const address = addressOfPage(place(call, hint, pagesIn(length), int(protection), flags));
  for (let done = 0; file?.kind === "file" && done < length; done += FILE_PIECE) {
    const bytes = descriptors.read(
      file,
      long(offset) + done,
      Math.min(FILE_PIECE, pagesIn(length) * PAGE_BYTES - done),
    );
    if (bytes.length === 0) break;
    call.memory.write(address + BigInt(done), bytes);
  }
  return address;
};

const unmap: Handler = (call, address, length) => {
  if (!isAligned(address) || length === 0n) return Errno.EINVAL;
  release(call, pageOf(address), pageOf(address) + pagesIn(length));
  return 0;
};

const remap: Handler = (call, address, oldLength, newLength, flags) => {
  const { space } = call.process;
  const [first, before, after] = [pageOf(address), pagesIn(oldLength), pagesIn(newLength)];
  if (!isAligned(address) || before === 0 || after === 0 || int(flags) & ~MAY_MOVE) return Errno.EINVAL;
  if (newLength > SPAN_LIMIT) return Errno.ENOMEM;
  if (!space.owns(first)) return Errno.EFAULT;
  if (after <= before) {
    release(call, first + after, first + before);
  } else if (!space.isInUse(first + before, first + after)) {
    space.reserve(first + before, first + after);
  } else {
    if (!(int(flags) & MAY_MOVE)) return Errno.ENOMEM;
    const moved = space.reserveAnywhere(after);
    space.move(first, moved, before);
    release(call, first, first + before);
    return addressOfPage(moved);
  }
  return address;
};

/** Allocators count on discarded pages reading as zeros. The pages stay where they are, as in gem5. */
const advise: Handler = (call, address, length, advice) => {
  const { space } = call.process;
  // Rounding down would discard the bytes before the address.
  if (!isAligned(address)) return Errno.EINVAL;
  if (int(advice) !== DONT_NEED) return 0;
  const first = pageOf(address);
  for (const page of space.mappedIn(first, first + pagesIn(length))) zero(call, space.layout.table.get(page)!);
  return 0;
};

const flushInstructions: Handler = ({ process }) => {
  process.space.forgetTranslations();
  return 0;
};

export const MEMORY_CALLS: CallTable = {
  214: moveHeapEnd,
  215: unmap,
  216: remap,
  222: map,
  226: succeed, // mprotect
  227: succeed, // msync
  228: succeed, // mlock
  229: succeed, // munlock
  230: succeed, // mlockall
  231: succeed, // munlockall
  233: advise,
  259: flushInstructions,
};
