import { Bytes } from "./bytes";
import { Op, ValueType } from "./opcodes";

/** A function of one parameter, which is local 0. Its result has the same type. */
export interface FunctionCode {
  type: ValueType.I64 | ValueType.I32;
  locals: readonly ValueType[];
  body: Uint8Array;
}

export type WasmFunction = (argument: number) => number;

const enum Section {
  Type = 1,
  Import = 2,
  Function = 3,
  Export = 7,
  Code = 10,
}

const HEADER = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
/** `call_indirect` calls the first. */
const TYPES = [ValueType.I64, ValueType.I32];
const SHARED_MEMORY_UP_TO_4GIB = [0x02, 0x03, 1, 0x80, 0x80, 0x04];
const TABLE_OF_FUNCTIONS = [0x01, 0x70, 0, 0];

const name = (text: string): number[] => [text.length, ...Array.from(text, (letter) => letter.charCodeAt(0))];

/** Compiles functions that work on a memory, and perhaps call through a table. */
export function instantiate(
  functions: readonly FunctionCode[],
  memory: WebAssembly.Memory,
  table?: WebAssembly.Table,
): WasmFunction[] {
  const binary = new Bytes().append(HEADER);
  const section = (id: Section, items: ArrayLike<number>[]): void => {
    const content = new Bytes().unsigned(items.length);
    for (const item of items) content.append(item);
    binary.byte(id).sized(content.content);
  };
  const imports = [[...name("host"), ...name("memory"), ...SHARED_MEMORY_UP_TO_4GIB]];
  if (table) imports.push([...name("host"), ...name("table"), ...TABLE_OF_FUNCTIONS]);
  section(
    Section.Type,
    TYPES.map((type) => [0x60, 1, type, 1, type]),
  );
  section(Section.Import, imports);
  section(
    Section.Function,
    functions.map(({ type }) => [TYPES.indexOf(type)]),
  );
  section(
    Section.Export,
    functions.map(
      (_, index) =>
        new Bytes()
          .append(name(`${index}`))
          .byte(0)
          .unsigned(index).content,
    ),
  );
  section(Section.Code, functions.map(encodeBody));
  const host = table ? { memory, table } : ({ memory } as WebAssembly.ModuleImports);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(binary.content), { host });
  return functions.map((_, index) => exports[index] as WasmFunction);
}

function encodeBody({ locals, body }: FunctionCode): Uint8Array {
  const code = new Bytes().unsigned(locals.length);
  for (const type of locals) code.byte(1).byte(type);
  return new Bytes().sized(code.append(body).byte(Op.End).content).content;
}
