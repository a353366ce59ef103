import { BaseCPU } from "../../sim/cpu/base-cpu";
import { formatAddress, formatExactTime } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import { groupView, valueView } from "../../sim/kernel/view";
import type { View } from "../../sim/kernel/view";
import { COMMAND_NAMES } from "../../sim/ports/commands";
import { packetView } from "../../sim/ports/packet";
import { addressTarget, statisticTarget } from "../breakpoints/data";
import { compile } from "../expressions/compile";
import { Names } from "../expressions/names";
import type { NamedView } from "../expressions/statistics";
import { isNumeric, viewOfTerm } from "../expressions/term";
import type { Term } from "../expressions/term";
import { SYSTEM_THREAD } from "../messages";
import type { DataTarget, Frame, InstructionLine, Page, Variable } from "../messages";
import type { Halt } from "../navigator";
import { coresOf } from "../watch";
import type { Point } from "../watch";
import { disassemble, readMemory } from "./memory";
import { coreStack, journeyStack } from "./stack";
import type { StackEntry } from "./stack";
import { componentFields, nameOf, systemFields, whereView } from "./views";

/** For a client that does not ask page by page. */
const MOST_ROWS = 10_000;

/** Answers questions about a run, and changes nothing in it. */
export class Inspector {
  private halt: Halt | undefined;
  private readonly cores: BaseCPU[];
  private readonly names: Names;
  /** Frames and rows by number. Numbers are never used again, so that a late question cannot get a wrong answer. */
  private readonly frames = new Map<number, StackEntry>();
  private readonly rows = new Map<number, View>();
  private readonly stacks = new Map<number, Frame[]>();
  private lastNumber = 0;
  /** The core that the user last had to do with. */
  private core: BaseCPU | undefined;

  constructor(private readonly sim: Simulation) {
    this.cores = coresOf(sim);
    this.core = this.cores[0];
    this.names = new Names(sim);
  }

  /** Undefined while the run moves. */
  standAt(halt: Halt | undefined): void {
    this.halt = halt;
    for (const known of [this.frames, this.rows, this.stacks]) known.clear();
    const concerned = [halt?.point?.component, halt?.hops[0]?.point.sender];
    this.core = concerned.find((each) => each instanceof BaseCPU) ?? this.core;
  }

  threads(): { id: number; name: string }[] {
    const cores = this.cores.map((core) => ({ id: this.threadOf(core), name: `Core ${core.name}` }));
    return [{ id: SYSTEM_THREAD, name: "Memory system" }, ...cores];
  }

  threadOf(core: BaseCPU): number {
    return SYSTEM_THREAD + 1 + this.cores.indexOf(core);
  }

  /** The core that a step in a thread is about, or undefined for a step by packets. */
  coreOf(thread: number, byInstruction = false): BaseCPU | undefined {
    if (thread === SYSTEM_THREAD) return byInstruction ? this.core : undefined;
    const core = this.cores[thread - SYSTEM_THREAD - 1];
    if (core === undefined) throw new InputError(`there is no thread ${thread}`);
    return core;
  }

  stack(thread: number): Frame[] {
    const [halt, core] = [this.requireHalt(), this.coreOf(thread)];
    const frames =
      this.stacks.get(thread) ??
      (core ? coreStack(core, halt) : journeyStack(this.sim, halt)).map((entry) => {
        this.frames.set(++this.lastNumber, entry);
        return { id: this.lastNumber, name: entry.name, origin: entry.origin, pc: entry.pc, isAside: entry.isAside };
      });
    this.stacks.set(thread, frames);
    return frames;
  }

  scopes(frame: number): Variable[] {
    const { sim } = this;
    const { component, point } = this.frame(frame);
    const scopes: View[] = [];
    if (point?.hasPacket) scopes.push(groupView("Packet", "", () => this.packetFields(point)));
    if (component instanceof BaseCPU) {
      this.core = component;
      if (component.thread.status !== "halted")
        scopes.push(groupView("Registers", "", () => component.probe.integerRegisters()));
    }
    if (component.node !== sim.graph.root)
      scopes.push(groupView(nameOf(component), "", () => componentFields(component)));
    scopes.push(groupView("System", "", () => systemFields(sim)));
    return scopes.map((scope) => this.variable(scope));
  }

  variables(reference: number, page: Page): Variable[] {
    return this.children(reference, page).map((row) => this.variable(row));
  }

  evaluate(text: string, frame?: number): Variable {
    const term = this.compile(text, frame);
    return { ...this.variable(viewOfTerm(text, term)), expression: text };
  }

  tickOf(text: string): number {
    const term = this.compile(text);
    if (term.type !== "time" || !(term.get() >= 0)) throw new InputError("give a time with its unit, such as 2us");
    return Math.round(term.get());
  }

  completions(prefix: string): string[] {
    return this.names.completions(prefix);
  }

  dataTarget(name: string, reference?: number, bytes?: number, frame?: number): DataTarget {
    const row: NamedView | undefined = reference
      ? this.children(reference, {}).find((each) => each.name === name)
      : undefined;
    if (row?.address !== undefined) return addressTarget(this.sim, row.address, bytes);
    if (row?.expression !== undefined) return statisticTarget(row.expression);
    const term = reference ? undefined : this.compile(name, frame);
    if (term?.statistic !== undefined) return statisticTarget(term.statistic);
    if (term !== undefined && isNumeric(term) && term.type !== "time")
      return addressTarget(this.sim, term.get(), bytes);
    return { id: null, description: "Only an address or a statistic can be watched." };
  }

  readMemory(address: number, count: number): Uint8Array {
    const point = this.halt?.point;
    return readMemory(this.sim, address, count, point?.what === "hop" ? point.packet : null);
  }

  disassemble(address: number, skip: number, count: number): InstructionLine[] {
    if (this.core === undefined) throw new InputError("this system has no core");
    return disassemble(this.core, address, skip, count);
  }

  requireHalt(): Halt {
    if (this.halt === undefined) throw new InputError("the run is not paused");
    return this.halt;
  }

  private frame(id: number): StackEntry {
    const entry = this.frames.get(id);
    if (entry === undefined) throw new InputError("the run has left that frame");
    return entry;
  }

  private compile(text: string, frame?: number): Term {
    const entry = frame === undefined ? undefined : this.frames.get(frame);
    const present = this.halt?.point ?? null;
    this.names.point = entry?.point === undefined || present?.isAt(entry.point) ? present : entry.point;
    this.names.focus = entry?.component ?? present?.component;
    return compile(text, this.names);
  }

  /** The packet itself where the run stands, and what was noted of it at earlier hops. */
  private packetFields(point: Point): View[] {
    const present = this.halt!.point;
    const packet = present?.isAt(point) ? present.packet : null;
    const { sim } = this;
    const own = packet
      ? packetView("", packet).fields!()
      : [
          valueView("cmd", COMMAND_NAMES[point.cmd]),
          { ...valueView("addr", formatAddress(point.address)), address: point.address },
          valueView("size", point.size),
        ];
    return [
      ...own,
      valueView("requestor", sim.requestors[point.requestor].name),
      valueView("from", nameOf(point.sender)),
      valueView("at", formatExactTime(point.tick)),
      { ...whereView(sim, point.address - (point.address % sim.lineSize), present), name: "copies" },
    ];
  }

  private children(reference: number, { filter, start = 0, count }: Page): View[] {
    const view = this.rows.get(reference);
    if (view === undefined) throw new InputError("the run has moved on since that variable was shown");
    const named = filter === "indexed" ? [] : (view.fields?.() ?? []);
    const total = named.length + (filter === "named" ? 0 : (view.items?.count ?? 0));
    const length = Math.max(0, Math.min(count || MOST_ROWS, MOST_ROWS, total - start));
    const rows = Array.from(
      { length },
      (_, index) => named[start + index] ?? view.items!.at(start + index - named.length),
    );
    return withDistinctNames(rows);
  }

  private variable(view: NamedView): Variable {
    const { name, value, address, expression, fields, items } = view;
    const hasChildren = fields !== undefined || (items?.count ?? 0) > 0;
    if (hasChildren) this.rows.set(++this.lastNumber, view);
    return { name, value, address, expression, reference: hasChildren ? this.lastNumber : 0, items: items?.count };
  }
}

/** Editors tell rows apart by name. */
function withDistinctNames(rows: View[]): View[] {
  const counts = new Map<string, number>();
  return rows.map((row) => {
    const count = (counts.get(row.name) ?? 0) + 1;
    counts.set(row.name, count);
    return count === 1 ? row : { ...row, name: `${row.name} (${count})` };
  });
}
