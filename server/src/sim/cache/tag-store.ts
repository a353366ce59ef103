import { copyBytes, greatest, ITEMS_AT_ONCE, lowestPlace, placesOf, suppose } from "../kernel/intrinsics";
import type { EventQueue, Tick } from "../kernel/events";
import type { Int, Int32 } from "../kernel/numbers";
import type { RangeMatcher } from "../ports/address-range";
import type { Packet } from "../ports/packet";
import { LevelsOverTime } from "../stats/levels";
import type { PartitionManager } from "./partitioning/manager";
import { Candidates, NO_ENTRY } from "./replacement/policy";
import type { ReplacementPolicy } from "./replacement/policy";
import { CacheReservations } from "./reservations";
import { Skewing } from "./skewing";

/** A valid line is M (writable and dirty), O (dirty), E (writable) or S (neither). */
export const enum Line {
  Writable = 1,
  Dirty = 2,
  /** An MSHR is open for it, so reads must wait their turn. */
  Suspended = 4,
  /** Brought by a prefetch and not yet used. */
  Prefetched = 8,
  /** Some load-linked has been here since the fill. */
  Reserved = 16,
}

export const NO_KEY = -1;
/** The short tag of an empty slot, and of no line. */
const EMPTY = 0xffff;
const READY_BOUNDS = 128;

/** A slot's numbers. Loading them mostly misses the host's cache, so a plain hit or eviction gets by on smaller tables. */
const enum Record {
  Key,
  ReadyAt,
  References,
  InsertedAt,
  Size,
}

export interface TagStoreOptions {
  events: EventQueue;
  sets: Int;
  ways: Int;
  lineSize: Int;
  tracksData: boolean;
  isSkewed: boolean;
  /** The bank's share of memory, if the bits that select it are left out of the index. */
  bank: RangeMatcher | null;
  policy: ReplacementPolicy;
  partitions: PartitionManager | null;
}

/**
 * A cache's lines, in arrays indexed by slot: `set * ways + way`.
 * A line is named by its key: its address, plus 1 if it is secure.
 */
export class TagStore {
  readonly sets: number;
  readonly ways: number;
  readonly lineSize: number;
  /** One slot past the last, for a line that is served but not kept. */
  readonly scratch: number;
  readonly states: Uint8Array;
  /** Who brought each line in, and on whose behalf. */
  readonly requestors: Uint16Array;
  readonly owners: Uint16Array;
  /** Empty unless the system tracks data. */
  readonly words: Int32Array;
  readonly bytes: Uint8Array;
  readonly reservations = new CacheReservations();
  readonly occupancy: LevelsOverTime;
  readonly policy: ReplacementPolicy;
  readonly partitions: PartitionManager | null;
  validLines: Int32 = 0;
  /** While this stands still, every line stays in its slot. */
  removals = 0;

  private readonly events: EventQueue;
  private readonly records: Float64Array;
  private readonly offsetMask: number;
  private readonly lineShift: Int;
  private readonly bank: RangeMatcher | null;
  private readonly skewing: Skewing | null;
  private readonly candidates: Candidates;
  /** The low bits of each slot's tag. They are compared many at a time, and the full key only where they match. */
  private readonly shortTags: Uint16Array;
  private readonly setBits: Int;
  /** A plain key below this is spelt out by its set and short tag. */
  private readonly shortKeysEnd: Int;
  private hasLongKeys = false;
  /** Uses that are not yet in the records. */
  private readonly newReferences: Uint8Array;
  /** Slots share these. None of them is ready later than its bound. */
  private readonly readyBounds = new Float64Array(READY_BOUNDS);

  constructor(options: TagStoreOptions) {
    const { sets, ways, lineSize } = options;
    const slots = sets * ways + 1;
    this.events = options.events;
    this.sets = sets;
    this.ways = ways;
    this.lineSize = lineSize;
    this.scratch = sets * ways;
    this.offsetMask = lineSize - 1;
    this.lineShift = Math.log2(lineSize);
    this.bank = options.bank;
    this.skewing = options.isSkewed ? new Skewing(sets) : null;
    this.policy = options.policy;
    this.partitions = options.partitions;
    this.candidates = new Candidates(ways, !options.isSkewed);
    this.shortTags = new Uint16Array(slots + ITEMS_AT_ONCE).fill(EMPTY);
    this.setBits = Math.log2(sets);
    this.shortKeysEnd = options.isSkewed || options.bank !== null ? 0 : Math.min(2 ** 31, EMPTY * sets * lineSize);
    this.newReferences = new Uint8Array(slots);
    this.occupancy = new LevelsOverTime(options.events);
    this.records = new Float64Array(Record.Size * slots);
    this.states = new Uint8Array(slots);
    this.requestors = new Uint16Array(slots);
    this.owners = new Uint16Array(slots);
    this.words = new Int32Array(options.tracksData ? (slots * lineSize) / 4 : 0);
    this.bytes = new Uint8Array(this.words.buffer);
    this.policy.attach(sets, ways);
    this.partitions?.attach(sets, ways);
  }

  offsetOf(address: Int): number {
    return address & this.offsetMask;
  }

  /** The line address of an address or of a key. */
  lineOf(address: Int): number {
    return address - (address & this.offsetMask);
  }

  keyOf(packet: Packet): number {
    return this.lineOf(packet.address) + Number(packet.isSecure);
  }

  keyAt(address: Int, isSecure: boolean): number {
    return this.lineOf(address) + (isSecure ? 1 : 0);
  }

  /** The low bits of a key's line number, which give its set and its short tag. */
  indexOf(key: Int): Int32 {
    // No cache is so large that its sets reach past an address's low word.
    return this.withinBank(key) >>> this.lineShift;
  }

  /** The set of a key; with skewing, the one it would have without. */
  setOf(key: Int): number {
    return this.indexOf(key) & (this.sets - 1);
  }

  /** The slot that holds a line, or -1. */
  find(key: Int, index = this.indexOf(key)): Int32 {
    if (this.skewing !== null) return this.findSkewed(key, this.skewing);
    const { ways } = this;
    const shortTag = this.shortTagOf(index);
    for (let group = 0; group * ITEMS_AT_ONCE < ways; group++) {
      const first: Int32 = Math.imul(index & (this.sets - 1), ways) + group * ITEMS_AT_ONCE;
      const inSet = (1 << Math.min(ITEMS_AT_ONCE, ways - group * ITEMS_AT_ONCE)) - 1;
      for (let places = placesOf(this.shortTags, first, shortTag) & inSet; places !== 0; places &= places - 1)
        if ((!this.hasLongKeys && this.isShort(key)) || this.keyIn(first + lowestPlace(places)) === key)
          return first + lowestPlace(places);
    }
    return NO_ENTRY;
  }

  /** `NO_KEY` if it is empty. */
  keyIn(slot: Int32): Int {
    if (!this.isValid(slot)) return NO_KEY;
    if (this.hasLongKeys || slot === this.scratch) return this.records[Record.Size * slot + Record.Key];
    return ((this.shortTags[slot] << this.setBits) | ((slot / this.ways) | 0)) << this.lineShift;
  }

  isValid(slot: Int32): boolean {
    return this.shortTags[slot] !== EMPTY;
  }

  isReadyBy(slot: Int32, tick: Tick): boolean {
    return this.readyBounds[slot & (READY_BOUNDS - 1)] <= tick || this.readyAt(slot) <= tick;
  }

  /** When its data can first be read. */
  readyAt(slot: Int32): Tick {
    return this.records[Record.Size * slot + Record.ReadyAt];
  }

  setReadyAt(slot: Int32, tick: Tick): void {
    this.records[Record.Size * slot + Record.ReadyAt] = tick;
    const bound = slot & (READY_BOUNDS - 1);
    this.readyBounds[bound] = greatest(this.readyBounds[bound], tick);
  }

  insertedAt(slot: Int32): Tick {
    return this.records[Record.Size * slot + Record.InsertedAt];
  }

  references(slot: Int32): number {
    return this.records[Record.Size * slot + Record.References] + this.newReferences[slot];
  }

  addReferences(slot: Int32, count: number): void {
    const sum = this.newReferences[slot] + count;
    this.newReferences[slot] = sum;
    if (sum > 0xff) this.records[Record.Size * slot + Record.References] += sum - (sum & 0xff);
  }

  has(slot: Int32, bits: Line): boolean {
    return (this.states[slot] & bits) !== 0;
  }

  /** The slot that a new line should take, or -1 if partitioning leaves it none. */
  chooseSlot(key: Int, owner: number): Int32 {
    const { candidates, ways, skewing } = this;
    const entries = candidates.entries;
    if (skewing === null) {
      const first = Math.imul(this.setOf(key), ways);
      for (let way = 0; way < ways; way++) entries[way] = first + way;
    } else {
      const lineNumber = this.withinBank(key) / this.lineSize;
      for (let way = 0; way < ways; way++) entries[way] = skewing.setOf(lineNumber, way) * ways + way;
    }
    candidates.count = ways;
    this.partitions?.filter(candidates, owner);
    if (this.partitions !== null && candidates.count === 0) return NO_ENTRY;
    const empty = this.validLines < this.scratch ? this.firstEmptyCandidate() : NO_ENTRY;
    const slot = this.policy.choose(candidates, empty);
    // That settles the bounds of all the arrays at once.
    suppose(slot >>> 0 < this.scratch);
    return slot;
  }

  /** Makes an empty slot hold a line in state S. `packet` is null when a checkpoint brings it. */
  insert(slot: Int32, key: Int, packet: Packet | null): void {
    const requestor = packet === null ? 0 : packet.requestor;
    const owner = packet === null ? 0 : packet.owner;
    const record: Int32 = Record.Size * slot;
    this.records[record + Record.Key] = key;
    this.owners[slot] = owner;
    this.shortTags[slot] = this.shortTagOf(this.indexOf(key));
    if (slot === this.scratch) return;
    if (!this.isShort(key)) this.hasLongKeys = true;
    this.newReferences[slot] = 0;
    this.requestors[slot] = requestor;
    this.records[record + Record.InsertedAt] = this.events.now;
    this.records[record + Record.References] = 1;
    this.records[record + Record.ReadyAt] = 0;
    this.validLines++;
    this.occupancy.add(requestor, 1);
    this.partitions?.acquire(slot, owner);
    this.policy.inserted(slot, packet);
  }

  remove(slot: Int32): void {
    if (this.has(slot, Line.Reserved)) this.reservations.dropLine(slot);
    this.shortTags[slot] = EMPTY;
    this.removals++;
    this.states[slot] = 0;
    if (slot === this.scratch) return;
    this.validLines--;
    this.occupancy.add(this.requestors[slot], -1);
    this.partitions?.release(slot, this.owners[slot]);
    this.policy.invalidated(slot);
  }

  /** Copies the packet's span of a line into the packet. */
  read(slot: Int32, packet: Packet): void {
    if (this.bytes.length > 0) copyBytes(packet.data, 0, this.bytes, this.placeOf(slot, packet), packet.size);
  }

  write(slot: Int32, packet: Packet): void {
    if (this.bytes.length > 0) copyBytes(this.bytes, this.placeOf(slot, packet), packet.data, 0, packet.size);
  }

  /** Where a packet's span of a line starts in `bytes`. */
  placeOf(slot: Int32, packet: Packet): number {
    return slot * this.lineSize + this.offsetOf(packet.address);
  }

  bytesOf(slot: Int32): Uint8Array {
    return this.bytes.subarray(slot * this.lineSize, (slot + 1) * this.lineSize);
  }

  stateName(slot: Int32): string {
    return this.isValid(slot) ? "SEOM"[this.states[slot] & (Line.Writable | Line.Dirty)] : "I";
  }

  private firstEmptyCandidate(): Int32 {
    const { entries, count } = this.candidates;
    // Then the candidates are a whole set, which one comparison covers.
    if (this.skewing === null && this.partitions === null && this.ways <= ITEMS_AT_ONCE) {
      const places = placesOf(this.shortTags, entries[0], EMPTY) & ((1 << this.ways) - 1);
      return places === 0 ? NO_ENTRY : entries[0] + lowestPlace(places);
    }
    for (let index = 0; index < count; index++) if (!this.isValid(entries[index])) return entries[index];
    return NO_ENTRY;
  }

  private withinBank(key: Int): Int {
    return this.bank === null ? key : this.bank.withoutShareBits(key);
  }

  private shortTagOf(index: Int32): Int32 {
    return Math.min((index >> this.setBits) & 0xffff, EMPTY - 1);
  }

  private isShort(key: Int): boolean {
    return key < this.shortKeysEnd && (key & 1) === 0;
  }

  private findSkewed(key: Int, skewing: Skewing): Int32 {
    const lineNumber = this.withinBank(key) / this.lineSize;
    for (let way = 0; way < this.ways; way++) {
      const slot = skewing.setOf(lineNumber, way) * this.ways + way;
      if (this.keyIn(slot) === key) return slot;
    }
    return NO_ENTRY;
  }
}
