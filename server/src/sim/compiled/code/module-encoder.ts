import { Bytes } from "../../wasm/bytes";
import {
  encodeNames,
  externalFunction,
  functionType,
  memoryImport,
  ModuleBytes,
  Section,
  TABLE_IMPORT,
} from "../../wasm/module";
import { Op } from "../../wasm/opcodes";
import type { Signature } from "./routine";

const FUNCTION_NAMES = 1;
/** A hint to compile a function eagerly, with the optimiser as both its first and its last tier. */
const OPTIMISED_AT_ONCE = 0b10_10_10;

/** A function's branches whose outcome is foreseen. */
export class Hints {
  /** The place in the function that theirs are counted from. */
  start = 0;
  /** Twice each one's place, plus 1 if it is taken. */
  private readonly branches: number[] = [];

  add(place: number, isTaken: boolean): void {
    this.branches.push(2 * place + Number(isTaken));
  }

  encode(): Bytes {
    const bytes = new Bytes().unsigned(this.branches.length);
    for (const branch of this.branches)
      bytes
        .unsigned(this.start + (branch >> 1))
        .byte(1)
        .byte(branch & 1);
    return bytes;
  }
}

export interface EncodedFunction {
  readonly name: string;
  readonly signature: number;
  readonly code: Bytes;
  readonly hints?: Hints;
}

export interface ModuleParts {
  signatures: readonly Signature[];
  functions: readonly EncodedFunction[];
  /** These are imported, and numbered before the functions. */
  calloutSignatures?: readonly number[];
  /** The module fills the table from here on with its functions, and then with the callouts. */
  firstEntry: number;
  /** The heap has at least so many. */
  pages: number;
  /** Asks V8 to optimise all of it at once, in place of first running it as it is. */
  isEager?: boolean;
}

/** A module that imports the heap and the table. */
export function encodeModule(parts: ModuleParts): Uint8Array<ArrayBuffer> {
  const { functions, firstEntry, signatures, calloutSignatures = [], pages, isEager } = parts;
  const numbered = (own: number): Bytes => new Bytes().unsigned(calloutSignatures.length + own);
  const types = signatures.map(({ params, result }) => functionType(params, result));
  const callouts = calloutSignatures.map((signature, at) => externalFunction(["callouts", `${at}`], signature));
  const entries = new Bytes()
    .byte(0)
    .i32(firstEntry)
    .byte(Op.End)
    .list([...functions.map((_, at) => numbered(at)), ...callouts.map((_, at) => new Bytes().unsigned(at))]);
  const hints = functions.flatMap(({ hints }, at) => (hints ? numbered(at).append(hints.encode().content) : []));
  const names = new Bytes().list(functions.map(({ name }, at) => numbered(at).append(encodeNames(name).content)));
  const module = new ModuleBytes()
    .section(Section.Type, types)
    .section(Section.Import, [memoryImport(pages), TABLE_IMPORT, ...callouts])
    .section(
      Section.Function,
      functions.map(({ signature }) => new Bytes().unsigned(signature)),
    )
    .section(Section.Element, [entries]);
  if (isEager) module.custom(encodeNames("compilationHints").sized(functions.map(() => OPTIMISED_AT_ONCE)));
  return module
    .custom(encodeNames("metadata.code.branch_hint").list(hints))
    .section(
      Section.Code,
      functions.map(({ code }) => new Bytes().sized(code.content)),
    )
    .custom(encodeNames("name").byte(FUNCTION_NAMES).sized(names.content)).content;
}
