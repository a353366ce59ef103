import { Component } from "../../kernel/component";
import type { ComponentContext } from "../../kernel/component";
import type { Int } from "../../kernel/numbers";
import { valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import type { Branch } from "./branch";
import { TageHistory } from "./tage-history";
import { tageTablesSpec } from "./tage-spec";

const enum Note {
  /** The longest matching table and the next, or 0 for the base table. */
  Provider,
  Alternative,
  Findings,
  BaseIndex,
  /** Then, for each tagged table, the entry that was looked at and the tag that was sought. */
  Tables,
}

const enum Found {
  ProviderSaysTaken = 1,
  AlternativeSaysTaken = 2,
  ProviderWeak = 4,
  UsedAlternative = 8,
  Taken = 16,
}

const entryNote = (table: number): number => Note.Tables + 2 * (table - 1);
const tagNote = (table: number): number => entryNote(table) + 1;

function saturate(value: number, up: boolean, min: number, max: number): number {
  return up ? Math.min(value + 1, max) : Math.max(value - 1, min);
}

export class TageTables extends Component<typeof tageTablesSpec> {
  static readonly spec = tageTablesSpec;

  readonly history = new TageHistory(this.params, entryNote(this.params.nHistoryTables + 1));
  readonly noteCount = entryNote(this.params.nHistoryTables + 1) + this.history.noteCount;
  private readonly tableCount = this.params.nHistoryTables;
  private readonly shift = this.params.instShiftAmt;
  private readonly sharing = this.params.logRatioBiModalHystEntries;
  private readonly counterMax: Int = 2 ** (this.params.tagTableCounterBits - 1) - 1;
  private readonly usefulMax: Int = 2 ** this.params.tagTableUBits - 1;
  private readonly distrustMax: Int = 2 ** (this.params.useAltOnNaBits - 1) - 1;
  private readonly agingMask: Int = 2 ** this.params.logUResetPeriod - 1;
  private readonly baseHigh = new Uint8Array(2 ** this.params.logTagTableSizes[0]);
  private readonly baseLow = new Uint8Array(Math.max(1, this.baseHigh.length >> this.sharing)).fill(1);
  /** All tagged tables lie end to end in three arrays. */
  private readonly starts = new Int32Array(this.tableCount + 1);
  private readonly tags: Uint16Array;
  private readonly counters: Int8Array;
  private readonly useful: Uint8Array;
  /** At 0 or more, a weak provider gives way to the alternative. */
  private distrust = 0;
  private trainings = this.params.initialTCounterValue & this.agingMask;
  private readonly random = this.newRandom();

  constructor(context: ComponentContext) {
    super(context);
    let entries = 0;
    for (let table = 1; table <= this.tableCount; table++) {
      this.starts[table] = entries;
      entries += 2 ** this.params.logTagTableSizes[table];
    }
    this.tags = new Uint16Array(entries);
    this.counters = new Int8Array(entries);
    this.useful = new Uint8Array(entries);
    this.stats.longestMatchProvider.resize(this.tableCount + 1);
    this.stats.altMatchProvider.resize(this.tableCount + 1);
  }

  predict(branch: Branch): boolean {
    const { notes } = branch;
    const pc = (branch.pc >>> this.shift) | 0;
    let provider = 0;
    let alternative = 0;
    for (let table = 1; table <= this.tableCount; table++) {
      const entry = this.starts[table] + this.history.index(table, pc);
      const tag = this.history.tag(table, pc);
      notes[entryNote(table)] = entry;
      notes[tagNote(table)] = tag;
      if (this.tags[entry] !== tag) continue;
      alternative = provider;
      provider = table;
    }
    notes[Note.Provider] = provider;
    notes[Note.Alternative] = alternative;
    notes[Note.BaseIndex] = pc & (this.baseHigh.length - 1);
    const providerSays = this.saysTaken(notes, provider);
    const alternativeSays = this.saysTaken(notes, alternative);
    const counter = provider === 0 ? 1 : this.counters[notes[entryNote(provider)]];
    const weak = counter === 0 || counter === -1;
    const usesAlternative = weak && this.distrust >= 0;
    const taken = usesAlternative ? alternativeSays : providerSays;
    notes[Note.Findings] =
      (providerSays ? Found.ProviderSaysTaken : 0) |
      (alternativeSays ? Found.AlternativeSaysTaken : 0) |
      (weak ? Found.ProviderWeak : 0) |
      (usesAlternative ? Found.UsedAlternative : 0) |
      (taken ? Found.Taken : 0);
    return taken;
  }

  /** As in gem5, an unseen branch trains as a not-taken prediction made by the first base entry. */
  train(branch: Branch): void {
    const { notes, taken } = branch;
    // gem5 draws for every committed branch; doing the same keeps the two streams in step.
    const chance = this.random.draw(0, 2 ** 31 - 2);
    if (!branch.isConditional) return;
    if (branch.unseen) notes.fill(0, 0, Note.Tables);
    else this.count(notes, taken);
    const provider = notes[Note.Provider];
    const found = notes[Note.Findings];
    const isRight = ((found & Found.Taken) !== 0) === taken;
    const providerRight = ((found & Found.ProviderSaysTaken) !== 0) === taken;
    const alternativeRight = ((found & Found.AlternativeSaysTaken) !== 0) === taken;
    const weak = (found & Found.ProviderWeak) !== 0;
    if (weak && providerRight !== alternativeRight) {
      this.distrust = saturate(this.distrust, alternativeRight, ~this.distrustMax, this.distrustMax);
    }
    if (!isRight && provider < this.tableCount && !(weak && providerRight)) this.allocate(notes, taken, chance);
    this.trainings = (this.trainings + 1) & this.agingMask;
    if (this.trainings === 0) for (let entry = 0; entry < this.useful.length; entry++) this.useful[entry] >>= 1;
    this.teach(notes, provider, taken);
    if (provider === 0) return;
    const entry = notes[entryNote(provider)];
    if (this.useful[entry] === 0) this.teach(notes, notes[Note.Alternative], taken);
    if (isRight !== alternativeRight) this.useful[entry] = saturate(this.useful[entry], isRight, 0, this.usefulMax);
  }

  override inspect(): View[] {
    return [valueView("global history", this.history.toString()), valueView("trusts new entries", this.distrust < 0)];
  }

  private saysTaken(notes: Int32Array, table: number): boolean {
    return table === 0 ? this.baseHigh[notes[Note.BaseIndex]] === 1 : this.counters[notes[entryNote(table)]] >= 0;
  }

  private teach(notes: Int32Array, table: number, taken: boolean): void {
    if (table > 0) {
      const entry = notes[entryNote(table)];
      this.counters[entry] = saturate(this.counters[entry], taken, ~this.counterMax, this.counterMax);
      return;
    }
    const index = notes[Note.BaseIndex];
    const counter = saturate(2 * this.baseHigh[index] + this.baseLow[index >> this.sharing], taken, 0, 3);
    this.baseHigh[index] = counter >> 1;
    this.baseLow[index >> this.sharing] = counter & 1;
  }

  /** Claims entries in tables longer than the provider, starting one, two or three tables up by chance. */
  private allocate(notes: Int32Array, taken: boolean, chance: number): void {
    const { useful, tableCount } = this;
    const next = notes[Note.Provider] + 1;
    const first = Math.min(tableCount, next + (chance & 1) + ((chance & 3) === 3 ? 1 : 0));
    let anyFree = false;
    for (let table = next; table <= tableCount; table++) anyFree ||= useful[notes[entryNote(table)]] === 0;
    if (!anyFree) useful[notes[entryNote(first)]] = 0;
    for (let table = first, left = this.params.maxNumAlloc; table <= tableCount && left > 0; table++) {
      const entry = notes[entryNote(table)];
      if (useful[entry] !== 0) continue;
      this.tags[entry] = notes[tagNote(table)];
      this.counters[entry] = taken ? 0 : -1;
      left--;
    }
  }

  private count(notes: Int32Array, taken: boolean): void {
    const { stats } = this;
    const found = notes[Note.Findings];
    const isRight = ((found & Found.Taken) !== 0) === taken;
    const differed = ((found & Found.ProviderSaysTaken) === 0) !== ((found & Found.AlternativeSaysTaken) === 0);
    if (notes[Note.Provider] === 0) {
      (isRight ? stats.bimodalProviderCorrect : stats.bimodalProviderWrong).value++;
      return;
    }
    if ((found & Found.UsedAlternative) === 0) {
      (isRight ? stats.longestMatchProviderCorrect : stats.longestMatchProviderWrong).value++;
      if (!isRight && differed) stats.altMatchProviderWouldHaveHit.value++;
    } else {
      if (!isRight && differed) stats.longestMatchProviderWouldHaveHit.value++;
      if (notes[Note.Alternative] === 0) {
        (isRight ? stats.bimodalAltMatchProviderCorrect : stats.bimodalAltMatchProviderWrong).value++;
        return;
      }
      (isRight ? stats.altMatchProviderCorrect : stats.altMatchProviderWrong).value++;
    }
    stats.longestMatchProvider.values[notes[Note.Provider]]++;
    stats.altMatchProvider.values[notes[Note.Alternative]]++;
  }
}
