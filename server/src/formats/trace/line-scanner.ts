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
const SPACE = 32;
const COMMA = 44;
const SLASH = 47;
const ZERO = 48;
const NINE = 57;
const SEMICOLON = 59;
const LETTER_X = 120;
export const LOWER_CASE = 32;
const NOT_A_DIGIT = 255;

const KINDS = new Uint8Array(256);
// Spreadsheets add the quotes and semicolons, web pages the bytes of a no-break space, and DOS ends a file with 0x1a.
for (const character of ' \t,;"\v\f\xc2\xa0\x1a') KINDS[character.charCodeAt(0)] = Kind.Separator;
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
  readonly letters = new Int16Array(256).fill(-1);

  constructor(
    readonly description: string,
    readonly meanings: Record<string, number>,
  ) {
    this.words = Object.entries(meanings).map(([word, meaning]) => [new TextEncoder().encode(word), meaning]);
    for (const [word, meaning] of Object.entries(meanings)) {
      if (word.length === 1)
        this.letters[word.charCodeAt(0)] = this.letters[word.toLowerCase().charCodeAt(0)] = meaning;
    }
  }

  /** -1 for an unknown word. */
  meaning(bytes: Uint8Array, start: number, end: number): number {
    const length = end - start;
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
 * Loops copy tables into locals, because a bundled module's constants are variables that V8 would load at every turn.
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
    return KINDS[this.bytes[this.at]] >= Kind.LineEnd || this.isAtPair(SLASH);
  }

  /** Returns whether the line holds anything but blanks and a comment. */
  beginLine(): boolean {
    const first = this.bytes[this.at];
    this.line++;
    this.lineStart = this.at;
    return (first >= ZERO && first < 128 && first !== SEMICOLON) || this.skipMargin();
  }

  /** Whether it is at a tool's own message, which begins with a mark, doubled, and a number: `==12==`. */
  isAtMessage(mark: number): boolean {
    return this.isAtPair(mark) && DIGITS[this.bytes[this.at + 2]] < 10;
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

  /** Goes to the next line, which nothing but a comment may come before. */
  endLine(limit: number): void {
    if (this.bytes[this.at] === LINE_FEED) {
      this.at++;
    } else {
      this.requireLineEnd();
      this.nextLine(limit);
    }
  }

  requireLineEnd(): void {
    if (!this.atLineEnd) this.expected("the end of the line");
  }

  word(vocabulary: Vocabulary): number {
    const { bytes, at } = this;
    const end = bytes[at + 1] === SPACE && bytes[at] >= ZERO ? at + 1 : this.fieldEnd();
    const meaning = end === at + 1 ? vocabulary.letters[bytes[at]] : vocabulary.meaning(bytes, at, end);
    if (meaning < 0) this.expected(vocabulary.description);
    this.skipSeparators(end);
    return meaning;
  }

  decimal(what: string, least: number, most: number, end = -1): number {
    const bytes = this.bytes;
    let at = this.at;
    let value = 0;
    for (let byte = bytes[at]; byte >= ZERO && byte <= NINE; byte = bytes[++at]) value = 10 * value + (byte - ZERO);
    if (at === this.at || (KINDS[bytes[at]] === Kind.Other && at !== end)) this.expected(`${what} in decimal`);
    if (value < least || value > most) this.expected(`${what} from ${least} to ${most}`);
    this.skipSeparators(at);
    return value;
  }

  /** Leaves its value in `high` and `low`. */
  address(): void {
    if (this.bytes[this.at] === ZERO && (this.bytes[this.at + 1] | LOWER_CASE) === LETTER_X) {
      this.sawHex = true;
      this.hexAddress(this.at + 2);
    } else if (this.radix === "hex") {
      this.hexAddress(this.at);
    } else {
      this.decimalAddress();
    }
  }

  fieldEnd(): number {
    const bytes = this.bytes;
    const kinds = KINDS;
    let end = this.at;
    while (kinds[bytes[end]] === Kind.Other) end++;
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

  /** Whether the next two bytes are both this one. */
  private isAtPair(byte: number): boolean {
    return this.bytes[this.at] === byte && this.bytes[this.at + 1] === byte;
  }

  private skipMargin(): boolean {
    const bytes = this.bytes;
    // A byte-order mark can begin any line of files that were joined.
    if (bytes[this.at] === 0xef && bytes[this.at + 1] === 0xbb && bytes[this.at + 2] === 0xbf) this.lineStart += 3;
    this.skipSeparators(this.lineStart);
    return !this.atLineEnd;
  }

  private skipSeparators(from: number): void {
    const bytes = this.bytes;
    const kinds = KINDS;
    let at = from;
    while (kinds[bytes[at]] === Kind.Separator) at++;
    this.at = at;
    if (at - from > 1) this.refuseEmptyCell(from);
  }

  /** Passing over an empty cell would move the later ones into the wrong columns. */
  private refuseEmptyCell(from: number): void {
    let commas = 0;
    for (let at = from; at < this.at; at++) if (this.bytes[at] === COMMA || this.bytes[at] === SEMICOLON) commas++;
    if (commas > 1 && from > this.lineStart && !this.atLineEnd)
      this.expected("a value in every cell", " after an empty one");
  }

  private hexAddress(start: number): void {
    const bytes = this.bytes;
    const digits = DIGITS;
    let at = start;
    let low = 0;
    for (let digit = digits[bytes[at]]; digit < 16; digit = digits[bytes[++at]]) low = (low << 4) | digit;
    if (at === start || KINDS[bytes[at]] === Kind.Other) this.expected("a hexadecimal address");
    this.high = at - start > 8 ? this.hexHighHalf(start, at - 8) : 0;
    this.low = low;
    if (!this.sawHex) this.lookForHex(start, at);
    this.skipSeparators(at);
  }

  private hexHighHalf(start: number, end: number): number {
    let high = 0;
    for (let at = start; at < end; at++) {
      if (high >>> 28 !== 0) this.expected("an address of at most 64 bits");
      high = (high << 4) | DIGITS[this.bytes[at]];
    }
    return high;
  }

  private lookForHex(start: number, end: number): void {
    this.sawHex = this.isPadded(start, end);
    for (let at = start; at < end; at++) if (this.bytes[at] > NINE) this.sawHex = true;
  }

  private isPadded(start: number, end: number): boolean {
    return this.bytes[start] === ZERO && end - start > 1;
  }

  private decimalAddress(): void {
    const bytes = this.bytes;
    const start = this.at;
    let at = start;
    let value = 0;
    for (let byte = bytes[at]; byte >= ZERO && byte <= NINE; byte = bytes[++at]) value = 10 * value + (byte - ZERO);
    if (at === start || KINDS[bytes[at]] === Kind.Other || (this.isPadded(start, at) && !this.radixIsChosen))
      this.refuseDecimal();
    this.high = (value / 2 ** 32) | 0;
    this.low = value | 0;
    if (value >= 2 ** 53) this.splitExactly(start, at);
    this.skipSeparators(at);
  }

  private refuseDecimal(): never {
    const looksHex =
      !this.atLineEnd && this.bytes.subarray(this.at, this.fieldEnd()).every((byte) => DIGITS[byte] < 16);
    this.expected("a decimal address", looksHex ? "; if all are hexadecimal, set radix = hex" : "");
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
