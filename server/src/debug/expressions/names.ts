import { closest, distance } from "fastest-levenshtein";
import { BaseCPU } from "../../sim/cpu/base-cpu";
import { FIRST_FLOAT_REGISTER, REGISTER_NAMES } from "../../sim/cpu/isa/registers";
import type { Component } from "../../sim/kernel/component";
import { InputError } from "../../sim/kernel/errors";
import type { Simulation } from "../../sim/kernel/simulation";
import { groupView } from "../../sim/kernel/view";
import type { View } from "../../sim/kernel/view";
import { COMMAND_NAMES } from "../../sim/ports/commands";
import { componentView, nameOf, parameterTerm, whereView } from "../inspect/views";
import type { Point } from "../watch";
import type { Scope } from "./compile";
import { typeName } from "./operators";
import { statisticNames, statisticTerm } from "./statistics";
import { constantText, isNumeric } from "./term";
import type { Term } from "./term";

const FUNCTIONS = ["where", "line"];

/** The names that expressions know: the time, the present packet, components and what they have. */
export class Names implements Scope {
  /** The point that expressions are about. Its user sets it before each reading. */
  point: Point | null = null;
  /** The component whose parameters, statistics and registers need no path. */
  focus: Component | undefined;
  /** Set by looking up `hit` or `miss`, which are known only once a cache has looked a request up. */
  mentionsLookup = false;
  private readonly components = new Map<string, Component>();
  private readonly fields: Record<string, Term>;

  constructor(private readonly sim: Simulation) {
    for (const component of sim.components) {
      this.components.set(component.path, component).set(nameOf(component), component);
    }
    const packet = (): Point => {
      if (this.point?.hasPacket) return this.point;
      throw new InputError("no packet is moving here");
    };
    this.fields = {
      now: { type: "time", get: () => sim.events.now },
      addr: { type: "address", get: () => packet().address },
      size: { type: "size", get: () => packet().size },
      cmd: { type: "text", get: () => COMMAND_NAMES[packet().cmd] },
      id: { type: "number", get: () => packet().id },
      requestor: { type: "text", get: () => sim.requestors[packet().requestor].name },
      from: { type: "text", get: () => nameOf(packet().sender) },
      to: { type: "text", get: () => nameOf(packet().component) },
      pc: { type: "address", get: () => (this.point?.what === "instruction" ? this.point : packet()).pc },
      request: { type: "boolean", get: () => ["request", "atomic"].includes(packet().transfer) },
      response: { type: "boolean", get: () => packet().transfer.endsWith("response") },
      snoop: { type: "boolean", get: () => packet().transfer.includes("snoop") },
      hit: { type: "boolean", get: () => this.point?.what === "hit" },
      miss: { type: "boolean", get: () => this.point?.what === "miss" },
      true: { type: "boolean", get: () => true },
      false: { type: "boolean", get: () => false },
    };
  }

  lookUp(name: string): Term {
    if (name === "hit" || name === "miss") this.mentionsLookup = true;
    const term = this.find(name);
    if (term !== undefined) return term;
    const known = this.completions(name.replace(/[^.]*$/, ""));
    const last = name.replace(/^.*\./, "");
    const guess = closest(last, known);
    const hint = guess !== undefined && distance(last, guess) <= 2 ? `. Did you mean ${guess}?` : "";
    throw new InputError(`${name} is not a packet's field, a command, a component or a statistic${hint}`);
  }

  call(name: string, argument: Term): Term {
    const { sim } = this;
    if (!FUNCTIONS.includes(name)) throw new InputError(`the functions are ${FUNCTIONS.join(" and ")}, not ${name}`);
    if (!isNumeric(argument) || argument.type === "time")
      throw new InputError(`${name} takes an address, not ${typeName(argument)}`);
    const line = (): number => {
      const address = argument.get();
      if (!Number.isSafeInteger(address) || address < 0) throw new InputError(`${address} is not an address`);
      return address - (address % sim.lineSize);
    };
    if (name === "line") return { type: "address", get: line };
    return viewTerm(() => whereView(sim, line(), this.point));
  }

  /** What may follow a prefix that is empty or ends with a dot. */
  completions(prefix: string): string[] {
    const path = withoutBrackets(prefix);
    const below = [...this.components.keys()].filter((name) => name.startsWith(path));
    const parts = below.map((name) => name.slice(path.length).split(".")[0]);
    const owner = prefix === "" ? this.sim.components[0] : this.components.get(path.slice(0, -1));
    const members = owner ? [...Object.keys(owner.params), ...statisticNames(owner), ...owner.inspect().map(key)] : [];
    const words = prefix === "" ? [...Object.keys(this.fields), ...FUNCTIONS, ...COMMAND_NAMES] : [];
    return [...new Set([...words, ...parts, ...members])];
  }

  private find(name: string): Term | undefined {
    if (Object.hasOwn(this.fields, name)) return this.fields[name];
    if (COMMAND_NAMES.includes(name)) return constantText(name);
    const path = withoutBrackets(name);
    const whole = this.components.get(path);
    if (whole !== undefined) return { ...constantText(nameOf(whole)), view: () => componentView(whole) };
    if (this.sim.requestors.some((requestor) => requestor.name === path)) return constantText(path);
    for (let dot = name.lastIndexOf("."); dot > 0; dot = name.lastIndexOf(".", dot - 1)) {
      const owner = this.components.get(withoutBrackets(name.slice(0, dot)));
      const member = owner && memberOf(owner, name.slice(dot + 1));
      if (member !== undefined) return member;
    }
    return this.group(path) ?? (this.focus && memberOf(this.focus, name)) ?? memberOf(this.sim.components[0], name);
  }

  /** An array or an instance of a module. */
  private group(name: string): Term | undefined {
    const { sim } = this;
    const { groups } = sim.graph.system;
    const viewAt = (path: string): View => {
      const group = groups.find((each) => each.path === path);
      if (group === undefined) return componentView(sim.component(path));
      return groupView(path.slice(sim.graph.root.path.length + 1), group.type, () => group.members.map(viewAt));
    };
    const found = groups.find(({ path }) => path === name || path === `${sim.graph.root.path}.${name}`);
    return found && viewTerm(() => viewAt(found.path));
  }
}

const withoutBrackets = (name: string): string => name.replace(/[[\]]/g, "");
const key = ({ name }: View): string => name.replace(/\W+/g, "_");
const viewTerm = (view: () => View): Term => ({ type: "text", get: () => view().value, view });

function registerOf(name: string, core: BaseCPU): Term | undefined {
  if (name === "pc") return { type: "address", get: () => core.probe.state.pc };
  const slot = (REGISTER_NAMES as readonly string[]).indexOf(name);
  if (slot < 0) return undefined;
  if (slot < FIRST_FLOAT_REGISTER) {
    const get = (): number => Number(BigInt.asIntN(64, core.probe.state.bigint(slot)));
    return { type: "number", get, view: () => core.probe.integerRegisters()[slot] };
  }
  const view = (): View => core.probe.floatRegisters()[slot - FIRST_FLOAT_REGISTER];
  return { type: "number", get: () => parseFloat(view().value), view };
}

function memberOf(component: Component, name: string): Term | undefined {
  return (
    statisticTerm(component, name) ??
    parameterTerm(component, name) ??
    (component instanceof BaseCPU ? registerOf(name, component) : undefined) ??
    stateOf(component, name)
  );
}

/** A row of a component's own views, such as `sets[3].way_0`. */
function stateOf(component: Component, path: string): Term | undefined {
  const steps = path.split(/[.[\]]+/).filter((step) => step !== "");
  if (!component.inspect().some((row) => key(row) === steps[0])) return undefined;
  return viewTerm(() =>
    steps.reduce(
      (parent: View, step) => {
        const isItem = /^\d+$/.test(step) && Number(step) < (parent.items?.count ?? 0);
        const row = isItem ? parent.items!.at(Number(step)) : parent.fields?.().find((each) => key(each) === step);
        if (row === undefined) throw new InputError(`${parent.name} has no ${step}`);
        return row;
      },
      groupView(nameOf(component), "", () => component.inspect()),
    ),
  );
}
