import type { FunctionCode } from "../../../sim/wasm/module";
import { ValueType } from "../../../sim/wasm/opcodes";
import { Cmd } from "../../../sim/ports/commands";
import { RequestFlag } from "../../../sim/ports/packet";
import type { RecordField } from "../block-fill";
import { LARGEST_ACCESS } from "../decoder";
import type { TextSettings } from "../line-decoder";
import { LATEST_TIME, LONGEST_GAP, Operation } from "../text-formats";
import type { Column } from "../text-formats";
import { f64, i32, select, when } from "./expressions";
import type { Expression, Local } from "./expressions";
import { LineFields } from "./line-fields";
import { pcOf } from "./program";
import type { ScanProgram, ProgramWriter } from "./program";
import { lookUpWord } from "./word-table";

/** A regular line is blank, or has its format's columns between blanks, tabs or commas, in numbers of up to 16 digits. */
export function lineProgram(settings: TextSettings): ScanProgram {
  return {
    key: [settings.format.name, settings.radix, settings.radixIsChosen].join(),
    write: (writer) => new LineProgramWriter(writer, settings).write(),
  };
}

class LineProgramWriter {
  private readonly fields = new LineFields(this.writer);
  private readonly operation = this.writer.local(ValueType.I32);
  private readonly hasLastColumn = this.writer.local(ValueType.I32);
  /** By column. An operation's is not used. */
  private readonly values = this.settings.format.columns.map(() => this.writer.local(ValueType.I64));

  constructor(
    private readonly writer: ProgramWriter,
    private readonly settings: TextSettings,
  ) {}

  write(): FunctionCode {
    const { writer, fields } = this;
    const record = [this.readColumns(), this.appendAccesses(), writer.countRecord()];
    return writer.loop(fields.classifyInput(), [
      fields.beginLine(),
      when(fields.noneLeft, [], record),
      fields.nextLine(),
    ]);
  }

  private readColumns(): Expression {
    const { writer, fields, operation, hasLastColumn } = this;
    const { columns, ending } = this.settings.format;
    const reads: Expression[] = columns.map((column, index) => [
      fields.nextField(),
      this.readColumn(column, this.values[index]),
    ]);
    if (ending === "optional column")
      reads.push([hasLastColumn.set(i32.isZero(fields.noneLeft)), when(hasLastColumn, reads.pop()!)]);
    return [
      operation.set(Cmd.ReadReq),
      reads,
      ending === "ignored text" ? fields.ignoreRest() : writer.stopIf(i32.isZero(fields.noneLeft)),
      this.mayBe(Operation.Superblock) ? writer.stopIf(i32.equal(operation, Operation.Superblock)) : [],
    ];
  }

  private readColumn(column: Column, value: Local): Expression {
    const { writer, fields } = this;
    const { format, radix, radixIsChosen } = this.settings;
    const decimal = (least: number, most: number): Expression => [
      fields.decimal(value),
      writer.stopUnlessWithin(value, least, most),
    ];
    switch (column) {
      case "operation":
        return lookUpWord(writer, fields, format.operations!, this.operation);
      case "address":
        return fields.address(value, radix === "hex" || radixIsChosen ? radix : "unpadded decimal");
      case "size":
        return decimal(1, LARGEST_ACCESS);
      case "time":
        return decimal(0, LATEST_TIME);
      case "gap":
        return decimal(0, LONGEST_GAP);
    }
  }

  private appendAccesses(): Expression {
    const { writer, operation } = this;
    const { columns, timeUnit, hasPcs } = this.settings.format;
    const valuesOf = (wanted: Column): Local[] => this.values.filter((_, index) => columns[index] === wanted);
    const [[address, writeAddress], [size], [time], [gap]] = (["address", "size", "time", "gap"] as const).map(
      valuesOf,
    );
    const [isFetch, isModify] = [Operation.Fetch, Operation.Modify].map((meaning) => i32.equal(operation, meaning));

    const access: Partial<Record<RecordField, Expression>> = { command: operation };
    const steps: Expression[] = [];
    if (size) access.size = i32.wrap(size);
    if (time) access.time = f64.convert(time);
    if (gap) access.gap = i32.add(i32.wrap(gap), 1);
    if (timeUnit === "tick") access.gap = 0;
    if (this.mayBe(Operation.Fetch)) {
      access.command = select(i32.or(isFetch, isModify), Cmd.ReadReq, operation);
      access.flags = i32.mul(isFetch, RequestFlag.InstructionFetch);
    }
    if (hasPcs) {
      const pcAt = writer.workspace.pc.byteOffset;
      steps.push(when(isFetch, f64.store(pcAt, 0, pcOf(address))));
      access.pc = f64.load(pcAt);
      access.gap = i32.or(isFetch, f64.less(access.pc, f64.of(0)));
    }
    const write = { ...access, command: Cmd.WriteReq, gap: 0 };
    steps.push(writer.append(address, access));
    if (this.mayBe(Operation.Modify)) steps.push(when(isModify, writer.append(address, write)));
    if (writeAddress) steps.push(when(this.hasLastColumn, writer.append(writeAddress, write)));
    return steps;
  }

  private mayBe(operation: Operation): boolean {
    return Object.values(this.settings.format.operations?.meanings ?? {}).includes(operation);
  }
}
