import { formatAddress } from "../../declare/units";
import type { ProgramSymbol } from "../program-host";

/** A program's functions and variables by name and by address. */
export class SymbolTable {
  /** In rising order, one for each address. */
  readonly functions: readonly ProgramSymbol[];
  /** The functions as labels of a statistic, then one for all other code. Functions of one name share a label. */
  readonly labels: readonly string[];
  private readonly labelOf: Int32Array;
  private readonly unknownLabel: number;
  private readonly starts: Float64Array;
  /** A function of no stated size reaches to the next. */
  private readonly ends: Float64Array;

  constructor(private readonly all: readonly ProgramSymbol[]) {
    // Of several names for one function, the one with the fewest leading underscores is the one that people know.
    const underscores = ({ name }: ProgramSymbol): number => name.search(/[^_]/);
    this.functions = all
      .filter((symbol) => symbol.isFunction)
      .sort((a, b) => a.address - b.address || underscores(a) - underscores(b))
      .filter((symbol, index, sorted) => symbol.address !== sorted[index - 1]?.address);
    this.starts = Float64Array.from(this.functions, (symbol) => symbol.address);
    this.ends = Float64Array.from(this.functions, ({ address, size }) => (size === 0 ? Infinity : address + size));
    // `::` sets a label apart from its statistic's name, and `total` is the sum's.
    const names = this.functions.map(({ name }) =>
      name === "total" ? "total()" : plainName(name).replaceAll("::", "/"),
    );
    this.labels = [...new Set(names), "(unknown)"];
    this.unknownLabel = this.labels.length - 1;
    const places = new Map(this.labels.map((name, index) => [name, index]));
    this.labelOf = Int32Array.from(names, (name) => places.get(name)!);
  }

  get isEmpty(): boolean {
    return this.starts.length === 0;
  }

  /** Every symbol of this name. A C++ function also answers to its plain name, such as `Tree::insert`. */
  named(name: string): ProgramSymbol[] {
    return this.all.filter((symbol) => symbol.name === name || plainName(symbol.name) === name);
  }

  /** The place in `functions` of the one that holds an address, or -1. */
  indexAt(address: number): number {
    let low = 0;
    let high = this.starts.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= address) low = middle + 1;
      else high = middle;
    }
    return low > 0 && address < this.ends[low - 1] ? low - 1 : -1;
  }

  /** The place in `labels` of the function that holds an address. */
  labelIndexAt(address: number): number {
    const index = this.indexAt(address);
    return index < 0 ? this.unknownLabel : this.labelOf[index];
  }

  functionAt(address: number): ProgramSymbol | undefined {
    return this.functions[this.indexAt(address)];
  }

  /** `0x10234 in main`, or only the address. */
  describe(address: number): string {
    const symbol = this.functionAt(address);
    return formatAddress(address) + (symbol === undefined ? "" : ` in ${plainName(symbol.name)}`);
  }
}

/** The qualified name inside a simple mangled C++ name, without its parameters. Any other name is left as it is. */
export function plainName(name: string): string {
  const start = /^_Z(L|NK?)?(St)?(?=\d)/.exec(name);
  if (start === null) return name;
  const isNested = start[1]?.startsWith("N") ?? false;
  const parts = start[2] ? ["std"] : [];
  let rest = name.slice(start[0].length);
  do {
    const digits = /^\d+/.exec(rest)?.[0];
    if (digits === undefined) return name;
    const end = digits.length + Number(digits);
    parts.push(rest.slice(digits.length, end));
    rest = rest.slice(end);
  } while (isNested && !rest.startsWith("E"));
  return parts.join("::");
}
