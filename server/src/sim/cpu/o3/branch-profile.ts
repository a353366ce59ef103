import { formatAddress } from "../../declare/units";
import type { BaseCPU } from "../base-cpu";
import type { SymbolTable } from "../process/symbols";
import { statsUnder } from "./o3-stats";
import type { O3Stats, StatsUnder } from "./o3-stats";

const BRANCHES_SHOWN = 10;

/**
 * Counts committed mispredictions by branch and by function.
 * @interpreted
 */
export class BranchProfile {
  private readonly byBranch = new Map<number, number>();
  /** The branches with the highest counts, highest first. */
  private readonly worst: number[] = [];
  /** Those of the program that the core ran first, since a statistic keeps its labels. */
  private symbols: SymbolTable | null = null;
  private readonly stats: StatsUnder<"mispredicted">;

  constructor(
    private readonly core: BaseCPU,
    stats: O3Stats,
  ) {
    this.stats = statsUnder(stats, "mispredicted");
  }

  count(pc: number): void {
    const { byBranch, worst } = this;
    const { byFunction } = this.stats;
    if (this.symbols === null) {
      this.symbols = this.core.thread.process.symbols;
      byFunction.resize(this.symbols.labels);
    }
    const isSameProgram = this.symbols === this.core.thread.process.symbols;
    byFunction.values[isSameProgram ? this.symbols.labelIndexAt(pc) : byFunction.values.length - 1]++;
    const count = (byBranch.get(pc) ?? 0) + 1;
    byBranch.set(pc, count);
    if (worst.length === BRANCHES_SHOWN && count <= byBranch.get(worst[BRANCHES_SHOWN - 1])!) return;
    let place = worst.indexOf(pc);
    if (place < 0) place = Math.min(worst.length, BRANCHES_SHOWN - 1);
    for (; place > 0 && byBranch.get(worst[place - 1])! < count; place--) worst[place] = worst[place - 1];
    worst[place] = pc;
  }

  update(): void {
    const { worstBranches } = this.stats;
    worstBranches.resize(this.worst.map((pc) => this.label(pc)));
    worstBranches.values.set(this.worst.map((pc) => this.byBranch.get(pc)!));
  }

  reset(): void {
    this.byBranch.clear();
    this.worst.length = 0;
  }

  private label(pc: number): string {
    const { symbols } = this.core.thread.process;
    const home = symbols.functionAt(pc);
    return home === undefined
      ? formatAddress(pc)
      : `${symbols.labels[symbols.labelIndexAt(pc)]}+${formatAddress(pc - home.address)}`;
  }
}
