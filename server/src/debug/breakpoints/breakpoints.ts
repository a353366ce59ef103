import type { Component } from "../../sim/kernel/component";
import { InputError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import { compile, compileCondition } from "../expressions/compile";
import { Names } from "../expressions/names";
import { viewOfTerm } from "../expressions/term";
import { nameOf } from "../inspect/views";
import type { BreakpointSpec, BreakpointStatus, Cause, StopFilter } from "../messages";
import type { Ending } from "../navigator";
import { coresOf } from "../watch";
import type { Interest, Point } from "../watch";
import { functionTrigger, instructionTrigger } from "./code";
import { dataTrigger } from "./data";
import { sourceTrigger } from "./source";
import type { Trigger } from "./trigger";

/** What the user wrote on a breakpoint, compiled for one component. */
interface Script {
  holds?: () => boolean;
  message?: () => string;
}

interface Breakpoint {
  spec: BreakpointSpec;
  trigger: Trigger;
  scripts: Map<Component | undefined, Script>;
  stopsAt: (hits: number) => boolean;
  hits: number;
}

const FAILURE_FILTERS: readonly StopFilter[] = ["deadlock", "unserved-address", "data-mismatch"];

/** All that the user wants to stop for. */
export class Breakpoints {
  /** Null if the run need not be watched. */
  interest: Interest | null = null;
  private filters = new Set<StopFilter>();
  private readonly groups = new Map<string, Breakpoint[]>();
  private all: Breakpoint[] = [];
  private readonly names: Names;

  constructor(
    private readonly sim: Simulation,
    private readonly log: (line: string) => void,
  ) {
    this.names = new Names(sim);
  }

  /** One that is set again unchanged keeps its count of hits. */
  set(group: string, specs: readonly BreakpointSpec[]): BreakpointStatus[] {
    const earlier = new Map(this.groups.get(group)?.map((each) => [JSON.stringify(each.spec), each]));
    const made: Breakpoint[] = [];
    const statuses = specs.map((spec): BreakpointStatus => {
      try {
        made.push(earlier.get(JSON.stringify(spec)) ?? this.create(spec));
        return { id: spec.id };
      } catch (error) {
        if (error instanceof InputError) return { id: spec.id, problem: error.message };
        throw error;
      }
    });
    this.groups.set(group, made);
    this.refresh();
    return statuses;
  }

  setFilters(filters: readonly StopFilter[]): void {
    this.filters = new Set(filters);
    this.refresh();
  }

  /** Call it whenever the run has moved without `pass` or `test` seeing it. */
  rebase(): void {
    for (const { trigger } of this.all) trigger.rebase?.();
  }

  /** For a run going forwards: counts hits, prints log messages, and says why to stop, if at all. */
  pass(point: Point): Cause | undefined {
    return this.examine(point, true);
  }

  /** For a search backwards, in which nothing is counted or printed. */
  test(point: Point): Cause | undefined {
    return this.examine(point, false);
  }

  /** Why to stop at the run's end, if at all. A step never leaves the run. */
  causeOf({ reason, failure }: Ending, isStepping: boolean): Cause | undefined {
    const filter = failure ? (FAILURE_FILTERS.find((each) => each === failure.code) ?? "failure") : "end";
    if (!isStepping && !this.filters.has(filter)) return undefined;
    if (failure !== undefined) return { reason: "exception", filter, text: reason, origin: failure.origin };
    return { reason: isStepping ? "step" : "pause", text: `The run has ended: ${reason}.` };
  }

  private examine(point: Point, isPassing: boolean): Cause | undefined {
    let cause: Cause | undefined;
    for (const breakpoint of this.all) {
      const fired = breakpoint.trigger.fires(point);
      if (fired !== undefined && this.stops(breakpoint, point, isPassing))
        cause = { ...(cause ?? fired), breakpoints: [...(cause?.breakpoints ?? []), breakpoint.spec.id] };
    }
    if (cause !== undefined || point.what !== "blocked" || !this.filters.has("blocked")) return cause;
    const why = point.component.inspect().find(({ name }) => name === "blocked")?.value;
    return { reason: "exception", filter: "blocked", text: `${nameOf(point.component)} has blocked: ${why}` };
  }

  private stops(breakpoint: Breakpoint, point: Point, isPassing: boolean): boolean {
    const { scripts } = breakpoint;
    const { holds, message } = scripts.get(point.component) ?? scripts.get(undefined)!;
    this.names.point = point;
    try {
      if (holds !== undefined && !holds()) return false;
      if (!isPassing) return message === undefined;
      if (!breakpoint.stopsAt(++breakpoint.hits)) return false;
      if (message !== undefined) this.log(message());
      return message === undefined;
    } catch (error) {
      // Such as a packet's field where no packet moves, or a row that a queue does not have just now.
      if (error instanceof InputError) return false;
      throw error;
    }
  }

  private refresh(): void {
    this.all = [...this.groups.values()].flat();
    const triggers = this.all.map(({ trigger }) => trigger);
    const seesBlocking = this.filters.has("blocked");
    const connections = seesBlocking ? this.sim.connections : triggers.flatMap((each) => [...each.connections]);
    const instructions = triggers.some((each) => each.instructions);
    this.interest = seesBlocking || triggers.length > 0 ? { connections, instructions } : null;
  }

  private create(spec: BreakpointSpec): Breakpoint {
    const { names } = this;
    const plain = this.triggerOf(spec, false);
    names.mentionsLookup = false;
    // At an instruction, a register's name means that of whichever core executes it.
    const scripts = new Map<Component | undefined, Script>(
      (plain.instructions ? coresOf(this.sim) : [undefined]).map((focus) => {
        names.focus = focus;
        return [focus, this.scriptOf(spec)];
      }),
    );
    const trigger = names.mentionsLookup ? this.triggerOf(spec, true) : plain;
    trigger.rebase?.();
    return { spec, trigger, scripts, stopsAt: hitTest(spec.hitCondition), hits: 0 };
  }

  private triggerOf(spec: BreakpointSpec, atLookup: boolean): Trigger {
    const { sim } = this;
    if (spec.kind === "source")
      return sourceTrigger(sim, { file: spec.file, line: spec.line, column: spec.column }, atLookup);
    if (spec.kind === "data") return dataTrigger(sim, spec.target);
    return spec.kind === "function" ? functionTrigger(sim, spec.name) : instructionTrigger(sim, spec.address);
  }

  private scriptOf({ condition, logMessage }: BreakpointSpec): Script {
    const { names } = this;
    const pieces = (logMessage ?? "").split(/\{([^{}]*)\}/).map((piece, index) => {
      if (index % 2 === 0) return () => piece;
      const term = compile(piece, names);
      return () => (term.type === "text" ? term.get() : viewOfTerm(piece, term).value);
    });
    return {
      holds: condition?.trim() ? compileCondition(condition, names) : undefined,
      message: logMessage ? () => pieces.map((piece) => piece()).join("") : undefined,
    };
  }
}

function hitTest(text = ""): (hits: number) => boolean {
  if (text.trim() === "") return () => true;
  const match = /^\s*(==?|[<>]=?|%)?\s*(\d+)\s*$/.exec(text);
  if (match === null) throw new InputError("a hit count is a number, perhaps after ==, <, <=, >, >= or %");
  const [operator = "==", count] = [match[1], Number(match[2])];
  if (operator === "%") return (hits) => hits % count === 0;
  return (hits) => operator.includes(hits === count ? "=" : hits < count ? "<" : ">");
}
