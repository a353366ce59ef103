import { ValueType } from "../../wasm/opcodes";
import { constantOf, exactly } from "./knowledge";
import type { Known } from "./knowledge";
import type { Operation } from "./operations";
import { End } from "./routine";
import { Is, Likelihood, NO_REGIONS, NO_VALUES, Range, Region, Value } from "./values";
import { ANY_HOLDER, NO_AREA, Write } from "./writes";

/** One fitted function, as it is written from its start to its end. */
export class Graph {
  /** In the order of the code. */
  readonly regions: Region[] = [];
  /** The one being written. */
  region = new Region(null);
  time = 0;
  /** The regions that dominate the present one, by depth. */
  private readonly path: Region[] = [];
  private loop: Region | null = null;
  /** Whether more may still be added to the last region, in place of a jump to the next. */
  private mayGoOn = true;
  private readonly words = new Map<number, Value>();
  private readonly wholes = new Map<number, Value>();
  private readonly doubles = new Map<number | "-0", Value>();

  constructor() {
    this.begin(this.region);
  }

  constant(type: ValueType, given: number): Value {
    // Ranges are signed, and a literal such as 0x80000000 is not.
    const number = type === ValueType.I32 ? given | 0 : given;
    const all: typeof this.doubles =
      type === ValueType.I32 ? this.words : type === ValueType.I64 ? this.wholes : this.doubles;
    const key = number === 0 && Object.is(number, -0) ? "-0" : number;
    let value = all.get(key);
    if (value === undefined) {
      all.set(key, (value = new Value(Is.Constant, type, null, NO_VALUES, number, this.regions[0], 0)));
      value.known = exactly(number);
      value.range = new Range(number, number);
    }
    return value;
  }

  word(number: number): Value {
    return this.words.get(number) ?? this.constant(ValueType.I32, number);
  }

  add(is: Is, type: ValueType | null, operation: Operation | null, operands: readonly Value[], number = 0): Value {
    const value = new Value(is, type, operation, operands, number, this.region, ++this.time);
    if (is >= Is.Operation) this.region.steps.push(value);
    return value;
  }

  /** Notes what a new value can be. If that is only one thing, the constant takes its place. */
  settle(value: Value, known: Known | undefined): Value {
    const constant = constantOf(known);
    if (constant !== undefined) return this.constant(value.type!, constant);
    value.known = known;
    if (known?.isSure && value.type !== ValueType.F64)
      value.range = new Range(Math.min(...known.values), Math.max(...known.values));
    return value;
  }

  /** Whether every way to the present region leads through this one. */
  isDominatedBy(region: Region): boolean {
    return region.depth <= this.region.depth && this.path[region.depth] === region;
  }

  rangeOf(value: Value): Range {
    let { range } = value;
    while (range.region !== null && !this.isDominatedBy(range.region)) range = range.wider!;
    return range;
  }

  /** The value, or the constant that tests have shown it to be. */
  resolve(value: Value): Value {
    if (value.range.region === null) return value;
    const { low, high } = this.rangeOf(value);
    return low === high ? this.constant(value.type!, low) : value;
  }

  /** From here on, a whole number lies within these bounds too. */
  narrow(value: Value, low: number, high: number, isNonZero = false): void {
    if (value.is === Is.Constant) return;
    const before = this.rangeOf(value);
    const least = low > before.low ? low : before.low;
    const most = high < before.high ? high : before.high;
    const hasNoZero = isNonZero || before.isNonZero;
    if (least === before.low && most === before.high && hasNoZero === before.isNonZero) return;
    const { zeros, ones } = before;
    value.range = new Range(
      hasNoZero && least === 0 ? 1 : least,
      most,
      hasNoZero,
      this.region,
      value.range,
      zeros,
      ones,
    );
  }

  /** From here on, these bits of a word are known to be clear, and set. */
  learnBits(value: Value, clear: number, set: number): void {
    if (value.is === Is.Constant) return;
    const { low, high, isNonZero, zeros, ones } = this.rangeOf(value);
    value.range = new Range(low, high, isNonZero, this.region, value.range, zeros | clear, ones | set);
  }

  /** Whether a word is other than 0, if that is known here. */
  truthOf(value: Value): boolean | undefined {
    const { low, high, isNonZero } = this.rangeOf(value);
    return isNonZero ? true : low === high ? false : undefined;
  }

  /** Ends the present region. A jump is given its target by what follows it. */
  end(end: End, operand: Value | null = null, next = NO_REGIONS, likelihood = Likelihood.Unknown): Region {
    const { region } = this;
    region.end = end;
    region.operand = operand;
    region.next = next;
    region.likelihood = likelihood;
    region.endsAt = ++this.time;
    return region;
  }

  begin(region: Region): void {
    const { path } = this;
    // Entries beyond the present depth are stale.
    const { depth } = this.region;
    let above: Region | null = region;
    for (; above !== null && (above.depth > depth || path[above.depth] !== above); above = above.dominator)
      path[above.depth] = above;
    region.place = this.regions.push(region) - 1;
    region.loop = this.loop;
    this.region = region;
    this.mayGoOn = true;
  }

  /** Goes on where a region jumps to, and no other does. */
  goOnFrom(source: Region): void {
    if (source !== this.region || !this.mayGoOn) this.beginAfter([source]);
  }

  /** Begins a new region that these jump to. */
  beginAfter(sources: readonly Region[]): Region {
    let dominator = sources[0];
    for (let at = 1; at < sources.length; at++) dominator = commonDominator(dominator, sources[at]);
    const region = new Region(dominator);
    const next = [region];
    const writes = sources.map((source) => source.writes);
    const areAlike = writes.every((write) => write === writes[0]);
    region.writes = areAlike ? writes[0] : new Write(++this.time, NO_AREA, ANY_HOLDER, writes);
    for (let at = 0; at < sources.length; at++) sources[at].next = next;
    this.begin(region);
    return region;
  }

  /** Returns its first region, which has a merge for each of the values. */
  beginLoop(values: readonly Value[]): Region {
    const before = this.end(End.Jump);
    const first = this.beginAfter([before]);
    before.handsOn = values;
    first.merges = values.map(({ type }) => this.add(Is.Merge, type, null, NO_VALUES));
    first.outerLoop = this.loop;
    return (first.loop = this.loop = first);
  }

  endLoop(first: Region): void {
    first.last = this.region;
    this.loop = first.outerLoop;
    this.mayGoOn = false;
  }
}

function commonDominator(a: Region, b: Region): Region {
  while (a !== b) {
    if (a.depth > b.depth) a = a.dominator!;
    else b = b.dominator!;
  }
  return a;
}
