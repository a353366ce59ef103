import { NO_ROW } from "./banks";
import type { Bank } from "./banks";
import { burstsFrom } from "./burst";
import type { Burst } from "./burst";

const ROW_FILTER_BITS = 11;

/** The bursts of one direction that wait for one bank, oldest first. */
export class BankQueue {
  first: Burst | null = null;
  last: Burst | null = null;
  length = 0;
  /** Those that want the open row. */
  hits = 0;
  /** Its index in `BurstQueue.atOpenBanks`, or -1. */
  place = -1;

  constructor(readonly bank: Bank) {}

  /** The oldest burst that wants the open row, or else the oldest that does not. */
  oldest(isHit: boolean): Burst | null {
    if (this.hits === (isHit ? 0 : this.length)) return null;
    let burst = this.first!;
    if (this.hits > 0) while ((burst.row === this.bank.openRow) !== isHit) burst = burst.nextInBank!;
    return burst;
  }
}

class RankQueue {
  oldest: Burst | null = null;
  newest: Burst | null = null;
}

/** The bursts of one direction that wait for one medium, indexed so that a scheduler looks at only a few of them. */
export class BurstQueue {
  length = 0;
  /** Each rank's bursts, linked by age. */
  readonly byRank: readonly RankQueue[];
  /** The first `openBankCount` are the banks that have both an open row and waiting bursts, in no order. */
  readonly atOpenBanks: BankQueue[];
  openBankCount = 0;
  private readonly byBank: readonly BankQueue[];
  /** Waiting bursts by a hash of bank and row. A zero saves searching a bank for a row. */
  private readonly rowFilter = new Int32Array(1 << ROW_FILTER_BITS);

  constructor(banks: readonly Bank[], ranks: number) {
    this.byRank = Array.from({ length: ranks }, () => new RankQueue());
    this.byBank = banks.map((bank) => new BankQueue(bank));
    this.atOpenBanks = [...this.byBank];
  }

  at(bank: Bank): BankQueue {
    return this.byBank[bank.index];
  }

  /** A list, linked through `nextInBank`, that has every burst for this row, and maybe others. */
  candidatesFor(bank: Bank, row: number): Burst | null {
    return this.rowFilter[rowHash(bank, row)] === 0 ? null : this.byBank[bank.index].first;
  }

  add(burst: Burst): void {
    const { bank, row } = burst;
    const rank = this.byRank[bank.rank];
    this.length++;
    burst.older = rank.newest;
    burst.newer = burst.nextInBank = null;
    if (rank.newest === null) rank.oldest = burst;
    else rank.newest.newer = burst;
    rank.newest = burst;
    const queue = this.byBank[bank.index];
    if (queue.last === null) queue.first = burst;
    else queue.last.nextInBank = burst;
    queue.last = burst;
    queue.length++;
    this.rowFilter[rowHash(bank, row)]++;
    if (row === bank.openRow) queue.hits++;
    this.relist(queue);
  }

  remove(burst: Burst): void {
    const { older, newer, bank, row } = burst;
    const rank = this.byRank[bank.rank];
    this.length--;
    if (older === null) rank.oldest = newer;
    else older.newer = newer;
    if (newer === null) rank.newest = older;
    else newer.older = older;
    const queue = this.byBank[bank.index];
    let previous: Burst | null = null;
    for (let other = queue.first!; other !== burst; other = other.nextInBank!) previous = other;
    if (previous === null) queue.first = burst.nextInBank;
    else previous.nextInBank = burst.nextInBank;
    if (queue.last === burst) queue.last = previous;
    queue.length--;
    this.rowFilter[rowHash(bank, row)]--;
    if (row === bank.openRow) queue.hits--;
    this.relist(queue);
  }

  /** Rank by rank. */
  toArray(): Burst[] {
    return this.byRank.flatMap(({ oldest }) => burstsFrom(oldest));
  }

  countFor(bank: Bank, row: number): number {
    let count = 0;
    for (let burst = this.candidatesFor(bank, row); burst !== null; burst = burst.nextInBank) {
      if (burst.row === row) count++;
    }
    return count;
  }

  /** Call it whenever a bank's open row has changed. */
  rowChanged(bank: Bank): void {
    const queue = this.byBank[bank.index];
    queue.hits = bank.openRow === NO_ROW ? 0 : this.countFor(bank, bank.openRow);
    this.relist(queue);
  }

  private relist(queue: BankQueue): void {
    const belongs = queue.bank.openRow !== NO_ROW && queue.length > 0;
    if (belongs === queue.place >= 0) return;
    if (belongs) {
      queue.place = this.openBankCount++;
      this.atOpenBanks[queue.place] = queue;
    } else {
      const moved = this.atOpenBanks[--this.openBankCount];
      this.atOpenBanks[queue.place] = moved;
      moved.place = queue.place;
      queue.place = -1;
    }
  }
}

function rowHash(bank: Bank, row: number): number {
  return Math.imul((row << 10) + bank.index, 0x9e3779b1) >>> (32 - ROW_FILTER_BITS);
}
