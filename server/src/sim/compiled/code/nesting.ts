import { End } from "./routine";
import type { Region } from "./values";

/** A WebAssembly block that ends before a region, or a loop that starts with one. */
export interface Scope {
  readonly region: Region;
  readonly isLoop: boolean;
  /** The places of its first region, and of the one after its last. */
  readonly start: number;
  readonly end: number;
}

/** For each place, the scopes that open there, innermost first. Every jump then has one around it that leads to its target. */
export function nest(regions: readonly Region[]): (Scope[] | undefined)[] {
  const firstSources = new Int32Array(regions.length).fill(-1);
  for (let place = regions.length - 1; place >= 0; place--) {
    const { next, end } = regions[place];
    for (let at = 0; at < next.length; at++) {
      const target = next[at].place;
      if (target > place + 1 || (target > place && end === End.Switch)) firstSources[target] = place;
    }
  }
  const opening = new Array<Scope[] | undefined>(regions.length).fill(undefined);
  const outermost: Scope[] = [];
  const add = (region: Region, isLoop: boolean, from: number, end: number): void => {
    let start = from;
    while (outermost.length > 0 && outermost[outermost.length - 1].end > start)
      start = Math.min(start, outermost.pop()!.start);
    const scope = { region, isLoop, start, end };
    outermost.push(scope);
    (opening[start] ??= []).push(scope);
  };
  for (let place = 0; place < regions.length; place++) {
    const region = regions[place];
    if (firstSources[place] >= 0) add(region, false, firstSources[place], place);
    for (let { loop } = region; loop !== null && loop.last === region; loop = loop.outerLoop)
      add(loop, true, loop.place, place + 1);
  }
  return opening;
}
