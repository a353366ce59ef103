import { existsSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { MiB } from "../../sim/declare/units";
import { InputError } from "../../sim/kernel/errors";
import { DRAM_MAPPINGS, linearTraffic } from "../../sim/traffic/generator/plan";
import type { PlannedState, Stream, Traffic, TrafficPlan } from "../../sim/traffic/generator/plan";
import { readTextFile, splitLines } from "../text";
import { quote } from "./quote";

const KINDS = "IDLE, EXIT, TRACE, LINEAR, RANDOM, STRIDED, DRAM, DRAM_ROTATE or NVM";
/** gem5's largest tick, which as a duration means the same as 0. */
const LARGEST_TICK = 2 ** 64;

/** The fields of one line, taken from the left. */
class Fields {
  private readonly left: string[];

  constructor(
    text: string,
    readonly file: string,
    readonly line: number,
  ) {
    const words = text.match(/"[^"]*"|\S+/g) ?? [];
    const comment = words.findIndex((word) => word.startsWith("#"));
    this.left = (comment < 0 ? words : words.slice(0, comment)).map((word) => word.replace(/^"(.*)"$/, "$1"));
  }

  get count(): number {
    return this.left.length;
  }

  word(what: string, form = /./): string {
    const word = this.left.shift();
    if (word === undefined) this.fail(`expected ${what}, but the line ends`);
    return form.test(word) ? word : this.fail(`expected ${what}, but found ${quote(word)}`);
  }

  whole(what: string): number {
    return Number(this.word(`${what}, a whole number`, /^(\d{1,20}|0x[\da-f]{1,16})$/i));
  }

  /** Everything but the last field, so that a path may hold spaces. */
  path(): string {
    const first = this.word("a trace file");
    return [first, ...this.left.splice(0, this.left.length - 1)].join(" ");
  }

  end(): void {
    if (this.count > 0) this.fail(`expected the end of the line, but found ${quote(this.left[0])}`);
  }

  fail(message: string): never {
    throw new InputError(message, { file: this.file, line: this.line });
  }
}

export function readStateFile(file: string): TrafficPlan {
  return parseStateFile(readTextFile(file, 64 * MiB), file);
}

/** Checks syntax and structure. Whether each state's values agree is for `stateFault`, which knows the system. */
export function parseStateFile(text: string, file: string): TrafficPlan {
  const states = new Map<number, PlannedState>();
  const transitions: { from: number; to: number; probability: number; fields: Fields }[] = [];
  let initial: { id: number; fields: Fields } | undefined;
  for (const [index, line] of splitLines(text).entries()) {
    const fields = new Fields(line, file, index + 1);
    if (fields.count === 0) continue;
    const keyword = fields.word("STATE, INIT or TRANSITION", /^(STATE|INIT|TRANSITION)$/i).toUpperCase();
    if (keyword === "STATE") {
      const id = fields.whole("the state's number");
      if (states.has(id)) fields.fail(`state ${id} is already defined on line ${states.get(id)!.line}`);
      const duration = fields.whole("the duration in ticks");
      const traffic = parseTraffic(fields);
      states.set(id, {
        traffic,
        duration: duration >= LARGEST_TICK ? 0 : duration,
        transitions: [],
        line: fields.line,
      });
    } else if (keyword === "INIT") {
      initial = { id: fields.whole("the first state's number"), fields };
    } else {
      const [from, to] = [fields.whole("the state to leave"), fields.whole("the state to enter")];
      const probability = Number(fields.word("a probability, such as 0.5", /^(\d+\.?\d*|\.\d+)(e-?\d+)?$/i));
      transitions.push({ from, to, probability, fields });
    }
    fields.end();
  }

  const stateNamed = (id: number, fields: Fields): PlannedState =>
    states.get(id) ?? fields.fail(`there is no state ${id}`);
  for (const [id, { line }] of states) {
    if (id < states.size) continue;
    throw new InputError(`state ${id} leaves a gap: the ${states.size} states must be numbered from 0`, { file, line });
  }
  if (initial === undefined) throw new InputError("no first state is named: add a line such as INIT 0", { file });
  stateNamed(initial.id, initial.fields);
  for (const { from, to, probability, fields } of transitions.sort((a, b) => a.to - b.to)) {
    stateNamed(to, fields);
    const outgoing = stateNamed(from, fields).transitions;
    // As in gem5, a transition that is written again replaces the first.
    if (outgoing.at(-1)?.to === to) outgoing.pop();
    outgoing.push({ to, probability });
  }
  return { states: Array.from({ length: states.size }, (_, id) => states.get(id)!), initial: initial.id };
}

function parseTraffic(fields: Fields): Traffic {
  const kind = fields.word(KINDS);
  switch (kind.toUpperCase()) {
    case "IDLE":
      return { kind: "idle" };
    case "EXIT":
      return { kind: "exit" };
    case "TRACE":
      return { kind: "trace", file: findTrace(fields), offset: fields.whole("the address offset") };
    case "LINEAR":
      return linearTraffic(parseStream(fields));
    case "RANDOM":
      return { ...parseStream(fields), kind: "random" };
    case "STRIDED":
      return {
        ...parseSpan(fields),
        kind: "strided",
        offset: fields.whole("the offset"),
        blockSize: fields.whole("the block size"),
        superblockSize: fields.whole("the superblock size"),
        stride: fields.whole("the stride"),
        ...parsePace(fields),
      };
    case "DRAM":
    case "DRAM_ROTATE":
    case "NVM":
      return {
        ...parseStream(fields),
        kind: "dram",
        rotates: kind.toUpperCase() === "DRAM_ROTATE",
        runSize: fields.whole("the bytes in a run"),
        pageSize: fields.whole("the page size"),
        banks: fields.whole("the number of banks"),
        banksUsed: fields.whole("the number of banks used"),
        mapping: DRAM_MAPPINGS[Number(fields.word("the address mapping: 0, 1 or 2", /^[012]$/))],
        ranks: fields.whole("the number of ranks"),
      };
    default:
      return fields.fail(`expected ${KINDS}, but found ${quote(kind)}`);
  }
}

function parseStream(fields: Fields): Stream {
  return { ...parseSpan(fields), blockSize: fields.whole("the block size"), ...parsePace(fields) };
}

function parseSpan(fields: Fields): Pick<Stream, "readPercent" | "start" | "end"> {
  return {
    readPercent: fields.whole("the percentage of reads"),
    start: fields.whole("the start address"),
    end: fields.whole("the end address"),
  };
}

function parsePace(fields: Fields): Pick<Stream, "minPeriod" | "maxPeriod" | "dataLimit"> {
  return {
    minPeriod: fields.whole("the shortest period"),
    maxPeriod: fields.whole("the longest period"),
    dataLimit: fields.whole("the data limit"),
  };
}

function findTrace(fields: Fields): string {
  const path = fields.path();
  const places = [...new Set([resolve(dirname(fields.file), path), resolve(path)])];
  return places.find(existsSync) ?? fields.fail(`the trace ${quote(path)} was not found at ${places.join(" or ")}`);
}
