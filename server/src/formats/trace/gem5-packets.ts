import { TICKS_PER_SECOND } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import type { Output } from "../../sim/kernel/host";
import { TWO_32 } from "../../sim/kernel/numbers";
import { notState } from "../../sim/kernel/snapshot";
import { NO_PC } from "../../sim/ports/packet";
import { narrowPc } from "../../sim/traffic/record-block";
import type { PacketRecorder, RecordedPacket } from "../../sim/traffic/trace-host";
import type { BlockFill } from "./block-fill";
import type { ByteWindow } from "./byte-window";
import { LARGEST_ACCESS } from "./decoder";
import type { Decoder, DecoderProgress, Reading } from "./decoder";
import type { FastLane } from "./fast/lane";
import { packetProgram } from "./fast/packet-program";
import { COMMAND_OF, HeaderField, NUMBER_OF, PacketField, tagOf, Wire } from "./gem5-wire";

export const GEM5_MAGIC = "gem5";

const LONGEST_VARINT = 10;

/** Protobuf libraries make an object a message and round 64-bit values, so the few fields are decoded here. */
class PacketDecoder implements Decoder {
  /** The halves of each varint field of the latest message, by field number. */
  private readonly highs = new Uint32Array(PacketField.Count);
  private readonly lows = new Uint32Array(PacketField.Count);
  private present = 0;
  private high = 0;
  private low = 0;

  constructor(
    private readonly window: ByteWindow,
    private readonly progress: DecoderProgress,
    private readonly lane: FastLane,
  ) {}

  decode(block: BlockFill): void {
    const { window, lane } = this;
    if (window.offset === 0) this.readHeader();
    while (block.count < block.capacity && window.has(1))
      if (!lane.offer(window.end, block, block.capacity - 1)) this.readPacket(block);
  }

  private readPacket(block: BlockFill): void {
    const { progress, highs, lows } = this;
    progress.place = ++progress.records;
    this.readMessage();
    const command = this.value(PacketField.Command);
    const size = this.value(PacketField.Size);
    if (!(COMMAND_OF[command] >= 0)) this.fail(`has the command number ${command}, which is no request in gem5 v25`);
    if (size < 1 || size > LARGEST_ACCESS)
      this.fail(`has a size of ${size} bytes; it must be from 1 to ${LARGEST_ACCESS}`);
    const index = block.add(COMMAND_OF[command], highs[PacketField.Address], lows[PacketField.Address], progress.place);
    block.size[index] = size;
    block.flags[index] = lows[PacketField.Flags];
    block.time[index] = this.value(PacketField.Tick);
    block.gap[index] = 0;
    block.pc[index] =
      this.present & (1 << PacketField.Pc) ? narrowPc(highs[PacketField.Pc], lows[PacketField.Pc]) : NO_PC;
  }

  private value(field: number): number {
    return this.highs[field] * TWO_32 + this.lows[field];
  }

  private readHeader(): void {
    if (!this.window.has(GEM5_MAGIC.length + 1)) this.fail("is cut short");
    this.window.start += GEM5_MAGIC.length;
    this.readMessage();
    const rate = this.value(HeaderField.TickRate);
    if (rate !== TICKS_PER_SECOND) this.fail(`gives ${rate} ticks a second, but a tick must be 1ps: 10^12 a second`);
  }

  private readMessage(): void {
    const window = this.window;
    window.has(LONGEST_VARINT);
    this.readVarint(window.end);
    const length = this.low >>> 0;
    if (this.high !== 0 || !window.has(length)) this.fail("is cut short or damaged");
    const end = window.start + length;
    for (let field = 0; field < PacketField.Count; field++) this.highs[field] = this.lows[field] = 0;
    this.present = 0;
    while (window.start < end) {
      this.readVarint(end);
      const field = this.low >>> 3;
      const wire = this.low & 7;
      if (wire === Wire.Varint || wire === Wire.Bytes) this.readVarint(end);
      if (wire !== Wire.Varint) {
        this.skip(wire, end);
      } else if (field < PacketField.Count) {
        this.highs[field] = this.high;
        this.lows[field] = this.low;
        this.present |= 1 << field;
      }
    }
  }

  private skip(wire: number, end: number): void {
    const size =
      wire === Wire.Bytes ? this.low >>> 0 : wire === Wire.Fixed64 ? 8 : wire === Wire.Fixed32 ? 4 : Infinity;
    if (this.window.start + size > end) this.fail("is damaged");
    this.window.start += size;
  }

  private readVarint(end: number): void {
    const bytes = this.window.bytes;
    let at = this.window.start;
    let low = 0;
    let high = 0;
    for (let shift = 0; ; shift += 7) {
      if (at >= end || shift >= 7 * LONGEST_VARINT) this.fail("is cut short or damaged");
      const byte = bytes[at++];
      const bits = byte & 0x7f;
      if (shift < 32) low |= bits << shift;
      if (shift >= 28) high |= shift === 28 ? bits >> 4 : bits << (shift - 32);
      if (byte < 0x80) break;
    }
    this.window.start = at;
    this.low = low;
    this.high = high;
  }

  private fail(fault: string): never {
    const subject = this.progress.place === 0 ? "the packet trace's header" : `packet ${this.progress.place}`;
    throw new InputError(`${subject} ${fault}`, { file: this.window.file });
  }
}

export const gem5Reading: Reading = {
  format: {
    name: "gem5",
    title: "a gem5 packet trace",
    placeUnit: "record",
    timeUnit: "tick",
    hasPcs: true,
    isMemoryTraffic: true,
  },
  notes: [],
  program: packetProgram,
  decoder: (window, progress, lane) => new PacketDecoder(window, progress, lane),
};

function putVarint(bytes: { [index: number]: number }, start: number, value: number): number {
  let at = start;
  let left = value;
  for (; left >= 0x80; left = Math.floor(left / 0x80)) bytes[at++] = (left & 0x7f) | 0x80;
  bytes[at] = left;
  return at + 1;
}

function varint(value: number): number[] {
  const bytes: number[] = [];
  putVarint(bytes, 0, value);
  return bytes;
}

const sized = (body: readonly number[]): number[] => [...varint(body.length), ...body];
const numberField = (field: number, value: number): number[] => [tagOf(field), ...varint(value)];
const bytesField = (field: number, body: Iterable<number>): number[] => [8 * field + Wire.Bytes, ...sized([...body])];

/** Shorter than 128 bytes, so a packet's length is always one byte. */
const LONGEST_PACKET = PacketField.Count * (1 + LONGEST_VARINT);

export class PacketTraceWriter implements PacketRecorder {
  private readonly buffer = new Uint8Array(16 * 1024);
  private size = 0;

  constructor(
    private readonly output: Output,
    recordedBy: string,
    requestorNames: readonly string[],
  ) {
    const header = [
      ...bytesField(HeaderField.Name, Buffer.from(recordedBy)),
      ...numberField(HeaderField.TickRate, TICKS_PER_SECOND),
      ...requestorNames.flatMap((name, id) =>
        bytesField(HeaderField.Requestor, [...numberField(1, id), ...bytesField(2, Buffer.from(name))]),
      ),
    ];
    notState(output).write(Uint8Array.from([...Buffer.from(GEM5_MAGIC), ...sized(header)]));
  }

  record(packet: RecordedPacket): void {
    const lengthAt = this.size++;
    this.put(PacketField.Tick, packet.tick);
    this.put(PacketField.Command, NUMBER_OF[packet.cmd]);
    this.put(PacketField.Address, packet.address);
    this.put(PacketField.Size, packet.size);
    if (packet.flags !== 0) this.put(PacketField.Flags, packet.flags >>> 0);
    this.put(PacketField.Id, packet.requestor);
    if (packet.pc !== NO_PC) this.put(PacketField.Pc, packet.pc);
    this.buffer[lengthAt] = this.size - lengthAt - 1;
    if (this.size + LONGEST_PACKET > this.buffer.length) this.flush();
  }

  flush(): void {
    if (this.size > 0) this.output.write(this.buffer.slice(0, this.size));
    this.size = 0;
  }

  private put(field: PacketField, value: number): void {
    this.buffer[this.size] = tagOf(field);
    this.size = putVarint(this.buffer, this.size + 1, value);
  }
}
