import type { Tick } from "../../kernel/events";
import type { Int32 } from "../../kernel/numbers";
import type { Random } from "../../kernel/random";
import { Cmd } from "../../ports/commands";
import { requestsPerRun } from "./plan";
import type { DramTraffic, HotSetTraffic, RandomTraffic, StridedTraffic, SyntheticTraffic, ZipfTraffic } from "./plan";

/** Where a pattern writes the request that it makes. */
export class Draft {
  cmd: Cmd = Cmd.ReadReq;
  address = NaN;
  size: Int32 = 0;
  flags = 0;
}

/** What one state sends, and when. By itself it sends nothing. */
export class Pattern {
  /** How much of what it has to send it has made, from 0 to 1. */
  get fraction(): number {
    return 0;
  }

  enter(_now: Tick): void {}

  leave(): void {}

  /** When the next request is due, given how long the last was held back; Infinity if there is none. It may be overdue. */
  nextDue(_now: Tick, _delay: Tick): Tick {
    return Infinity;
  }

  make(_draft: Draft): void {}

  /** Where the request just made came from, for a message. */
  origin(): string | undefined {
    return undefined;
  }
}

/** Draws are made in gem5's order, so that the same seed gives the same requests. */
abstract class SyntheticPattern<Settings extends SyntheticTraffic> extends Pattern {
  private bytesMade = NaN;

  constructor(
    protected readonly settings: Settings,
    protected readonly random: Random,
    private readonly elastic: boolean,
  ) {
    super();
  }

  override get fraction(): number {
    return this.settings.dataLimit === 0 ? 0 : this.bytesMade / this.settings.dataLimit;
  }

  override enter(): void {
    this.bytesMade = 0;
  }

  override nextDue(now: Tick, delay: Tick): Tick {
    const { dataLimit, minPeriod, maxPeriod } = this.settings;
    if (dataLimit > 0 && this.bytesMade >= dataLimit) return Infinity;
    const period = this.random.draw(minPeriod, maxPeriod);
    return now + (this.elastic ? period : Math.max(0, period - delay));
  }

  override make(draft: Draft): void {
    draft.size = this.settings.blockSize;
    draft.flags = 0;
    this.bytesMade += draft.size;
    this.choose(draft);
  }

  /** Fills in command and address. */
  protected abstract choose(draft: Draft): void;

  protected drawCommand(): Cmd {
    const percent = this.settings.readPercent;
    if (percent === 100 || percent === 0) return percent === 0 ? Cmd.WriteReq : Cmd.ReadReq;
    return this.random.draw(0, 100) < percent ? Cmd.ReadReq : Cmd.WriteReq;
  }

  protected drawBlock(start: number, end: number): number {
    return this.blockAt(this.random.draw(start, end - 1));
  }

  protected blockAt(address: number): number {
    return Math.floor(address / this.settings.blockSize) * this.settings.blockSize;
  }
}

class StridedPattern extends SyntheticPattern<StridedTraffic> {
  private superblock = NaN;
  private within = 0;

  override enter(): void {
    super.enter();
    this.restart();
  }

  protected choose(draft: Draft): void {
    const settings = this.settings;
    draft.cmd = this.drawCommand();
    draft.address = this.superblock + this.within;
    this.within += settings.blockSize;
    if (this.within === settings.superblockSize) {
      this.superblock += settings.stride;
      this.within = 0;
    }
    if (this.superblock + this.within >= settings.end) this.restart();
  }

  private restart(): void {
    this.superblock = this.settings.start + this.settings.offset;
    this.within = 0;
  }
}

class RandomPattern extends SyntheticPattern<RandomTraffic> {
  protected choose(draft: Draft): void {
    draft.cmd = this.drawCommand();
    draft.address = this.drawBlock(this.settings.start, this.settings.end);
  }
}

class HotSetPattern extends SyntheticPattern<HotSetTraffic> {
  protected choose(draft: Draft): void {
    const { start, end, hotSize, hotPercent } = this.settings;
    draft.cmd = this.drawCommand();
    const isHot = 100 * this.random.fraction() < hotPercent;
    draft.address = isHot ? this.drawBlock(start, start + hotSize) : this.drawBlock(start + hotSize, end);
  }
}

/** Inverts the continuous power law, which needs no table however large the range. */
class ZipfPattern extends SyntheticPattern<ZipfTraffic> {
  private readonly blocks = Math.ceil((this.settings.end - this.settings.start) / this.settings.blockSize);
  private readonly power = 1 - this.settings.exponent;
  private readonly area = this.power === 0 ? Math.log(this.blocks + 1) : (this.blocks + 1) ** this.power - 1;

  protected choose(draft: Draft): void {
    draft.cmd = this.drawCommand();
    const area = this.random.fraction() * this.area;
    const rank = Math.floor(this.power === 0 ? Math.exp(area) : (area + 1) ** (1 / this.power));
    draft.address = this.blockAt(this.settings.start + (Math.min(rank, this.blocks) - 1) * this.settings.blockSize);
  }
}

/** The values that a bit field can take, if it is as wide as `count` needs when rounded down to a power of two. */
const fieldSpan = (count: number): number => 2 ** Math.floor(Math.log2(count));

class DramPattern extends SyntheticPattern<DramTraffic> {
  private readonly runLength = requestsPerRun(this.settings);
  private readonly columns = Math.floor(this.settings.pageSize / this.settings.blockSize);
  private readonly bankSpan = fieldSpan(this.settings.banks);
  private readonly rankSpan = fieldSpan(this.settings.ranks);
  private readonly columnSpan = fieldSpan(this.columns);
  private readonly columnsAreHigh = this.settings.mapping === "RoCoRaBaCh";
  private readonly bankStep = this.settings.blockSize * (this.columnsAreHigh ? 1 : this.columnSpan);
  private readonly columnStep = this.settings.blockSize * (this.columnsAreHigh ? this.bankSpan * this.rankSpan : 1);
  private readonly rowStep = this.settings.blockSize * this.columnSpan * this.bankSpan * this.rankSpan;
  private leftInRun = 0;
  private runsBegun = 0;
  private cmd: Cmd = Cmd.ReadReq;
  private address = NaN;

  protected choose(draft: Draft): void {
    if (this.leftInRun > 0) this.address += this.columnStep;
    else if (this.settings.rotates) this.beginNextRun();
    else this.beginRandomRun();
    this.leftInRun--;
    draft.cmd = this.cmd;
    draft.address = this.address;
  }

  private beginRandomRun(): void {
    this.cmd = this.drawCommand();
    const bank = this.random.draw(0, this.settings.banksUsed - 1);
    this.beginRun(bank, this.random.draw(0, this.settings.ranks - 1));
  }

  private beginNextRun(): void {
    const { banksUsed, ranks, readPercent } = this.settings;
    const sweepsPerRank = readPercent === 50 ? 2 : 1;
    const sweep = Math.floor(this.runsBegun / banksUsed);
    const reads = readPercent === 50 ? (sweep & 1) === 1 : readPercent === 100;
    this.cmd = reads ? Cmd.ReadReq : Cmd.WriteReq;
    this.beginRun(this.runsBegun - sweep * banksUsed, Math.floor(sweep / sweepsPerRank));
    if (++this.runsBegun === banksUsed * sweepsPerRank * ranks) this.runsBegun = 0;
  }

  private beginRun(bank: number, rank: number): void {
    const row = Math.floor(this.drawBlock(this.settings.start, this.settings.end) / this.rowStep);
    const column = this.random.draw(0, this.columns - this.runLength) & (this.columnSpan - 1);
    const bankAndRank = (bank & (this.bankSpan - 1)) + (rank & (this.rankSpan - 1)) * this.bankSpan;
    this.address = row * this.rowStep + bankAndRank * this.bankStep + column * this.columnStep;
    this.leftInRun = this.runLength;
  }
}

export function syntheticPattern(traffic: SyntheticTraffic, random: Random, elastic: boolean): Pattern {
  switch (traffic.kind) {
    case "strided":
      return new StridedPattern(traffic, random, elastic);
    case "random":
      return new RandomPattern(traffic, random, elastic);
    case "hot-set":
      return new HotSetPattern(traffic, random, elastic);
    case "zipf":
      return new ZipfPattern(traffic, random, elastic);
    case "dram":
      return new DramPattern(traffic, random, elastic);
  }
}
