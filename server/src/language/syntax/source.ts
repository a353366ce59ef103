import type { Origin } from "../../sim/system/resolved";

export interface Span {
  source: Source;
  from: number;
  to: number;
}

/** A file's text, and the means to name places in it. */
export class Source {
  readonly lineStarts = [0];

  constructor(
    readonly file: string,
    readonly text: string,
    /** What its relative paths start from. */
    readonly folder: string,
    /** For text that is in no file, how to name it: `--set size=1MiB`. */
    readonly label?: string,
  ) {
    for (const end of text.matchAll(/\r\n?|\n/g)) this.lineStarts.push(end.index + end[0].length);
  }

  get lineEnd(): string {
    return /\r\n?|\n/.exec(this.text)?.[0] ?? "\n";
  }

  /** Counts from 0. */
  lineAt(offset: number): number {
    let [low, high] = [0, this.lineStarts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.lineStarts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  line(index: number): string {
    return this.text.slice(this.lineStarts[index], this.lineStarts[index + 1]).replace(/[\r\n]+$/, "");
  }

  span(from: number, to: number): Span {
    return { source: this, from, to };
  }
}

export const textOf = ({ source, from, to }: Span): string => source.text.slice(from, to);

export function originOf({ source, from, to }: Span): Origin | undefined {
  if (source.label !== undefined) return undefined;
  const line = source.lineAt(from);
  return { file: source.file, from, to, line: line + 1, column: from - source.lineStarts[line] + 1 };
}
