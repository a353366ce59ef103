import { formatAddress, formatExactTime } from "../declare/units";
import { invariant } from "../kernel/errors";
import type { Tick } from "../kernel/events";
import { suppose } from "../kernel/intrinsics";
import type { Int, Int32, Real } from "../kernel/numbers";
import { groupView, valueView } from "../kernel/view";
import type { View } from "../kernel/view";
import { Cmd, COMMAND_NAMES, COMMAND_TRAITS, RESPONSE_TO, RESPONSE_TRAITS, Trait } from "./commands";

/** Properties of the original access, numbered as in gem5's packet traces. */
export const enum RequestFlag {
  InstructionFetch = 0x100,
  Uncacheable = 0x400,
  Secure = 0x10000000,
}

/** What a packet learns on its way. A response inherits its request's marks. */
export const enum Mark {
  /** Another copy exists, so the receiver gets no write permission. */
  Shared = 1,
  /** A cache has undertaken to answer; in a response, it held the line dirty. */
  Claimed = 2,
  /** The claiming cache could write, so no other copy needs invalidating. */
  Sole = 4,
  /** Passed on at once: never queued or refused. */
  Express = 8,
  /** On an eviction or prefetch probe: another cache holds or awaits the line. */
  StillCached = 16,
  /** On the response to a store-conditional that did not store. */
  ConditionFailed = 32,
  /** A network ordered this request and carried it on later, so its sender cannot learn what happens to it. */
  Detached = 64,
}

/** What a SwapReq does to the bytes that it finds. */
export const enum AtomicOp {
  Swap,
  Add,
  And,
  Or,
  Xor,
  Min,
  Max,
  MinUnsigned,
  MaxUnsigned,
}

const MARK_NAMES = ["shared", "claimed", "sole", "express", "still-cached", "condition-failed", "detached"];
export const NO_PC = -1;
export const NO_CONTEXT = -1;
const NO_WAY = 1 << 31;

/**
 * A request, a snoop or a response. Packets come from the simulation's pool.
 *
 * An accepted timing packet belongs to its receiver, so the sender must not read it afterwards. A request turns into
 * its response in place, and whoever consumes a packet last releases it. Atomic, functional and snoop packets stay
 * with their sender.
 */
export class Packet {
  cmd: Cmd = Cmd.ReadReq;
  /** `COMMAND_TRAITS[cmd]`. Change both with `become`. */
  traits = 0;
  // Fields that start from NaN are stored as doubles from the first use.
  address: Int = NaN;
  size: Int32 = 0;
  flags = 0;
  marks = 0;
  /** Ticks owed but not yet spent: crossbars add to these, and whoever keeps the packet spends and zeroes them. */
  headerDelay: Tick = NaN;
  payloadDelay: Tick = NaN;
  /** The access that this packet serves. Misses, snoops and responses keep the number of what caused them. */
  id: Int = NaN;
  requestor = 0;
  /** The requestor whose partition the line joins: `requestor`, except in a writeback or a prefetch. */
  owner = 0;
  pc = NaN;
  /** The hardware thread, for load-linked and store-conditional. */
  context = NO_CONTEXT;
  atomicOp: AtomicOp = AtomicOp.Swap;
  /** When it was made. */
  createdAt: Tick = NaN;
  /** The maker's own note, which comes back in the response. */
  tag: Real = 0;
  /** The bytes from `address` on, if the system tracks data. At least `size` long. */
  readonly data: Uint8Array;
  /** The same bytes, four at a time. */
  readonly words: Int32Array;
  /** Twice the latest crossbar's note of the way back, plus 1 if an earlier one's is in the trail. */
  private wayBack: Int32 = NO_WAY;
  private readonly notes: number[] = [];
  /** Most packets never have any, and then the host need not fetch that array. */
  private mayHaveNotes = false;
  /** The packet's place in a queue or a list of targets, for its holder's use. */
  next: Packet | null = null;
  due: Tick = NaN;
  /** Stands for the miss that sent this request, so that a cache below can tell it when the request is held up. */
  sender: HeldBelow | null = null;
  inUse = false;

  constructor(capacity: number) {
    this.words = new Int32Array(Math.ceil(capacity / 4));
    this.data = new Uint8Array(this.words.buffer);
  }

  /**
   * Notes left by components on the way down, which each takes back from the response. The way back is not all here, so
   * a packet that takes another's place needs `copyNotes`.
   */
  get trail(): number[] {
    this.mayHaveNotes = true;
    return this.notes;
  }

  /** The port that the latest `noteWay` gave, and that has not been dropped. */
  get way(): Int32 {
    return this.wayBack >> 1;
  }

  /** A quicker `trail.push` for a port's number. */
  noteWay(port: Int32): void {
    if (this.wayBack === NO_WAY) {
      this.wayBack = port << 1;
    } else {
      this.trail.push(this.wayBack);
      this.wayBack = (port << 1) | 1;
    }
  }

  dropWay(): void {
    this.wayBack = (this.wayBack & 1) === 0 ? NO_WAY : this.notes.pop()!;
  }

  copyNotes(original: Packet): void {
    this.wayBack = original.wayBack;
    if (original.mayHaveNotes) for (const note of original.notes) this.trail.push(note);
  }

  /** A request that ends without a response never has its notes taken back. */
  clearNotes(): void {
    this.wayBack = NO_WAY;
    if (!this.mayHaveNotes) return;
    this.mayHaveNotes = false;
    // Setting a length is slow in JavaScript.
    if (this.notes.length > 0) this.notes.length = 0;
  }

  become(cmd: Cmd): void {
    this.cmd = cmd;
    this.traits = COMMAND_TRAITS[cmd];
  }

  makeResponse(): void {
    invariant((this.traits & Trait.NeedsResponse) !== 0, "only a request that needs a response gets one");
    const { cmd } = this;
    this.cmd = RESPONSE_TO[cmd];
    this.traits = RESPONSE_TRAITS[cmd];
  }

  /** Whether the command has any of these traits. */
  is(traits: Trait): boolean {
    return (this.traits & traits) !== 0;
  }

  has(marks: Mark): boolean {
    return (this.marks & marks) !== 0;
  }

  get isUncacheable(): boolean {
    return (this.flags & RequestFlag.Uncacheable) !== 0;
  }

  get isSecure(): boolean {
    return (this.flags & RequestFlag.Secure) !== 0;
  }

  /** In a component that gets only ordinary accesses, this spares fitted code all later tests for the others. */
  supposeOrdinary(): void {
    suppose((this.flags & (RequestFlag.Uncacheable | RequestFlag.Secure)) === 0);
  }

  /** Likewise for one whose requests all come straight from a core, as plain reads and writes. */
  supposePlain(): void {
    const unusual = Trait.FromCache | Trait.Eviction | Trait.Conditional | Trait.Prefetch;
    suppose((this.traits & (unusual | Trait.NeedsResponse)) === Trait.NeedsResponse);
  }

  /** Whether both are for the same address in the same security space. */
  sameAddress(other: Packet): boolean {
    return this.address === other.address && ((this.flags ^ other.flags) & RequestFlag.Secure) === 0;
  }

  /** Returns the delays owed, and clears them. */
  takeDelays(): Tick {
    const owed = this.headerDelay + this.payloadDelay;
    this.headerDelay = 0;
    this.payloadDelay = 0;
    return owed;
  }

  get isSoftwarePrefetch(): boolean {
    return this.is(Trait.Prefetch) && !this.is(Trait.FromCache);
  }

  toString(): string {
    return packetText(this);
  }
}

/** A miss whose request a lower cache may keep waiting before it takes its place in the coherence order. */
export interface HeldBelow {
  hold(): void;
  release(): void;
}

export function packetText({ cmd, address, size }: Pick<Packet, "cmd" | "address" | "size">): string {
  return `${COMMAND_NAMES[cmd]} ${formatAddress(address)} (${size}B)`;
}

export function formatBytes(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join(" ");
}

export function packetView(name: string, packet: Packet): View {
  const marks = MARK_NAMES.filter((_, bit) => packet.marks & (1 << bit));
  const hasBytes = packet.is(Trait.HasData) && packet.data.length >= packet.size;
  const view = groupView(name, packet.toString(), () => [
    valueView("cmd", COMMAND_NAMES[packet.cmd]),
    { ...valueView("addr", formatAddress(packet.address)), address: packet.address },
    valueView("size", packet.size),
    valueView("id", packet.id),
    valueView("marks", marks.join(", ") || "none"),
    valueView("uncacheable", packet.isUncacheable),
    valueView("secure", packet.isSecure),
    valueView("headerDelay", formatExactTime(packet.headerDelay)),
    valueView("payloadDelay", formatExactTime(packet.payloadDelay)),
    ...(packet.pc === NO_PC ? [] : [valueView("pc", formatAddress(packet.pc))]),
    ...(hasBytes ? [valueView("data", formatBytes(packet.data.subarray(0, packet.size)))] : []),
  ]);
  return { ...view, address: packet.address };
}
