import { instantiate } from "../../../sim/wasm/module";
import type { WasmFunction } from "../../../sim/wasm/module";
import type { BlockFill, RecordField } from "../block-fill";
import type { ByteWindow } from "../byte-window";
import type { DecoderProgress } from "../decoder";
import { CARRIAGE_RETURN } from "../line-scanner";
import { LONGEST_RECORD, ProgramWriter } from "./program";
import type { ScanProgram } from "./program";
import { SLICE_SIZE, ScanWorkspace } from "./workspace";

/** V8 copies to a shared memory by words only if both sides are aligned alike. */
const WORD_SIZE = 8;

/** A compiled program. */
export class Scanner {
  private readonly scan: WasmFunction;
  private readonly fields: readonly RecordField[];

  constructor(
    program: ScanProgram,
    private readonly workspace: ScanWorkspace,
  ) {
    const writer = new ProgramWriter(workspace);
    [this.scan] = instantiate([program.write(writer)], workspace.memory);
    this.fields = [...writer.fields];
  }

  /** Takes the regular records that end by `limit`, up to the first other one or until the count passes `mostCount`. */
  read(
    window: Pick<ByteWindow, "bytes" | "start">,
    limit: number,
    block: BlockFill,
    mostCount: number,
    progress: DecoderProgress,
  ): void {
    const { input, inputEnd, count, records, place, pc, output } = this.workspace;
    const { bytes } = window;
    this.workspace.mostCount[0] = mostCount;
    count[0] = block.count;
    records[0] = 0;
    place[0] = progress.place;
    pc[0] = progress.pc;
    for (let goesOn = true; goesOn;) {
      const from = window.start & -WORD_SIZE;
      let to = Math.min(limit, from + SLICE_SIZE);
      // A line end of two bytes must not be split, nor completed by what an earlier slice left.
      if (to < limit && bytes[to - 1] === CARRIAGE_RETURN) to--;
      input.set(bytes.subarray(from, to));
      input[to - from] = 0;
      inputEnd[0] = to - from;
      window.start = from + this.scan(window.start - from);
      goesOn = to < limit && to - window.start < LONGEST_RECORD && count[0] <= mostCount;
    }
    for (const field of this.fields) block[field].set(output[field].subarray(block.count, count[0]), block.count);
    block.count = count[0];
    progress.records += records[0];
    progress.place = place[0];
    progress.pc = pc[0];
  }
}

let workspace: ScanWorkspace | undefined;
const compiled = new Map<string, Scanner | null>();

/** Null where the host has no WebAssembly, no vector instructions, or too little address space for a memory. */
export function compiledScanner(program: ScanProgram): Scanner | null {
  if (!compiled.has(program.key)) compiled.set(program.key, compile(program));
  return compiled.get(program.key) ?? null;
}

function compile(program: ScanProgram): Scanner | null {
  if (typeof WebAssembly === "undefined") return null;
  try {
    return new Scanner(program, (workspace ??= new ScanWorkspace()));
  } catch (error) {
    if (error instanceof RangeError || error instanceof WebAssembly.CompileError) return null;
    throw error;
  }
}
