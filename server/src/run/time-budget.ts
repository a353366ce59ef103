/** Holds a repeated chore to a share of the host's time, however fast the host or dear the chore. */
export class TimeBudget {
  private costs = [0, 0, 0];

  constructor(private readonly share: number) {}

  /** Notes how long one turn took, and gives the least wait before the next. */
  waitAfter(cost: number): number {
    this.costs = [this.costs[1], this.costs[2], cost];
    // The middle of the last three leaves out cold code, a collection or another process's turn.
    return this.costs.toSorted((a, b) => a - b)[1] / this.share;
  }
}
