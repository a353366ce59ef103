import { ENCODINGS, Op, ValueType } from "./opcodes";

const LONGEST_NUMBER = 5;
const DOUBLE = new Float64Array(1);
const DOUBLE_BYTES = new Uint8Array(DOUBLE.buffer);

/** A growing piece of WebAssembly's binary format. */
export class Bytes {
  private buffer: Uint8Array<ArrayBuffer>;
  length = 0;

  constructor(room = 64) {
    this.buffer = new Uint8Array(room);
  }

  get content(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.makeRoom(1);
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    if (this.length + bytes.length > this.buffer.length) this.makeRoom(bytes.length);
    // `set` is slow to start.
    if (bytes.length > 16) this.buffer.set(bytes, this.length);
    else for (let index = 0; index < bytes.length; index++) this.buffer[this.length + index] = bytes[index];
    this.length += bytes.length;
    return this;
  }

  unsigned(value: number): this {
    if (this.length + LONGEST_NUMBER > this.buffer.length) this.makeRoom(LONGEST_NUMBER);
    const { buffer } = this;
    let { length } = this;
    for (; value > 0x7f; value >>>= 7) buffer[length++] = value | 0x80;
    buffer[length] = value;
    this.length = length + 1;
    return this;
  }

  /** Preceded by its length, as sections, names and function bodies are. */
  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  /** Preceded by how many there are. */
  list(items: readonly (Bytes | ArrayLike<number>)[]): this {
    this.unsigned(items.length);
    for (const item of items) this.append(item instanceof Bytes ? item.content : item);
    return this;
  }

  /** An instruction with an index for its operand. */
  indexed(op: Op, index: number): this {
    const { buffer, length } = this;
    // Most instructions are these, and are written before V8 has optimised anything.
    if (index > 0x7f || length + 2 > buffer.length) return this.byte(op).unsigned(index);
    buffer[length] = op;
    buffer[length + 1] = index;
    this.length = length + 2;
    return this;
  }

  named(name: string): this {
    return this.append(ENCODINGS.get(name)!);
  }

  /** A load or store by its name, at a fixed offset from the address on the stack. */
  namedAccess(name: string, offset: number): this {
    this.named(name).length--;
    return this.unsigned(offset);
  }

  /** What starts a function's body. */
  locals(types: readonly ValueType[]): this {
    this.unsigned(types.length);
    for (const type of types) this.byte(1).byte(type);
    return this;
  }

  /** A load or store, at a fixed offset from the address on the stack. */
  access(op: Op, offset: number): this {
    return this.byte(op).byte(0).unsigned(offset);
  }

  i32(value: number): this {
    const word = value | 0;
    return word >= 0 && word < 64 ? this.indexed(Op.I32Const, word) : this.byte(Op.I32Const).signed(word);
  }

  i64(value: number | bigint): this {
    this.byte(Op.I64Const);
    if (typeof value === "number") return this.signed(value);
    for (; value >= 64n || value < -64n; value >>= 7n) this.byte(Number(value & 0x7fn) | 0x80);
    return this.signed(Number(value));
  }

  f64(value: number): this {
    DOUBLE[0] = value;
    return this.byte(Op.F64Const).append(DOUBLE_BYTES);
  }

  constant(type: ValueType, value: number): this {
    return type === ValueType.I32 ? this.i32(value) : type === ValueType.I64 ? this.i64(value) : this.f64(value);
  }

  private signed(value: number): this {
    for (; value >= 64 || value < -64; value = Math.floor(value / 128)) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  private makeRoom(more: number): void {
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
