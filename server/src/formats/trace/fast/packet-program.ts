import { ValueType } from "../../../sim/wasm/opcodes";
import { NO_PC } from "../../../sim/ports/packet";
import { LARGEST_ACCESS } from "../decoder";
import { COMMAND_OF, PacketField, tagOf } from "../gem5-wire";
import { f64, i32, i64, when } from "./expressions";
import type { Expression, Local } from "./expressions";
import { LONGEST_RECORD, pcOf } from "./program";
import type { ScanProgram, ProgramWriter } from "./program";

const CONTINUATION_BITS = 0x8080808080808080n;

/** A regular packet has its fields in order, as gem5 writes them, and a tick below 2^53. */
export const packetProgram: ScanProgram = {
  key: "gem5",
  write(writer) {
    const { at, inputEnd, workspace } = writer;
    const [end, command] = [ValueType.I32, ValueType.I32].map((type) => writer.local(type));
    const [tick, number, address, size, flags, other] = Array.from({ length: 6 }, () => writer.local(ValueType.I64));
    const pc = writer.local(ValueType.F64);
    const fields = new VarintFields(writer);
    const length = i32.load8(workspace.input.byteOffset, at);
    const commands = workspace.constant(Uint8Array.from(COMMAND_OF));
    const required = (field: PacketField, value: Local): Expression => [
      writer.stopIf(i32.isZero(fields.isAt(field))),
      fields.read(value),
    ];
    const optional = (field: PacketField, read: Expression): Expression =>
      when(i32.and(i32.below(fields.next, end), fields.isAt(field)), read);
    return writer.loop(
      [],
      [
        fields.next.set(i32.add(at, 1)),
        end.set(i32.add(fields.next, length)),
        writer.stopIf(i32.or(i32.above(length, LONGEST_RECORD - 1), i32.above(end, inputEnd))),
        required(PacketField.Tick, tick),
        writer.stopUnlessWithin(tick, 0, Number.MAX_SAFE_INTEGER),
        required(PacketField.Command, number),
        writer.stopUnlessWithin(number, 0, COMMAND_OF.length - 1),
        command.set(i32.load8(commands, i32.wrap(number))),
        writer.stopIf(i32.above(command, 127)),
        required(PacketField.Address, address),
        required(PacketField.Size, size),
        writer.stopUnlessWithin(size, 1, LARGEST_ACCESS),
        flags.set(0n),
        optional(PacketField.Flags, fields.read(flags)),
        optional(PacketField.Id, fields.read(other)),
        pc.set(f64.of(NO_PC)),
        optional(PacketField.Pc, [fields.read(other), pc.set(pcOf(other))]),
        writer.stopIf(i32.unequal(fields.next, end)),
        writer.append(address, {
          command,
          size: i32.wrap(size),
          flags: i32.wrap(flags),
          time: f64.convert(tick),
          gap: 0,
          pc,
        }),
        writer.countRecord(),
        at.set(end),
      ],
    );
  },
};

class VarintFields {
  /** Where the next field's tag is. */
  readonly next = this.writer.local(ValueType.I32);
  private readonly lastBytes = this.writer.local(ValueType.I64);

  constructor(private readonly writer: ProgramWriter) {}

  isAt(field: PacketField): Expression {
    return i32.equal(this.byte(0), tagOf(field));
  }

  read(value: Local): Expression {
    const { next, lastBytes, writer } = this;
    const skip = (size: Expression): Expression => next.set(i32.add(next, size));
    const bits = (index: number): Expression =>
      i64.shiftLeft(i64.extend(i32.and(this.byte(1 + index), 0x7f)), BigInt(7 * index));
    const closeGaps = (mask: bigint, gap: bigint): Expression =>
      value.set(i64.or(i64.and(value, mask), i64.shiftRight(i64.and(value, mask << (8n * gap)), gap)));
    const ninthAndTenth = [
      value.set(i64.or(value, bits(8))),
      when(i32.above(this.byte(9), 0x7f), [
        writer.stopIf(i32.above(this.byte(10), 0x7f)),
        value.set(i64.or(value, bits(9))),
        skip(1),
      ]),
      skip(10),
    ];
    const severalBytes = [
      value.set(i64.load(writer.workspace.input.byteOffset + 1, next)),
      lastBytes.set(i64.and(i64.xor(value, -1n), CONTINUATION_BITS)),
      value.set(i64.and(value, i64.xor(lastBytes, i64.sub(lastBytes, 1n)))),
      closeGaps(0x007f007f007f007fn, 1n),
      closeGaps(0x00003fff00003fffn, 2n),
      closeGaps(0x000000000fffffffn, 4n),
      when(
        i64.isZero(lastBytes),
        ninthAndTenth,
        skip(i32.add(i32.shiftRight(i32.wrap(i64.trailingZeros(lastBytes)), 3), 2)),
      ),
    ];
    return when(i32.above(this.byte(1), 0x7f), severalBytes, [value.set(i64.extend(this.byte(1))), skip(2)]);
  }

  private byte(offset: number): Expression {
    return i32.load8(this.writer.workspace.input.byteOffset + offset, this.next);
  }
}
