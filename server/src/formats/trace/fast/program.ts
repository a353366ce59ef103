import { ValueType } from "../../../sim/wasm/opcodes";
import type { FunctionCode } from "../../../sim/wasm/module";
import type { RecordField } from "../block-fill";
import { doWhile, f64, FunctionWriter, i32, i64, returning, when } from "./expressions";
import type { Expression, Local } from "./expressions";
import type { ScanWorkspace } from "./workspace";

/** No program takes a longer record. */
export const LONGEST_RECORD = 128;

/** How to scan the regular records of one format. */
export interface ScanProgram {
  /** Equal for programs that are the same. */
  readonly key: string;
  write(writer: ProgramWriter): FunctionCode;
}

/** What all programs share: a loop that takes records from the input until it has to stop before one. */
export class ProgramWriter extends FunctionWriter {
  /** The fields that the program sets, in every access. */
  readonly fields = new Set<RecordField>();
  /** Where the present record begins in the input. */
  readonly at = this.parameter;
  readonly inputEnd = this.local(ValueType.I32);
  /** Of the present record. */
  readonly place = this.local(ValueType.F64);
  private readonly count = this.local(ValueType.I32);
  private readonly records = this.local(ValueType.I32);

  constructor(readonly workspace: ScanWorkspace) {
    super();
  }

  /** Leaves the present record to the careful decoder. Nothing that outlasts a record may have changed yet. */
  stopIf(condition: Expression): Expression {
    const { count, records, place } = this.workspace;
    return when(condition, [
      i32.store(count.byteOffset, 0, this.count),
      i32.store(records.byteOffset, 0, this.records),
      f64.store(place.byteOffset, 0, f64.add(this.place, f64.of(-1))),
      returning(this.at),
    ]);
  }

  stopUnlessWithin(value: Local, least: number, most: number): Expression {
    return this.stopIf(i64.above(i64.sub(value, BigInt(least)), BigInt(most - least)));
  }

  /** Appends an access. The address is an i64; the others have their field's type. */
  append(address: Local, others: Partial<Record<RecordField, Expression>>): Expression {
    const values = {
      addressLow: i32.wrap(address),
      addressHigh: i32.wrap(i64.shiftRight(address, 32n)),
      place: this.place,
      ...others,
    };
    const stores = (Object.entries(values) as [RecordField, Expression][]).map(([field, value]) => {
      const { byteOffset, BYTES_PER_ELEMENT: size } = this.workspace.output[field];
      const store = size === 1 ? i32.store8 : size === 4 ? i32.store : f64.store;
      this.fields.add(field);
      return store(byteOffset, i32.shiftLeft(this.count, Math.log2(size)), value);
    });
    return [stores, this.count.set(i32.add(this.count, 1))];
  }

  countRecord(): Expression {
    return this.records.set(i32.add(this.records, 1));
  }

  /** `record` must move `at` on, or stop. */
  loop(preparation: Expression, record: Expression): FunctionCode {
    const { inputEnd, count, mostCount, records, place } = this.workspace;
    const turn = [
      this.place.set(f64.add(this.place, f64.of(1))),
      this.stopIf(i32.above(this.count, i32.load(mostCount.byteOffset))),
      record,
    ];
    return this.finish([
      this.inputEnd.set(i32.load(inputEnd.byteOffset)),
      this.count.set(i32.load(count.byteOffset)),
      this.records.set(i32.load(records.byteOffset)),
      this.place.set(f64.load(place.byteOffset)),
      preparation,
      doWhile(turn, 1),
      this.at,
    ]);
  }
}

/** As `narrowPc`, from an i64. */
export function pcOf(address: Expression): Expression {
  return f64.convert(i64.and(address, 2n ** 53n - 1n));
}
