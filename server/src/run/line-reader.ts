import type { Component } from "../sim/kernel/component";
import { flattenStats } from "../sim/stats/records";
import { Counter, Matrix, Vector } from "../sim/stats/values";

/**
 * Reads one line of stats.txt, named within its component, after `updateStats`. A missing line is 0.
 * Counters and totals, which are what figures use, are read in place: making records of them costs a hundred times more.
 */
export function lineReader(component: Component, line: string): () => number {
  const [stat, label] = line.split("::");
  const { members } = component.statGroup;
  const live = Object.hasOwn(members, stat) ? members[stat] : undefined;
  if (live instanceof Counter && label === undefined) return () => live.value;
  if ((live instanceof Vector || live instanceof Matrix) && label === "total") return () => sum(live.values);
  if (live instanceof Vector) return () => live.values[live.labels.indexOf(label)] ?? 0;
  // A row of a matrix is printed as `matrix_row`.
  const isWanted = (name: string): boolean => name === stat || stat.startsWith(`${name}_`);
  return () => flattenStats(component.statGroup.read("", isWanted)).get(line) ?? 0;
}

function sum(values: Float64Array): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}
