import { InputError } from "../../sim/kernel/errors";
import { RecordBlock } from "../../sim/traffic/record-block";
import type { Radix } from "../../sim/traffic/trace-host";
import { BlockFill } from "./block-fill";
import type { Content } from "./byte-streams";
import { AmbiguousFormat, MOST_ACCESSES_IN_A_RECORD, DecoderProgress } from "./decoder";
import type { Reading } from "./decoder";
import { lineProgram } from "./fast/line-program";
import { LineDecoder, scannerFor } from "./line-decoder";
import type { TextSettings } from "./line-decoder";
import { CARRIAGE_RETURN, LINE_FEED } from "./line-scanner";
import { quote } from "./quote";
import { TEXT_FORMATS } from "./text-formats";
import type { Column, TextFormat } from "./text-formats";

/** A trial gives up after this many bad lines, which keeps the formats that do not fit cheap. */
const MOST_FAULTS = 12;
const MOST_RECORDS = 2000;

const COLUMN_NAMES: readonly (readonly [Column, RegExp])[] = [
  ["address", /addr/i],
  ["operation", /^(op|type|kind|cmd|command|r[/_]?w|access|label|mode|instr?(uction)?$|read)/i],
  ["size", /size|bytes|len/i],
  ["time", /time|tick|cycle|cl(oc)?k/i],
  ["gap", /gap|bubble|insts|instructions/i],
];

/** How the start of a file fared when read in one way. */
interface Trial extends TextSettings {
  records: number;
  faults: InputError[];
  sawHex: boolean;
  /** Every address is a multiple of 32, as those of memory traffic are. */
  isAligned: boolean;
}

/** The whole lines at the start of a file. */
class Sample {
  readonly file: string;
  readonly headerLine: number = 0;
  /** What the header row calls each column, where that is known. */
  readonly columns: (Column | undefined)[] = [];
  readonly firstRecord?: { line: number; text: string };
  private readonly bytes: Uint8Array;

  constructor({ file, head, headIsAll }: Content) {
    const whole = headIsAll ? head.length : Math.max(head.lastIndexOf(LINE_FEED), head.lastIndexOf(CARRIAGE_RETURN));
    this.file = file;
    // A Buffer has another shape than the window's array, and meeting both would slow the scanner for good.
    this.bytes = new Uint8Array(
      Buffer.concat([head.subarray(0, whole < 0 ? head.length : whole), Buffer.of(LINE_FEED)]),
    );
    const line = scannerFor(this.bytes, file, {
      format: TEXT_FORMATS[0],
      radix: "hex",
      radixIsChosen: true,
      headerLine: 0,
    });
    for (; line.at < this.bytes.length; line.nextLine(this.bytes.length)) {
      if (!line.beginLine()) continue;
      const text = line.rest();
      const names = text
        .split(/[,;\t]/.test(text) ? /[,;\t]+/ : / +/)
        .map((name) => name.replace(/^[" ]+|[" ]+$/g, ""));
      const columns = names.filter(Boolean).map((name) => COLUMN_NAMES.find(([, form]) => form.test(name))?.[0]);
      const isHeader = this.headerLine === 0 && columns.includes("address") && !/(^|\W)\d/.test(text);
      if (!isHeader) {
        this.firstRecord = { line: line.line, text };
        break;
      }
      this.headerLine = line.line;
      this.columns = columns;
    }
  }

  agreesWithHeader(format: TextFormat): boolean {
    return this.columns.every((column, at) => column === undefined || column === (format.columns[at] ?? column));
  }

  try(format: TextFormat, radix: Radix, radixIsChosen: boolean): Trial {
    const { bytes, headerLine } = this;
    const trial: Trial = {
      format,
      radix,
      radixIsChosen,
      headerLine,
      records: 0,
      faults: [],
      sawHex: false,
      isAligned: true,
    };
    const line = scannerFor(bytes, this.file, trial);
    const block = new BlockFill(new RecordBlock(MOST_ACCESSES_IN_A_RECORD));
    const context = { progress: new DecoderProgress(), warn: () => {} };
    for (; line.at < bytes.length && trial.records < MOST_RECORDS; line.nextLine(bytes.length)) {
      if (!line.beginLine() || line.line === headerLine) continue;
      try {
        block.count = 0;
        format.parse(line, block, context);
        line.requireLineEnd();
        if (block.count > 0) trial.records++;
        trial.isAligned &&= block.addressLow[0] % 32 === 0;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        if (trial.faults.push(error) === MOST_FAULTS) break;
      }
    }
    return { ...trial, sawHex: line.sawHex };
  }
}

export function recogniseText(content: Content, formats: readonly TextFormat[], radix: Radix | null): Reading {
  const sample = new Sample(content);
  const { file, firstRecord } = sample;
  if (firstRecord === undefined && content.headIsAll) throw new InputError("this trace holds no records", { file });
  if (/^[RW]\s+\d+(,\d+){3,}\s*$/i.test(firstRecord?.text ?? "")) {
    const message =
      "this looks like a Ramulator 2 read/write trace, whose numbers are DRAM coordinates; Uncore needs addresses";
    throw new InputError(message, { file, line: firstRecord!.line });
  }
  const trials = formats.map((format) => bestRadix(sample, format, radix));
  const trial = formats.length === 1 ? trials[0] : choose(sample, trials);
  if (trial.faults.length > 0) throw trial.faults[0];
  return {
    format: trial.format,
    notes: trial.radixIsChosen ? [] : radixNotes(sample, trial),
    program: lineProgram(trial),
    decoder: (window, progress, lane, warn) => new LineDecoder(window, progress, lane, trial, warn),
  };
}

function bestRadix(sample: Sample, format: TextFormat, chosen: Radix | null): Trial {
  const trial = sample.try(format, chosen ?? format.radix, chosen !== null);
  if (chosen !== null || !format.mayBeHex || trial.faults.length === 0) return trial;
  const inHex = sample.try(format, "hex", false);
  // One address with a letter among many without is a slip, not a radix.
  const mended = trial.faults.length - inHex.faults.length;
  return inHex.records > trial.records && (mended > 1 || inHex.records < 20 || trial.faults.length === MOST_FAULTS)
    ? inHex
    : trial;
}

function choose(sample: Sample, all: readonly Trial[]): Trial {
  const { file, firstRecord, headerLine } = sample;
  const most = Math.max(...all.map(({ records }) => records));
  if (most === 0) throw unrecognised(sample, all);
  // Hex addresses speak for a format defined in hex, even one that a few lines do not fit: otherwise a Dinero trace
  // with a bad label would pass for a Ramulator trace with a long gap.
  const hexByNature = all.filter(
    (trial) => trial.format.radix === "hex" && trial.sawHex && trial.records >= 0.8 * most,
  );
  const contenders = hexByNature.length > 0 ? hexByNature : all;
  const best = Math.max(...contenders.map(({ records }) => records));
  const leaders = contenders.filter(({ records, format }) => records === best && sample.agreesWithHeader(format));
  if (leaders.length === 0) {
    const { title, shape } = contenders.find(({ records }) => records === best)!.format;
    const message = `the columns are not in the order of ${title}, ${shape}, which lines such as ${quote(firstRecord!.text)} resemble`;
    throw new InputError(message, { file, line: headerLine });
  }
  const sound = leaders.filter(({ faults }) => faults.length === 0);
  if (sound.length > 1)
    throw new AmbiguousFormat(
      file,
      sound.map(({ format }) => format),
    );
  return sound[0] ?? leaders[0];
}

function unrecognised({ file, firstRecord }: Sample, trials: readonly Trial[]): InputError {
  if (firstRecord === undefined)
    return new InputError("no record is near the start of this trace; set format", { file });
  const reach = (error: InputError): number => (error.place?.line ?? 0) * 2 ** 20 + (error.place?.column ?? 0);
  const [furthest] = trials.flatMap(({ faults }) => faults.slice(0, 1)).sort((a, b) => reach(b) - reach(a));
  if (furthest.place!.line! > firstRecord.line || furthest.place!.column! > 2) return furthest;
  const message = `${quote(firstRecord.text)} is not a record of any trace format that Uncore reads, such as "r 7ffe10"`;
  return new InputError(message, { file, line: firstRecord.line });
}

function radixNotes(sample: Sample, trial: Trial): string[] {
  const { format, radix, sawHex, records } = trial;
  if (radix !== format.radix) {
    return [`the addresses are read as hexadecimal, as some must be, though ${format.title} has decimal ones`];
  }
  if (sawHex) return [];
  const [read, other] = radix === "hex" ? (["hexadecimal", "decimal"] as const) : (["decimal", "hex"] as const);
  const isOnlyNumbers = format.name === "ramulator_memory" && !/[rw]/i.test(sample.firstRecord?.text ?? "");
  if (isOnlyNumbers) {
    throw new InputError("these addresses could be decimal or hexadecimal; set radix = decimal or radix = hex", {
      file: sample.file,
    });
  }
  const isDoubtful =
    !trial.isAligned &&
    ((radix === "hex" && records >= 100) || (records >= 4 && sample.try(format, other, true).isAligned));
  return isDoubtful ? [`the addresses are read as ${read}, as in ${format.title}, but look ${other}`] : [];
}
