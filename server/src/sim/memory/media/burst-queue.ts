import type { Bank } from "./banks";
import type { Burst } from "./burst";

/**
 * The bursts of one direction that wait for one medium, by age and by bank.
 * It also counts row hits, so that the scheduler can stop looking once it has seen them all.
 */
export class BurstQueue {
  oldest: Burst | null = null;
  /** Bursts that want the open row of their bank. */
  hits = 0;
  private newest: Burst | null = null;
  private readonly byBank: (Burst | null)[];
  private readonly hitsByBank: Int32Array;

  constructor(banks: number) {
    this.byBank = Array.from({ length: banks }, () => null);
    this.hitsByBank = new Int32Array(banks);
  }

  /** The start of a list, linked through `nextInBank`, in no particular order. */
  firstFor(bank: Bank): Burst | null {
    return this.byBank[bank.index];
  }

  hitsFor(bank: Bank): number {
    return this.hitsByBank[bank.index];
  }

  add(burst: Burst): void {
    burst.older = this.newest;
    burst.newer = null;
    if (this.newest === null) this.oldest = burst;
    else this.newest.newer = burst;
    this.newest = burst;
    const { index, openRow } = burst.bank;
    burst.nextInBank = this.byBank[index];
    this.byBank[index] = burst;
    if (burst.row === openRow) {
      this.hitsByBank[index]++;
      this.hits++;
    }
  }

  remove(burst: Burst): void {
    const { older, newer } = burst;
    if (older === null) this.oldest = newer;
    else older.newer = newer;
    if (newer === null) this.newest = older;
    else newer.older = older;
    const { index, openRow } = burst.bank;
    let previous = this.byBank[index]!;
    if (previous === burst) {
      this.byBank[index] = burst.nextInBank;
    } else {
      while (previous.nextInBank !== burst) previous = previous.nextInBank!;
      previous.nextInBank = burst.nextInBank;
    }
    if (burst.row === openRow) {
      this.hitsByBank[index]--;
      this.hits--;
    }
  }

  /** Call it whenever a bank's open row has changed. */
  recountHits(bank: Bank): void {
    const { index, openRow } = bank;
    let hits = 0;
    if (openRow >= 0) {
      for (let burst = this.byBank[index]; burst !== null; burst = burst.nextInBank) if (burst.row === openRow) hits++;
    }
    this.hits += hits - this.hitsByBank[index];
    this.hitsByBank[index] = hits;
  }
}
