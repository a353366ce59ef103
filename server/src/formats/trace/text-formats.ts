import { Cmd } from "../../sim/ports/commands";
import { RequestFlag } from "../../sim/ports/packet";
import { narrowPc, NO_COMMAND } from "../../sim/traffic/record-block";
import type { Radix, TraceFormat } from "../../sim/traffic/trace-host";
import type { BlockFill } from "./block-fill";
import { LARGEST_ACCESS } from "./decoder";
import type { DecoderProgress } from "./decoder";
import { LOWER_CASE, Vocabulary } from "./line-scanner";
import type { LineScanner } from "./line-scanner";

export type Column = "operation" | "address" | "size" | "time" | "gap";

export interface LineContext {
  readonly progress: DecoderProgress;
  warn(message: string): void;
}

export interface TextFormat extends TraceFormat {
  /** A line, as a message shows it. */
  readonly shape: string;
  readonly columns: readonly Column[];
  /** The words of the operation column. */
  readonly operations?: Vocabulary;
  /** Unless set, a line has every column and nothing more. */
  readonly ending?: "optional column" | "ignored text";
  /** Of addresses without `0x`, by the format's definition. */
  readonly radix: Radix;
  /** Files in the other radix exist, and no other format could be mistaken for one. */
  readonly mayBeHex?: boolean;
  /** Appends the accesses of a line that is not blank. `fast/line-program.ts` does the same from the facts above. */
  parse(line: LineScanner, block: BlockFill, context: LineContext): void;
}

/** Operations that are more than a command. */
export const enum Operation {
  Fetch = 100,
  Modify,
  Superblock,
}

const READ_OR_WRITE = { R: Cmd.ReadReq, W: Cmd.WriteReq, READ: Cmd.ReadReq, WRITE: Cmd.WriteReq };
const readOrWrite = new Vocabulary("r or w", READ_OR_WRITE);
const loadOrStore = new Vocabulary("LD or ST", { LD: Cmd.ReadReq, ST: Cmd.WriteReq });
const dramsimOperation = new Vocabulary("READ or WRITE", {
  ...READ_OR_WRITE,
  IFETCH: Cmd.ReadReq,
  P_FETCH: Cmd.ReadReq,
  P_MEM_RD: Cmd.ReadReq,
  P_MEM_WR: Cmd.WriteReq,
  BOFF: Cmd.WriteReq,
});
const dineroLabel = new Vocabulary("a label: 0 (read), 1 (write), 2 (fetch) or 3 to 5", {
  0: Cmd.ReadReq,
  1: Cmd.WriteReq,
  2: Operation.Fetch,
  3: NO_COMMAND,
  4: NO_COMMAND,
  5: NO_COMMAND,
});
const lackeyOperation = new Vocabulary("I, L, S or M", {
  I: Operation.Fetch,
  L: Cmd.ReadReq,
  S: Cmd.WriteReq,
  M: Operation.Modify,
  SB: Operation.Superblock,
});

/** Valgrind's own lines begin ==pid==, --pid-- or **pid**. */
const [EQUALS, DASH, STAR] = Buffer.from("=-*");
const [LETTER_F, LETTER_Z] = Buffer.from("fz");

export const LATEST_TIME = 2 ** 52;
export const LONGEST_GAP = 2 ** 32 - 2;

/** Appends an access to the address that has just been scanned. */
function add(line: LineScanner, block: BlockFill, command: number): number {
  return block.add(command, line.high, line.low, line.line);
}

/** The same, in a format that has fetches. */
function addFlagged(line: LineScanner, block: BlockFill, operation: number): number {
  const index = add(line, block, operation === Operation.Fetch ? Cmd.ReadReq : operation);
  block.flags[index] = operation === Operation.Fetch ? RequestFlag.InstructionFetch : 0;
  return index;
}

function operationAndAddress(line: LineScanner, block: BlockFill, operations: Vocabulary): number {
  const operation = line.word(operations);
  line.address();
  return add(line, block, operation);
}

function lackeySize(line: LineScanner, context: LineContext): number {
  const last = line.fieldEnd() - 1;
  const letter = line.bytes[last] | LOWER_CASE;
  // A letter that is no hex digit cannot have been meant as part of the number.
  if (letter <= LETTER_F || letter > LETTER_Z || last === line.at) return line.decimal("a size", 1, LARGEST_ACCESS);
  const size = line.decimal("a size", 1, LARGEST_ACCESS, last);
  context.warn(`${line.place}: a stray "${String.fromCharCode(line.bytes[line.at++])}" after the size was passed over`);
  return size;
}

function isValgrindMessage(line: LineScanner): boolean {
  return line.isAtMessage(EQUALS) || line.isAtMessage(DASH) || line.isAtMessage(STAR);
}

function parseLackey(line: LineScanner, block: BlockFill, context: LineContext): void {
  if (line.bytes[line.at] <= EQUALS && isValgrindMessage(line)) return line.skipRest();
  const operation = line.word(lackeyOperation);
  line.address();
  if (operation === Operation.Superblock) return;
  const size = lackeySize(line, context);
  const progress = context.progress;
  if (operation === Operation.Fetch) progress.pc = narrowPc(line.high, line.low);
  const first = addFlagged(line, block, operation === Operation.Modify ? Cmd.ReadReq : operation);
  if (operation === Operation.Modify) addFlagged(line, block, Cmd.WriteReq);
  for (let index = first; index < block.count; index++) {
    block.size[index] = size;
    block.pc[index] = progress.pc;
    // In a trace stripped of its fetches, each line stands for an instruction.
    block.gap[index] = index === first && (operation === Operation.Fetch || progress.pc < 0) ? 1 : 0;
  }
}

const text = (format: Omit<TextFormat, "placeUnit">): TextFormat => ({ placeUnit: "line", ...format });

export const TEXT_FORMATS: readonly TextFormat[] = [
  text({
    name: "rw",
    title: "a read/write list",
    shape: "r|w hexAddress",
    columns: ["operation", "address"],
    operations: readOrWrite,
    radix: "hex",
    parse: (line, block) => void operationAndAddress(line, block, readOrWrite),
  }),
  text({
    name: "rw_sized",
    title: "a read/write list with sizes",
    shape: "r|w hexAddress size",
    columns: ["operation", "address", "size"],
    operations: readOrWrite,
    radix: "hex",
    parse(line, block) {
      block.size[operationAndAddress(line, block, readOrWrite)] = line.decimal("a size", 1, LARGEST_ACCESS);
    },
  }),
  text({
    name: "rw_timed",
    title: "a read/write list with cycles",
    shape: "r|w hexAddress cycle",
    columns: ["operation", "address", "time"],
    operations: readOrWrite,
    radix: "hex",
    timeUnit: "cycle",
    parse(line, block) {
      block.time[operationAndAddress(line, block, readOrWrite)] = line.decimal("a cycle", 0, LATEST_TIME);
    },
  }),
  text({
    name: "gem5_text",
    title: "a gem5 packet trace in text",
    shape: "r|w,address,size,tick",
    columns: ["operation", "address", "size", "time"],
    operations: readOrWrite,
    radix: "decimal",
    mayBeHex: true,
    timeUnit: "tick",
    isMemoryTraffic: true,
    parse(line, block) {
      const index = operationAndAddress(line, block, readOrWrite);
      block.size[index] = line.decimal("a size", 1, LARGEST_ACCESS);
      block.time[index] = line.decimal("a tick", 0, LATEST_TIME);
      block.gap[index] = 0;
    },
  }),
  text({
    name: "lackey",
    title: "a Valgrind lackey trace",
    shape: "I|L|S|M hexAddress,size",
    columns: ["operation", "address", "size"],
    operations: lackeyOperation,
    radix: "hex",
    hasPcs: true,
    countsInstructions: true,
    parse: parseLackey,
  }),
  text({
    name: "ramulator_loadstore",
    title: "a Ramulator load/store trace",
    shape: "LD|ST address",
    columns: ["operation", "address"],
    operations: loadOrStore,
    radix: "decimal",
    mayBeHex: true,
    isMemoryTraffic: true,
    parse: (line, block) => void operationAndAddress(line, block, loadOrStore),
  }),
  text({
    name: "dinero",
    title: "a Dinero trace",
    shape: "label hexAddress",
    columns: ["operation", "address"],
    operations: dineroLabel,
    ending: "ignored text",
    radix: "hex",
    parse(line, block) {
      const operation = line.word(dineroLabel);
      line.address();
      addFlagged(line, block, operation);
      line.skipRest();
    },
  }),
  text({
    name: "ramulator_cpu",
    title: "a Ramulator CPU trace",
    shape: "gap readAddress [writeAddress]",
    columns: ["gap", "address", "address"],
    ending: "optional column",
    radix: "decimal",
    countsInstructions: true,
    isMemoryTraffic: true,
    parse(line, block) {
      const gap = line.decimal("a count of instructions", 0, LONGEST_GAP);
      line.address();
      block.gap[add(line, block, Cmd.ReadReq)] = gap + 1;
      if (line.atLineEnd) return;
      line.address();
      block.gap[add(line, block, Cmd.WriteReq)] = 0;
    },
  }),
  text({
    name: "ramulator_memory",
    title: "a Ramulator memory trace",
    shape: "hexAddress [R|W]",
    columns: ["address", "operation"],
    operations: readOrWrite,
    ending: "optional column",
    radix: "hex",
    isMemoryTraffic: true,
    parse(line, block) {
      line.address();
      add(line, block, line.atLineEnd ? Cmd.ReadReq : line.word(readOrWrite));
    },
  }),
  text({
    name: "dramsim3",
    title: "a DRAMsim3 trace",
    shape: "hexAddress READ|WRITE cycle",
    columns: ["address", "operation", "time"],
    operations: dramsimOperation,
    radix: "hex",
    timeUnit: "cycle",
    isMemoryTraffic: true,
    parse(line, block) {
      line.address();
      block.time[add(line, block, line.word(dramsimOperation))] = line.decimal("a cycle", 0, LATEST_TIME);
    },
  }),
];
