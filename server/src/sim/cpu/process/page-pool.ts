/** Pages `first` up to but excluding `end`. */
export interface PageRun {
  first: number;
  end: number;
}

/** The physical pages that no process holds. Which page a request gets decides cache sets and DRAM rows. */
export class PagePool {
  /** The free runs, none touching another, by each of their bounds. */
  private readonly byFirst = new Map<number, PageRun>();
  private readonly byEnd = new Map<number, PageRun>();
  /** The same runs, with the next to be used last. Sorted when needed, since pages come back in bursts. */
  private queue: PageRun[] | null = null;

  constructor(readonly extent: PageRun) {
    this.reset([]);
  }

  /** The lowest page of the shortest free run, so that returned pages are reused first. -1 if none is left. */
  take(): number {
    this.queue ??= [...this.byFirst.values()].sort((a, b) => b.end - b.first - (a.end - a.first) || a.first - b.first);
    const run = this.queue.pop();
    if (run === undefined) return -1;
    this.remove(run);
    if (run.first + 1 < run.end) this.queue.push(this.add({ first: run.first + 1, end: run.end }));
    return run.first;
  }

  give(page: number): void {
    const [below, above] = [this.byEnd.get(page), this.byFirst.get(page + 1)];
    for (const run of [below, above]) if (run !== undefined) this.remove(run);
    this.add({ first: below?.first ?? page, end: above?.end ?? page + 1 });
    this.queue = null;
  }

  /** The runs that are not free, in rising order. */
  get taken(): PageRun[] {
    return complement(
      this.extent,
      [...this.byFirst.values()].sort((a, b) => a.first - b.first),
    );
  }

  /** Makes everything free but these runs, which are in rising order and inside the extent. */
  reset(taken: readonly PageRun[]): void {
    for (const run of this.byFirst.values()) this.remove(run);
    for (const run of complement(this.extent, taken)) this.add(run);
    this.queue = null;
  }

  private add(run: PageRun): PageRun {
    this.byFirst.set(run.first, run);
    this.byEnd.set(run.end, run);
    return run;
  }

  private remove({ first, end }: PageRun): void {
    this.byFirst.delete(first);
    this.byEnd.delete(end);
  }
}

function complement(extent: PageRun, runs: readonly PageRun[]): PageRun[] {
  const gaps = [...runs, { first: extent.end }].map(({ first }, index) => ({
    first: runs[index - 1]?.end ?? extent.first,
    end: first,
  }));
  return gaps.filter(({ first, end }) => first < end);
}
