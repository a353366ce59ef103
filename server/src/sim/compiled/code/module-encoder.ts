import { Bytes } from "../../cpu/jit/wasm/bytes";
import { encodeName, ModuleBytes, Section } from "../../cpu/jit/wasm/module";
import { Op } from "../../cpu/jit/wasm/opcodes";
import type { Manifest } from "../manifest";
import { MOST_PAGES } from "../state/heap";
import { FunctionEncoder } from "./function-encoder";
import type { FunctionNumbers } from "./function-encoder";
import type { Routine } from "./tree";

const enum External {
  Function,
  Table,
  Memory,
}

const FUNCTION_TYPE = 0x60;
const ANY_TABLE_OF_FUNCTIONS = [External.Table, 0x70, 0, 0];
const SHARED_AND_BOUNDED = 3;
const FUNCTION_NAMES = 1;

const named = (...names: string[]): Bytes => new Bytes().append(names.flatMap(encodeName));

/** Gathers routines into a module that imports the heap, the table and callouts, and fills the table from `firstEntry` on. */
export class ModuleEncoder implements FunctionNumbers {
  private readonly routines: Pick<Routine, "name" | "signature">[] = [];
  private readonly functions: FunctionEncoder[] = [];

  constructor(
    private readonly manifest: Pick<Manifest, "signatures" | "calloutSignatures">,
    private readonly firstEntry: number,
  ) {}

  get count(): number {
    return this.routines.length;
  }

  /** The callouts are numbered first. */
  ofRoutine(routine: number): number {
    return this.manifest.calloutSignatures.length + routine;
  }

  add(routine: Routine): void {
    this.routines.push({ name: routine.name, signature: routine.signature });
    this.functions.push(new FunctionEncoder(routine, this.manifest.signatures[routine.signature].params.length, this));
  }

  encode(): Uint8Array<ArrayBuffer> {
    const { routines, functions, firstEntry } = this;
    const { signatures, calloutSignatures } = this.manifest;
    const numbered = (routine: number): Bytes => new Bytes().unsigned(this.ofRoutine(routine));
    const types = signatures.map(({ params, result }) =>
      new Bytes()
        .byte(FUNCTION_TYPE)
        .sized(params)
        .sized(result === null ? [] : [result]),
    );
    const imports = [
      named("engine", "memory").append([External.Memory, SHARED_AND_BOUNDED, 1]).unsigned(MOST_PAGES),
      named("engine", "table").append(ANY_TABLE_OF_FUNCTIONS),
      ...calloutSignatures.map((signature, at) =>
        named("callouts", `${at}`).byte(External.Function).unsigned(signature),
      ),
    ];
    const entries = new Bytes()
      .byte(0)
      .i32(firstEntry)
      .byte(Op.End)
      .list(routines.map((_, at) => numbered(at)));
    const hints = functions.flatMap(({ hints }, at) => (hints.length === 0 ? [] : numbered(at).list(hints)));
    const names = new Bytes().list(routines.map(({ name }, at) => numbered(at).append(encodeName(name))));
    return new ModuleBytes()
      .section(Section.Type, types)
      .section(Section.Import, imports)
      .section(
        Section.Function,
        routines.map(({ signature }) => new Bytes().unsigned(signature)),
      )
      .section(Section.Element, [entries])
      .custom(named("metadata.code.branch_hint").list(hints))
      .section(
        Section.Code,
        functions.map(({ code }) => new Bytes().sized(code.content)),
      )
      .custom(named("name").byte(FUNCTION_NAMES).sized(names.content)).content;
  }
}
