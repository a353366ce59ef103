import type { DebugProtocol } from "@vscode/debugprotocol";
import type { DebugRun } from "../debug/debug-run";
import type { BreakpointSpec, BreakpointStatus, BreakpointTarget, StopFilter } from "../debug/messages";
import { FILTERS } from "./capabilities";

export type Wish = BreakpointTarget & Pick<BreakpointSpec, "condition" | "hitCondition" | "logMessage">;

function toBreakpoint({ id, problem }: BreakpointStatus): DebugProtocol.Breakpoint {
  return problem === undefined ? { id, verified: true } : { id, verified: false, reason: "failed", message: problem };
}

/** The client's breakpoints. They may be set before there is a run, and they outlast a restart. */
export class BreakpointBook {
  private readonly groups = new Map<string, Map<string, BreakpointSpec>>();
  private filters = FILTERS.filter((each) => each.default).map(({ filter }) => filter);
  private lastId = 0;

  async set(run: DebugRun | undefined, group: string, wishes: Wish[]): Promise<DebugProtocol.Breakpoint[]> {
    const earlier = this.groups.get(group);
    const specs = wishes.map((wish) => earlier?.get(JSON.stringify(wish)) ?? { ...wish, id: ++this.lastId });
    this.groups.set(group, new Map(specs.map((spec, index) => [JSON.stringify(wishes[index]), spec])));
    const statuses = await run?.call("setBreakpoints", group, specs).catch(() => undefined);
    const message = "No system is being debugged.";
    return statuses?.map(toBreakpoint) ?? specs.map(({ id }) => ({ id, verified: false, reason: "pending", message }));
  }

  async setFilters(run: DebugRun | undefined, names: string[]): Promise<DebugProtocol.Breakpoint[]> {
    const isKnown = (name: string): name is StopFilter => FILTERS.some(({ filter }) => filter === name);
    this.filters = names.filter(isKnown);
    await run?.call("setFilters", this.filters).catch(() => undefined);
    return names.map((name) => ({ verified: isKnown(name) }));
  }

  /** Gives them all to a new run, and returns what it makes of them. */
  async applyTo(run: DebugRun): Promise<DebugProtocol.Breakpoint[]> {
    const groups = [...this.groups].map(([group, specs]) => run.call("setBreakpoints", group, [...specs.values()]));
    const [statuses] = await Promise.all([Promise.all(groups), run.call("setFilters", this.filters)]);
    return statuses.flat().map(toBreakpoint);
  }
}
