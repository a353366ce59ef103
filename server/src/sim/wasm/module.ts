import { Bytes } from "./bytes";
import { Op, ValueType } from "./opcodes";

/** A function of one parameter, which is local 0. Its result has the same type. */
export interface FunctionCode {
  type: ValueType.I64 | ValueType.I32;
  locals: readonly ValueType[];
  body: Uint8Array;
}

export type WasmFunction = (argument: number) => number;

export const enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Element = 9,
  Code = 10,
}

const enum External {
  Function,
  Table,
  Memory,
}

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
/** `call_indirect` calls the first. */
const TYPES = [ValueType.I64, ValueType.I32];
const PAGES_IN_4GIB = 65536;
const SHARED_AND_BOUNDED = 3;
const FUNCTIONS_OF_ANY_NUMBER = [0x70, 0, 0];

/** Names must be ASCII. */
export function encodeNames(...names: string[]): Bytes {
  const bytes = new Bytes();
  for (const name of names) bytes.sized(Array.from(name, (letter) => letter.charCodeAt(0)));
  return bytes;
}

export function functionType(params: readonly ValueType[], result: ValueType | null): Bytes {
  return new Bytes()
    .byte(0x60)
    .sized(params)
    .sized(result === null ? [] : [result]);
}

/** V8 spares a constant address within the pages that are promised its guard against traps, and can then fold it into an operand. */
export function memoryImport(pages: number): Bytes {
  return encodeNames("host", "memory")
    .append([External.Memory, SHARED_AND_BOUNDED])
    .unsigned(pages)
    .unsigned(PAGES_IN_4GIB);
}

export const TABLE_IMPORT = encodeNames("host", "table").byte(External.Table).append(FUNCTIONS_OF_ANY_NUMBER);

/** An import or an export, by how many names it has. */
export function externalFunction(names: string[], index: number): Bytes {
  return encodeNames(...names)
    .byte(External.Function)
    .unsigned(index);
}

export class ModuleBytes extends Bytes {
  constructor() {
    super();
    this.append(HEADER);
  }

  custom({ content }: Bytes): this {
    return this.byte(Section.Custom).sized(content);
  }

  section(id: Section, items: readonly (Bytes | ArrayLike<number>)[]): this {
    return this.byte(id).sized(new Bytes().list(items).content);
  }
}

/** Compiles functions that work on a memory, and perhaps call through a table. */
export function instantiate(
  functions: readonly FunctionCode[],
  memory: WebAssembly.Memory,
  table?: WebAssembly.Table,
): WasmFunction[] {
  const types = TYPES.map((type) => functionType([type], type));
  const signatures = functions.map(({ type }) => [TYPES.indexOf(type)]);
  const exported = functions.map((_, index) => externalFunction([`${index}`], index));
  const binary = new ModuleBytes()
    .section(Section.Type, types)
    .section(Section.Import, table ? [memoryImport(1), TABLE_IMPORT] : [memoryImport(1)])
    .section(Section.Function, signatures)
    .section(Section.Export, exported)
    .section(Section.Code, functions.map(encodeBody));
  const host = table ? { memory, table } : ({ memory } as WebAssembly.ModuleImports);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary.content), { host });
  return functions.map((_, index) => exports[index] as WasmFunction);
}

function encodeBody({ locals, body }: FunctionCode): Bytes {
  return new Bytes().sized(new Bytes().locals(locals).append(body).byte(Op.End).content);
}
