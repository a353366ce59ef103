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

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
/** `call_indirect` calls the first. */
const TYPES = [ValueType.I64, ValueType.I32];
const SHARED_MEMORY_UP_TO_4GIB = [0x02, 0x03, 1, 0x80, 0x80, 0x04];
const TABLE_OF_FUNCTIONS = [0x01, 0x70, 0, 0];

/** For ASCII of up to 127 letters. */
export const encodeName = (text: string): number[] => [
  text.length,
  ...Array.from(text, (letter) => letter.charCodeAt(0)),
];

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
  const binary = new ModuleBytes();
  const imports = [[...encodeName("host"), ...encodeName("memory"), ...SHARED_MEMORY_UP_TO_4GIB]];
  if (table) imports.push([...encodeName("host"), ...encodeName("table"), ...TABLE_OF_FUNCTIONS]);
  binary.section(
    Section.Type,
    TYPES.map((type) => [0x60, 1, type, 1, type]),
  );
  binary.section(Section.Import, imports);
  binary.section(
    Section.Function,
    functions.map(({ type }) => [TYPES.indexOf(type)]),
  );
  binary.section(
    Section.Export,
    functions.map(
      (_, index) =>
        new Bytes()
          .append(encodeName(`${index}`))
          .byte(0)
          .unsigned(index).content,
    ),
  );
  binary.section(Section.Code, functions.map(encodeBody));
  const host = table ? { memory, table } : ({ memory } as WebAssembly.ModuleImports);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary.content), { host });
  return functions.map((_, index) => exports[index] as WasmFunction);
}

function encodeBody({ locals, body }: FunctionCode): Uint8Array {
  const code = new Bytes().unsigned(locals.length);
  for (const type of locals) code.byte(1).byte(type);
  return new Bytes().sized(code.append(body).byte(Op.End).content).content;
}
