import type { CheckpointData } from "../kernel/component";
import type { BaseCache } from "./base-cache";
import { Line, NO_KEY } from "./tag-store";

/** All that decides which slot a line may be in. */
function geometry({ tags, params }: BaseCache): string {
  return JSON.stringify([
    tags.sets,
    tags.ways,
    tags.lineSize,
    params.indexing_policy,
    params.index_within_bank,
    params.addr_ranges,
  ]);
}

const bytesOf = (array: Float64Array): Uint8Array => new Uint8Array(array.buffer);
const numbersOf = (bytes: Uint8Array): Float64Array => new Float64Array(Uint8Array.from(bytes).buffer);

/** The lines of a drained cache. Of replacement state, only the order of arrival is kept. */
export function saveLines(cache: BaseCache): CheckpointData {
  const { tags } = cache;
  const { states, bytes } = tags;
  return {
    geometry: geometry(cache),
    keys: bytesOf(Float64Array.from(states, (_, slot) => tags.keyIn(slot))),
    insertedAt: bytesOf(Float64Array.from(states, (_, slot) => tags.insertedAt(slot))),
    states: states.slice(),
    bytes: bytes.slice(),
  };
}

export function fitsCheckpoint(cache: BaseCache, data: CheckpointData): boolean {
  return data.geometry === geometry(cache) && (data.bytes as Uint8Array).length === cache.tags.bytes.length;
}

export function loadLines(cache: BaseCache, data: CheckpointData): boolean {
  if (!fitsCheckpoint(cache, data)) return false;
  const { tags } = cache;
  const keys = numbersOf(data.keys as Uint8Array);
  const insertedAt = numbersOf(data.insertedAt as Uint8Array);
  const slots = [...keys.keys()].filter((slot) => keys[slot] !== NO_KEY).sort((a, b) => insertedAt[a] - insertedAt[b]);
  tags.bytes.set(data.bytes as Uint8Array);
  for (const slot of slots) {
    tags.insert(slot, keys[slot], null);
    tags.states[slot] = (data.states as Uint8Array)[slot] & (Line.Writable | Line.Dirty);
  }
  cache.accounts.reset();
  return true;
}

/** Copies every dirty line of a drained cache into memory. The lines stay as they are. */
export function copyDirtyLinesToMemory({ tags, sim }: BaseCache): void {
  if (!sim.tracksData) return;
  for (let slot = 0; slot < tags.scratch; slot++) {
    if (tags.has(slot, Line.Dirty)) sim.memory.write(tags.lineOf(tags.keyIn(slot)), tags.bytesOf(slot), tags.lineSize);
  }
}
