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

/**
 * Gathers functions into a module that imports the heap, the table and any callouts, which are numbered first. It fills
 * the table from `firstEntry` on with its own functions, and then with the callouts.
 */
export class ModuleEncoder {
  private readonly functions: { name: string; signature: number; code: Bytes; hints: Hints | undefined }[] = [];

  constructor(
    private readonly signatures: readonly Signature[],
    private readonly firstEntry: number,
    private readonly calloutSignatures: readonly number[] = [],
  ) {}

  get count(): number {
    return this.functions.length;
  }

  add(name: string, signature: number, code: Bytes, hints?: Hints): void {
    this.functions.push({ name, signature, code, hints });
  }

  /** The heap has at least so many pages. */
  encode(pages: number): Uint8Array<ArrayBuffer> {
    const { functions, firstEntry, signatures, calloutSignatures } = this;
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
    return new ModuleBytes()
      .section(Section.Type, types)
      .section(Section.Import, [memoryImport(pages), TABLE_IMPORT, ...callouts])
      .section(
        Section.Function,
        functions.map(({ signature }) => new Bytes().unsigned(signature)),
      )
      .section(Section.Element, [entries])
      .custom(encodeNames("metadata.code.branch_hint").list(hints))
      .section(
        Section.Code,
        functions.map(({ code }) => new Bytes().sized(code.content)),
      )
      .custom(encodeNames("name").byte(FUNCTION_NAMES).sized(names.content)).content;
  }
}
