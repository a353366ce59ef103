import { Bytes } from "../../wasm/bytes";
import {
  encodeNames,
  externalFunction,
  functionType,
  MEMORY_IMPORT,
  ModuleBytes,
  Section,
  TABLE_IMPORT,
} from "../../wasm/module";
import { Op } from "../../wasm/opcodes";
import type { Manifest } from "../manifest";
import type { Body } from "./body";
import { FunctionEncoder } from "./function-encoder";
import type { DoublePool } from "./function-encoder";

const FUNCTION_NAMES = 1;

/** Gathers routines into a module that imports the heap, the table and callouts, and fills the table from `firstEntry` on. */
export class ModuleEncoder {
  private readonly routines: { name: string; signature: number }[] = [];
  private readonly functions: FunctionEncoder[] = [];

  constructor(
    private readonly manifest: Pick<Manifest, "signatures" | "calloutSignatures">,
    private readonly firstEntry: number,
    private readonly pool?: DoublePool,
  ) {}

  get count(): number {
    return this.routines.length;
  }

  /** The callouts are numbered first. */
  ofRoutine(routine: number): number {
    return this.manifest.calloutSignatures.length + routine;
  }

  add(name: string, body: Body): void {
    this.routines.push({ name, signature: body.signature });
    this.functions.push(new FunctionEncoder(body, this.pool));
  }

  encode(): Uint8Array<ArrayBuffer> {
    const { routines, functions, firstEntry } = this;
    const { signatures, calloutSignatures } = this.manifest;
    const numbered = (routine: number): Bytes => new Bytes().unsigned(this.ofRoutine(routine));
    const types = signatures.map(({ params, result }) => functionType(params, result));
    const callouts = calloutSignatures.map((signature, at) => externalFunction(["callouts", `${at}`], signature));
    const entries = new Bytes()
      .byte(0)
      .i32(firstEntry)
      .byte(Op.End)
      .list(routines.map((_, at) => numbered(at)));
    const hints = functions.flatMap(({ hints, hintCount }, at) =>
      hintCount === 0 ? [] : numbered(at).unsigned(hintCount).append(hints.content),
    );
    const names = new Bytes().list(routines.map(({ name }, at) => numbered(at).append(encodeNames(name).content)));
    return new ModuleBytes()
      .section(Section.Type, types)
      .section(Section.Import, [MEMORY_IMPORT, TABLE_IMPORT, ...callouts])
      .section(
        Section.Function,
        routines.map(({ signature }) => new Bytes().unsigned(signature)),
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
