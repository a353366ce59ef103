import { ValueType } from "../../../sim/wasm/opcodes";
import type { Vocabulary } from "../line-scanner";
import { i32, i64 } from "./expressions";
import type { Expression, Local } from "./expressions";
import type { LineFields } from "./line-fields";
import type { ProgramWriter } from "./program";

const SLOT_BITS = 7;
/** An entry is a word's key in eight bytes, then its meaning. */
const ENTRY_BITS = 4;
const MEANING = 8;
const MIXER = 0x9e3779b97f4a7c15n;

/** Writes the code that finds the present field's meaning, if it is in capitals, in small letters or capitalised. */
export function lookUpWord(
  writer: ProgramWriter,
  fields: LineFields,
  vocabulary: Vocabulary,
  meaning: Local,
): Expression {
  const meanings = new Map<bigint, number>();
  for (const [word, value] of Object.entries(vocabulary.meanings))
    for (const spelling of [word, word.toLowerCase(), word[0] + word.slice(1).toLowerCase()])
      meanings.set(keyOf(spelling), value);
  const multiplier = perfectMultiplier([...meanings.keys()]);
  const entries = Buffer.alloc(2 ** (SLOT_BITS + ENTRY_BITS));
  for (const [key, value] of meanings) {
    const at = slotOf(key, multiplier) << ENTRY_BITS;
    entries.writeBigUInt64LE(key, at);
    entries[at + MEANING] = value;
  }
  const table = writer.workspace.constant(entries);
  const [key, entry] = [writer.local(ValueType.I64), writer.local(ValueType.I32)];
  return [
    fields.word(key),
    entry.set(i32.shiftLeft(i32.wrap(i64.shiftRight(i64.mul(key, multiplier), BigInt(64 - SLOT_BITS))), ENTRY_BITS)),
    writer.stopIf(i64.unequal(i64.load(table, entry), key)),
    meaning.set(i32.load8(table + MEANING, entry)),
  ];
}

/** As `LineFields.word` gives it. */
function keyOf(word: string): bigint {
  return Buffer.from(word).reduceRight((key, byte) => (key << 8n) | BigInt(byte ^ 0x20), 0n);
}

function slotOf(key: bigint, multiplier: bigint): number {
  return Number(BigInt.asUintN(64, key * multiplier) >> BigInt(64 - SLOT_BITS));
}

/** One that gives every key a slot of its own. */
function perfectMultiplier(keys: readonly bigint[]): bigint {
  for (let multiplier = MIXER; ; multiplier = BigInt.asUintN(64, multiplier * MIXER))
    if (new Set(keys.map((key) => slotOf(key, multiplier))).size === keys.length) return multiplier;
}
