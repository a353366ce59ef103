/**
 * The loop, itself in WebAssembly, that goes from region to region.
 *
 * A region takes its fuel: the steps left, above a count of the instructions done, so that one addition charges a
 * block to both. It returns what is left, below the number of a side exit, or of 0 to go on at `Place.Pc`.
 */
import { assemble } from "./templates";
import { instantiate } from "../../wasm/module";
import type { WasmFunction } from "../../wasm/module";
import { ValueType } from "../../wasm/opcodes";
import { JUMP_ENTRIES, JUMP_ENTRY_BYTES, Offset } from "./workspace";
import type { CoreWorkspace } from "./workspace";

export const COUNT_BITS = 21;
export const FUEL_BITS = 42;
/** Returning this often also lets V8 swap in the optimised code that it has compiled meanwhile. */
export const MAX_STEPS = 1 << 17;

/** An entry of the jump table holds the PC plus one, so that zeros match nothing, and then the region's number. */
const REGION_IN_ENTRY = 8;

export class Dispatcher {
  /** Takes steps and returns those left. It also fills `Place.Instructions` and `Place.Exit`. */
  readonly run: WasmFunction;
  private readonly regions = new WebAssembly.Table({ element: "anyfunc", initial: 256 });

  constructor(private readonly workspace: CoreWorkspace) {
    const { base, memory } = workspace;
    const text = `
      steps i64.extend_i32_u ${COUNT_BITS}L i64.shl =fuel
      block loop
        ${base + Offset.Pc} i64.load =pc
        pc i32.wrap_i64 ${2 * (JUMP_ENTRIES - 1)} i32.and ${JUMP_ENTRY_BYTES / 2} i32.mul ${base + Offset.Jumps} i32.add =entry
        entry i64.load pc 1L i64.add i64.ne br_if:1
        fuel entry ${REGION_IN_ENTRY} i32.add i32.load call_indirect =fuel
        fuel ${2 ** (FUEL_BITS - 1)}L i64.lt_u br_if:0
      end end
      ${base + Offset.Exit} fuel ${2 ** (FUEL_BITS - 1)}L i64.add ${FUEL_BITS}L i64.shr_u i64.store32
      fuel ${64 - FUEL_BITS}L i64.shl ${64 - FUEL_BITS}L i64.shr_s =fuel
      ${base + Offset.Instructions} fuel i32.wrap_i64 ${2 ** COUNT_BITS - 1} i32.and i32.store
      fuel ${COUNT_BITS}L i64.shr_s i32.wrap_i64`;
    const [body] = assemble(text, ["steps", "entry", "fuel", "pc"]) as Uint8Array[];
    const locals = [ValueType.I32, ValueType.I64, ValueType.I64];
    [this.run] = instantiate([{ type: ValueType.I32, locals, body }], memory.arena, this.regions);
  }

  define(region: number, code: WasmFunction): void {
    if (region >= this.regions.length) this.regions.grow(this.regions.length);
    this.regions.set(region, code);
  }

  /** Makes jumps to `pc` go to a region, until another address takes the same entry. */
  link(pc: number, region: number): void {
    this.workspace.setWide(entryFor(pc), pc + 1);
    this.workspace.set(entryFor(pc) + REGION_IN_ENTRY, region);
  }

  unlink(pc: number): void {
    this.workspace.setWide(entryFor(pc), 0);
  }
}

function entryFor(pc: number): number {
  return Offset.Jumps + ((pc >> 1) & (JUMP_ENTRIES - 1)) * JUMP_ENTRY_BYTES;
}
