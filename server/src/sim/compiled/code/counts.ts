import type { Manifest } from "../manifest";
import type { Heap } from "../state/heap";
import type { Routine } from "./routine";

/** A call is hot if it is made once in so many calls of any routine. */
const HOT = 100_000;
/** A block is left to the general code unless it runs once in so many. */
const COLD = 500_000;

/** How far a run had come, in events and in calls of the general code. */
interface Mark {
  readonly events: number;
  readonly calls: number;
}

/**
 * How often each block runs in each context, in a stretch as long as that before the first fitting. After that the general
 * code counts only what the fitted code leaves to it, so its later counts are scaled to such a stretch and added.
 */
export class Counts {
  /** Of all routines. */
  calls = 0;
  /** By the address of a routine's counters. Those that a fitting has asked for are up to date. */
  private readonly blocks = new Map<number, number[]>();
  private readonly upToDate = new Set<number>();
  /** What a count since the fitting before is multiplied by. */
  scale = 1;
  /** In events. 0 before the first fitting. */
  private stretch = 0;
  /** At the latest fitting, and then two that give the recent rate of calls. */
  private marks: readonly Mark[] = [];

  constructor(
    private readonly heap: Heap,
    private readonly manifest: Manifest,
  ) {}

  get hot(): number {
    return Math.max(1, this.calls / HOT);
  }

  /** The highest count that is cold. */
  get cold(): number {
    return Math.floor(this.calls / COLD);
  }

  /** Since the latest fitting began. */
  get newCalls(): number {
    return this.heap.word(this.manifest.callCounter) >>> 0;
  }

  of(context: number, { counters, blocks }: Routine): readonly number[] {
    const address = context + counters;
    let counts = this.blocks.get(address);
    if (counts === undefined) this.blocks.set(address, (counts = new Array<number>(blocks.length).fill(0)));
    if (this.upToDate.has(address)) return counts;
    this.upToDate.add(address);
    const { words } = this.heap;
    for (let at = 0, word = address >> 2; at < counts.length; at++, word++) {
      counts[at] += Math.round(this.scale * (words[word] >>> 0));
      words[word] = 0;
    }
    return counts;
  }

  /** After each batch of events. */
  noteAge(): void {
    const { marks } = this;
    if (marks.length > 0 && this.heap.age - marks[2].events >= this.stretch)
      this.marks = [marks[0], marks[2], this.mark];
  }

  /** At the start of a fitting. */
  takeIn(): void {
    const { newCalls } = this;
    // A phase that has only just begun counts by its present rate, and not by its share of the past.
    const rates = this.marks.slice(0, 2).map(({ events, calls }) => (newCalls - calls) / (this.heap.age - events) || 0);
    if (rates.length > 0) this.scale = Math.min(1, (Math.max(...rates) * this.stretch) / newCalls) || 0;
    this.calls += this.scale * newCalls;
    this.stretch ||= Math.max(1, this.heap.age);
    this.heap.setWord(this.manifest.callCounter, 0);
    this.upToDate.clear();
    this.marks = [this.mark, this.mark, this.mark];
  }

  private get mark(): Mark {
    return { events: this.heap.age, calls: this.newCalls };
  }
}
