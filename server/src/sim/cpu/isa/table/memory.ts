/** Loads, stores and atomics. */
import { AtomicOp } from "../../../ports/packet";
import type { Definition } from "../definition";
import { FORMATS } from "../formats";
import { Kind, OpClass } from "../instruction";

const LOAD = { format: FORMATS.load, kind: Kind.Load, opClass: OpClass.MemRead };
const STORE = { format: FORMATS.store, kind: Kind.Store, opClass: OpClass.MemWrite };
const LOAD_FLOAT = { format: FORMATS.loadFloat, kind: Kind.Load, opClass: OpClass.FloatMemRead };
const STORE_FLOAT = { format: FORMATS.storeFloat, kind: Kind.Store, opClass: OpClass.FloatMemWrite };
const LOAD_RESERVED = { format: FORMATS.loadReserved, kind: Kind.LoadReserved, opClass: OpClass.MemRead };
// gem5 counts an AMO as a store, but gives it the class of a read.
const ATOMIC = { format: FORMATS.atomic, kind: Kind.Atomic, opClass: OpClass.MemRead };

function wordAndDoubleword(name: string, funct5: number, shape: typeof ATOMIC, atomicOp?: AtomicOp): Definition[] {
  return [
    { ...shape, name: `${name}.w`, match: (funct5 << 27) | 0x202f, size: 4, signed: true, atomicOp },
    { ...shape, name: `${name}.d`, match: (funct5 << 27) | 0x302f, size: 8, atomicOp },
  ];
}

/** Here `wasm` takes an arena offset from the stack. */
export const MEMORY: readonly Definition[] = [
  { ...LOAD, name: "lb", match: 0x0003, size: 1, signed: true, wasm: "i64.load8_s" },
  { ...LOAD, name: "lh", match: 0x1003, size: 2, signed: true, wasm: "i64.load16_s" },
  { ...LOAD, name: "lw", match: 0x2003, size: 4, signed: true, wasm: "i64.load32_s" },
  { ...LOAD, name: "ld", match: 0x3003, size: 8, wasm: "i64.load" },
  { ...LOAD, name: "lbu", match: 0x4003, size: 1, wasm: "i64.load8_u" },
  { ...LOAD, name: "lhu", match: 0x5003, size: 2, wasm: "i64.load16_u" },
  { ...LOAD, name: "lwu", match: 0x6003, size: 4, wasm: "i64.load32_u" },
  { ...STORE, name: "sb", match: 0x0023, size: 1, wasm: "b i64.store8" },
  { ...STORE, name: "sh", match: 0x1023, size: 2, wasm: "b i64.store16" },
  { ...STORE, name: "sw", match: 0x2023, size: 4, wasm: "b i64.store32" },
  { ...STORE, name: "sd", match: 0x3023, size: 8, wasm: "b i64.store" },
  { ...LOAD_FLOAT, name: "flw", match: 0x2007, size: 4, wasm: "i32.load box" },
  { ...LOAD_FLOAT, name: "fld", match: 0x3007, size: 8, wasm: "f64.load" },
  { ...STORE_FLOAT, name: "fsw", match: 0x2027, size: 4, wasm: "b i64.reinterpret_f64 i64.store32" },
  { ...STORE_FLOAT, name: "fsd", match: 0x3027, size: 8, wasm: "b f64.store" },
  ...wordAndDoubleword("lr", 0x02, LOAD_RESERVED),
  ...wordAndDoubleword("sc", 0x03, { ...ATOMIC, kind: Kind.StoreConditional, opClass: OpClass.MemWrite }),
  ...wordAndDoubleword("amoswap", 0x01, ATOMIC, AtomicOp.Swap),
  ...wordAndDoubleword("amoadd", 0x00, ATOMIC, AtomicOp.Add),
  ...wordAndDoubleword("amoxor", 0x04, ATOMIC, AtomicOp.Xor),
  ...wordAndDoubleword("amoand", 0x0c, ATOMIC, AtomicOp.And),
  ...wordAndDoubleword("amoor", 0x08, ATOMIC, AtomicOp.Or),
  ...wordAndDoubleword("amomin", 0x10, ATOMIC, AtomicOp.Min),
  ...wordAndDoubleword("amomax", 0x14, ATOMIC, AtomicOp.Max),
  ...wordAndDoubleword("amominu", 0x18, ATOMIC, AtomicOp.MinUnsigned),
  ...wordAndDoubleword("amomaxu", 0x1c, ATOMIC, AtomicOp.MaxUnsigned),
];
