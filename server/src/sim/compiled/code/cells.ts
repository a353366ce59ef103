import { ValueType } from "../../wasm/opcodes";
import type { Heap } from "../state/heap";

/** Eight bytes of the heap for each number that fitted code needs there. All fittings of a system share them. */
export class Cells {
  private readonly spares: number[] = [];
  private readonly wholes = new Map<number, number>();
  private readonly doubles = new Map<number | "-0", number>();

  constructor(private readonly heap: Heap) {}

  /** For a value on its way to the general code. */
  spare(number: number): number {
    return (this.spares[number] ??= this.heap.allocate(8));
  }

  holding(type: ValueType, value: number): number {
    const constants: typeof this.doubles = type === ValueType.F64 ? this.doubles : this.wholes;
    const key = Object.is(value, -0) ? "-0" : value;
    let address = constants.get(key);
    if (address === undefined) {
      constants.set(key, (address = this.heap.allocate(8)));
      this.heap.writeNumber(address, type === ValueType.F64 ? "f64" : "i64", value);
    }
    return address;
  }
}
