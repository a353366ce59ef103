/** Pages `first` up to but excluding `end`. */
export interface PageRun {
  first: number;
  end: number;
}

/** The physical pages that no process holds. Which page a request gets decides cache sets and DRAM rows. */
export class PagePool {
  /** In rising order, none touching another. */
  private runs: PageRun[] = [];

  constructor(readonly extent: PageRun) {
    this.reset([]);
  }

  /** The lowest page of the shortest free run, so that returned pages are reused first. -1 if none is left. */
  take(): number {
    let best: PageRun | undefined;
    for (const run of this.runs) if (best === undefined || run.end - run.first <= best.end - best.first) best = run;
    if (best === undefined) return -1;
    if (best.first + 1 === best.end) this.runs.splice(this.runs.indexOf(best), 1);
    return best.first++;
  }

  give(page: number): void {
    const { runs } = this;
    let index = runs.findIndex((run) => run.first > page);
    if (index < 0) index = runs.length;
    const joinsBelow = runs[index - 1]?.end === page;
    const joinsAbove = runs[index]?.first === page + 1;
    if (joinsBelow) runs[index - 1].end = joinsAbove ? runs.splice(index, 1)[0].end : page + 1;
    else if (joinsAbove) runs[index].first = page;
    else runs.splice(index, 0, { first: page, end: page + 1 });
  }

  /** The runs that are not free. */
  get taken(): PageRun[] {
    return complement(this.extent, this.runs);
  }

  /** Makes everything free but these runs, which are in rising order and inside the extent. */
  reset(taken: readonly PageRun[]): void {
    this.runs = complement(this.extent, taken);
  }
}

function complement(extent: PageRun, runs: readonly PageRun[]): PageRun[] {
  const gaps = [...runs, { first: extent.end }].map(({ first }, index) => ({
    first: runs[index - 1]?.end ?? extent.first,
    end: first,
  }));
  return gaps.filter(({ first, end }) => first < end);
}
