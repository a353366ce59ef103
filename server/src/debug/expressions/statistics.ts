import type { Component } from "../../sim/kernel/component";
import type { View } from "../../sim/kernel/view";
import { statLines } from "../../sim/stats/records";
import type { StatRecord } from "../../sim/stats/records";
import { Vector } from "../../sim/stats/values";
import { formatNumber } from "./term";
import type { Term } from "./term";

/** A row that an expression can name. */
export interface NamedView extends View {
  expression?: string;
}

const prefixOf = ({ sim, node, path }: Component): string => (node === sim.graph.root ? "" : `${path}.`);

function read(component: Component, wanted?: (name: string) => boolean): StatRecord[] {
  component.updateStats();
  return component.statGroup.read("", wanted);
}

/** Every statistic's name, whether or not it has a value yet. */
export function statisticNames(component: Component): string[] {
  const names: string[] = [];
  component.statGroup.read("", (name) => names.push(name) < 0);
  return names;
}

function headline(record: StatRecord): number {
  if (record.kind === "scalar") return record.value;
  if (record.kind === "distribution") return record.mean;
  return record.total ?? record.entries.reduce((sum, [, value]) => sum + value, 0);
}

function recordView(prefix: string, record: StatRecord): NamedView {
  const view = { name: record.name, value: formatNumber(headline(record)), expression: prefix + record.name };
  if (record.kind === "scalar") return view;
  const lines = statLines(record);
  const at = (index: number): NamedView => {
    const { name, value } = lines[index];
    return { name: name.slice(record.name.length + 2), value: formatNumber(value), expression: prefix + name };
  };
  return { ...view, items: { count: lines.length, at } };
}

export function statisticViews(component: Component): NamedView[] {
  return read(component).map((record) => recordView(prefixOf(component), record));
}

/** A statistic by its name within a component, with or without `::label`. One that is not printed yet counts as 0. */
export function statisticTerm(component: Component, line: string): Term | undefined {
  const [name, label] = line.split("::") as [string, string?];
  const { sim, node } = component;
  const specs = sim.graph.spec(node).stats;
  const [last, isNested] = [name.split(".").at(-1)!, name.includes(".")];
  // A matrix has a record for each row, and a family gains its groups as the run goes.
  const declared = Object.keys(specs).find((key) => specs[key].kind === "matrix" && name.startsWith(`${key}_`)) ?? name;
  const spec = Object.hasOwn(specs, declared)
    ? specs[declared]
    : Object.values(specs).find(({ members }) => isNested && members && Object.hasOwn(members, last))?.members![last];
  if (spec === undefined || spec.kind === "family") return undefined;
  const record = (): StatRecord | undefined =>
    read(component, (each) => each === declared).find((each) => each.name === name);
  const valueOf = (found: StatRecord | undefined): number | undefined =>
    found && (label === undefined ? headline(found) : statLines(found).find((each) => each.name === line)?.value);
  const live = component.statGroup.members[declared];
  const labels = live instanceof Vector ? live.labels : spec.kind === "counter" ? [] : undefined;
  if (label !== undefined && labels !== undefined && !labels.includes(label) && label !== "total") return undefined;
  const get = (): number => valueOf(record()) ?? 0;
  const view = (): View => {
    const found = label === undefined ? record() : undefined;
    return found === undefined ? { name, value: formatNumber(get()) } : recordView(prefixOf(component), found);
  };
  return { type: "number", get, view, statistic: prefixOf(component) + line };
}
