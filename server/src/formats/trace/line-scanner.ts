import { InputError } from "../../sim/kernel/errors";
import type { Radix } from "../../sim/traffic/trace-host";
import { quote } from "./quote";

const enum Kind {
  Other,
  Separator,
  LineEnd,
  Comment,
}

export const LINE_FEED = 10;
export const CARRIAGE_RETURN = 13;
const ZERO = 48;
const LOWER_CASE = 32;
const NOT_A_DIGIT = 255;

const KINDS = new Uint8Array(256);
// Spreadsheets add the quotes and semicolons, and DOS ends a file with 0x1a.
for (const character of ' \t,;"\v\f\x1a') KINDS[character.charCodeAt(0)] = Kind.Separator;
KINDS[LINE_FEED] = KINDS[CARRIAGE_RETURN] = Kind.LineEnd;
KINDS["#".charCodeAt(0)] = Kind.Comment;

const DIGITS = new Uint8Array(256).fill(NOT_A_DIGIT);
for (let value = 0; value < 16; value++) {
  const digit = value.toString(16);
  DIGITS[digit.charCodeAt(0)] = DIGITS[digit.toUpperCase().charCodeAt(0)] = value;
}

/** The words that one field may be, in either letter case, each with its meaning. */
export class Vocabulary {
  private readonly words: (readonly [Uint8Array, number])[];
  /** Meanings of the words of one character, or -1. */
  private readonly short = new Int16Array(256).fill(-1);

  constructor(
    readonly description: string,
    meanings: Record<string, number>,
  ) {
    this.words = Object.entries(meanings).map(([word, meaning]) => [new TextEncoder().encode(word), meaning]);
    for (const [word, meaning] of Object.entries(meanings)) {
      if (word.length === 1) this.short[word.charCodeAt(0)] = this.short[word.toLowerCase().charCodeAt(0)] = meaning;
    }
  }

  /** -1 for an unknown word. */
  meaning(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
    if (length === 1) return this.short[bytes[start]];
    for (let index = 0; index < this.words.length; index++) {
      const word = this.words[index][0];
      if (word.length !== length) continue;
      let same = 0;
      while (same < length && (bytes[start + same] & ~LOWER_CASE) === word[same]) same++;
      if (same === length) return this.words[index][1];
    }
    return -1;
  }
}

/**
 * Takes the fields of a text trace's lines straight from bytes, since making strings would cost most of the time.
 * Every line that it is pointed at must have its line end in `bytes`. After each field it stands on the next.
 */
export class LineScanner {
  at = 0;
  line = 0;
  /** The halves of the latest address, as signed words. */
  high = 0;
  low = 0;
  /** Some address has shown itself to be hexadecimal, by a letter, a leading zero or `0x`. */
  sawHex = false;
  private lineStart = 0;

  constructor(
    readonly bytes: Uint8Array,
    private readonly file: string,
    /** Of addresses without `0x`. */
    private readonly radix: Radix,
    private readonly radixIsChosen: boolean,
    /** Added to every message: how the file is being read. */
    private readonly context: string,
  ) {}

  get atLineEnd(): boolean {
    return KINDS[this.bytes[this.at]] >= Kind.LineEnd || this.isAtPair(47);
  }

  /** Returns whether the line holds anything but blanks and a comment. */
  beginLine(): boolean {
    const bytes = this.bytes;
    this.line++;
    // A byte-order mark can begin any line of files that were joined.
    if (bytes[this.at] === 0xef && bytes[this.at + 1] === 0xbb && bytes[this.at + 2] === 0xbf) this.at += 3;
    this.lineStart = this.at;
    this.skipSeparators(this.at);
    return !this.atLineEnd;
  }

  /** Whether the next two bytes are both this one. */
  isAtPair(byte: number): boolean {
    return this.bytes[this.at] === byte && this.bytes[this.at + 1] === byte;
  }

  skipRest(): void {
    const bytes = this.bytes;
    let at = this.at;
    while (KINDS[bytes[at]] !== Kind.LineEnd) at++;
    this.at = at;
  }

  /** Goes to the start of the next line. `limit` is the end of the whole lines in view. */
  nextLine(limit: number): void {
    this.skipRest();
    const bytes = this.bytes;
    if (bytes[this.at++] === CARRIAGE_RETURN && this.at < limit && bytes[this.at] === LINE_FEED) this.at++;
  }

  word(vocabulary: Vocabulary): number {
    const end = this.fieldEnd();
    const meaning = vocabulary.meaning(this.bytes, this.at, end);
    if (meaning < 0) this.expected(vocabulary.description);
    this.skipSeparators(end);
    return meaning;
  }

  decimal(what: string, least: number, most: number, end = -1): number {
    const bytes = this.bytes;
    let at = this.at;
    let value = 0;
    for (let digit = DIGITS[bytes[at]]; digit < 10; digit = DIGITS[bytes[++at]]) value = 10 * value + digit;
    if (at === this.at || (KINDS[bytes[at]] === Kind.Other && at !== end)) this.expected(`${what} in decimal`);
    if (value < least || value > most) this.expected(`${what} from ${least} to ${most}`);
    this.skipSeparators(at);
    return value;
  }

  /** Leaves its value in `high` and `low`. */
  address(): void {
    if (this.bytes[this.at] === ZERO && (this.bytes[this.at + 1] | LOWER_CASE) === 120) {
      this.sawHex = true;
      this.hexAddress(this.at + 2);
    } else if (this.radix === "hex") {
      this.hexAddress(this.at);
    } else {
      this.decimalAddress();
    }
  }

  fieldEnd(): number {
    let end = this.at;
    while (KINDS[this.bytes[end]] === Kind.Other) end++;
    return end;
  }

  /** What is left of the line, as text. */
  rest(): string {
    const start = this.at;
    this.skipRest();
    const text = new TextDecoder().decode(this.bytes.subarray(start, this.at));
    this.at = start;
    return text;
  }

  get place(): string {
    return `${this.file}:${this.line}`;
  }

  expected(what: string, advice = ""): never {
    const field = new TextDecoder().decode(this.bytes.subarray(this.at, this.fieldEnd()));
    const found = this.atLineEnd ? "the line ends" : `found ${quote(field)}`;
    const place = { file: this.file, line: this.line, column: this.at - this.lineStart + 1 };
    throw new InputError(`expected ${what}, but ${found}${advice} (${this.context})`, place);
  }

  private skipSeparators(from: number): void {
    let at = from;
    while (KINDS[this.bytes[at]] === Kind.Separator) at++;
    this.at = at;
  }

  private hexAddress(start: number): void {
    const bytes = this.bytes;
    let at = start;
    let high = 0;
    let low = 0;
    let overflow = 0;
    // Adding 6 carries into bit 4 exactly for the digits that are letters.
    let letters = 0;
    for (let digit = DIGITS[bytes[at]]; digit < 16; digit = DIGITS[bytes[++at]]) {
      overflow |= high >>> 28;
      high = (high << 4) | (low >>> 28);
      low = (low << 4) | digit;
      letters |= digit + 6;
    }
    if (at === start || KINDS[bytes[at]] === Kind.Other) this.expected("a hexadecimal address");
    if (overflow !== 0) this.expected("an address of at most 64 bits");
    if (letters >= 16 || (bytes[start] === ZERO && at - start > 1)) this.sawHex = true;
    this.high = high;
    this.low = low;
    this.skipSeparators(at);
  }

  private decimalAddress(): void {
    const bytes = this.bytes;
    const start = this.at;
    let at = start;
    let value = 0;
    for (let digit = DIGITS[bytes[at]]; digit < 10; digit = DIGITS[bytes[++at]]) value = 10 * value + digit;
    const isPadded = bytes[start] === ZERO && at - start > 1 && !this.radixIsChosen;
    if (at === start || KINDS[bytes[at]] === Kind.Other || isPadded) {
      const looksHex = isPadded || bytes.subarray(start, this.fieldEnd()).every((byte) => DIGITS[byte] < 16);
      this.expected(
        "a decimal address",
        looksHex && !this.atLineEnd ? "; if all are hexadecimal, set radix = hex" : "",
      );
    }
    this.high = (value / 2 ** 32) | 0;
    this.low = value | 0;
    if (value > Number.MAX_SAFE_INTEGER) this.splitExactly(start, at);
    this.skipSeparators(at);
  }

  private splitExactly(start: number, end: number): void {
    let high = 0;
    let low = 0;
    for (let at = start; at < end; at++) {
      low = 10 * low + DIGITS[this.bytes[at]];
      high = 10 * high + Math.floor(low / 2 ** 32);
      low >>>= 0;
    }
    if (high >= 2 ** 32) this.expected("an address of at most 64 bits");
    this.high = high | 0;
    this.low = low | 0;
  }
}
