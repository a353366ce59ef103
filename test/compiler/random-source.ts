// Seeded programs in the part of TypeScript that compiles, dense in what fitting reasons about: ranges, bits, aliases and loops.
import { Random } from "../../server/src/sim/kernel/random";

const CONSTANTS = [0, 1, 2, 3, 4, 7, 8, 15, 16, 31, 32, 255, 256, 65535, -1, -2, -8, 2 ** 31 - 1, -(2 ** 31)];
/** Too large to be words, so only operands of bitwise operators. */
const UNSIGNED = [0x80000000, 0x9e3779b1, 0xffffffff];
const COMPARISONS = ["<", "<=", ">", ">=", "===", "!=="];
const PLACES = ["a", "b", "own", "words", "table", "bytes"];
const LEVELS = 4;
const METHODS_IN_LEVEL = 3;

/** The source of an `EventQueue` whose `run` drives program number `choice` on `x` and `y`. `sim` is the simulator's folder. */
export function randomSource(seed, programs, sim) {
  const writer = new Writer(new Random(seed));
  const numbers = Array.from({ length: programs }, (_, number) => number);
  return `
    import { least, suppose } from ${JSON.stringify(`${sim}/kernel/intrinsics`)};
    import type { Int, Int32, Real } from ${JSON.stringify(`${sim}/kernel/numbers`)};

    export class Part {
      a: Int32 = 0;
      b: Int32 = 1;
      sum: Int32 = 0;
      wide: Int = 0;
      real: Real = 0.5;
      flag = false;
      next: Part = this;
      /** Only set from outside. */
      peer: Part = this;
      table = new Int32Array(8);
      readonly own = new Int32Array(8);
      readonly bytes: Uint8Array;
      readonly stack: number[] = [];
      readonly seen = new Map<number, number>();
      readonly mix = (x: Int32): Int32 => (this.a = (this.a + x) ^ this.size);
      readonly test = (x: Int32): Int32 => (x > this.b ? this.b++ & 7 : this.size);
      act: (x: Int32) => Int32 = this.mix;

      constructor(readonly size: Int32, readonly words: Int32Array) {
        this.bytes = new Uint8Array(words.buffer);
      }

      /** Writes only on a path that small numbers never take. */
      seldom(x: Int32): void {
        if (x > 90) this.b ^= x;
      }

      ${numbers.map((number) => writer.program(number)).join("\n")}
    }

    export class EventQueue {
      x: Int32 = 0;
      y: Int32 = 0;
      choice: Int32 = 0;
      count: Int = 0;
      result: Int32 = 0;
      private readonly shared = new Int32Array(8);
      readonly first = new Part(4, this.shared);
      readonly parts: readonly Part[] = [this.first, new Part(4, this.shared), new Part(7, new Int32Array(8))];

      run(_limit: number): void {
        this.count += 100000;
        const part = this.parts[(this.y & 3) % 3];
        switch (this.choice) {
          ${numbers.map((number) => `case ${number}: return this.run${number}(part);`).join("\n")}
        }
      }

      ${numbers
        .map((number) => {
          const top = (index) => methodName(number, LEVELS - 1, index);
          return `private run${number}(part: Part): void {
            for (let round = 0; round < 70; round++) {
              part.sum ^= part.b;
              part.seldom((this.x + round) | 0);
              part.sum = (3 * part.sum + part.b) | 0;
            }
            this.result = this.first.${top(0)}(this.x, this.y, part) ^ part.${top(1)}(this.y, this.x, this.first);
          }`;
        })
        .join("\n")}
    }`;
}

const methodName = (program, level, index) => `p${program}l${level}m${index}`;

class Writer {
  constructor(private readonly random) {}

  program(number) {
    const methods = [];
    this.kinds = [PLACES[number % PLACES.length], this.pick(PLACES)];
    for (let level = 0; level < LEVELS; level++) {
      for (let index = 0; index < METHODS_IN_LEVEL; index++) {
        Object.assign(this, { number, level, loops: 0, names: ["x", "y", "u", "v"] });
        methods.push(`${methodName(number, level, index)}(x: Int32, y: Int32, other: Part): Int32 {
          let u: Int32 = x & ${this.constant()}, v: Int32 = this.a, real: Real = y / 4, wide: Int = x + y;
          ${this.statements(2, 2 + this.below(5))}
          this.real = real;
          other.wide = wide;
          this.sum ^= u + v;
          return (u + v) ^ ${this.word(2)};
        }`);
      }
    }
    return methods.join("\n");
  }

  below(limit) {
    return this.random.draw(0, limit - 1);
  }

  pick(choices) {
    const choice = choices[this.below(choices.length)];
    return typeof choice === "function" ? choice() : choice;
  }

  constant() {
    return `(${this.pick(CONSTANTS)})`;
  }

  part() {
    return this.pick(["this", "this", "other", "this.next", "this.peer"]);
  }

  /** Each program keeps to two kinds of place, so that its accesses often meet. */
  place(kind = this.pick(this.kinds), part = this.part()) {
    const index = () => this.pick([0, 0, 1, () => `${this.word(0)} & 1`]);
    return `${part}.${kind}${kind.length === 1 ? "" : `[${index()}]`}`;
  }

  /** Always a signed 32-bit integer. */
  word(depth) {
    if (depth <= 0) return this.pick([...this.names, ...this.names, "this.size", "this.a", () => this.constant()]);
    const inner = () => this.pick([() => this.word(depth - 1), () => this.word(0)]);
    const operand = () => this.pick([inner, () => this.constant()]);
    return this.pick([
      () => this.place(),
      () => this.place(),
      () => `(${inner()} ${this.pick(["&", "&", "|", "^", "<<", ">>"])} ${operand()})`,
      () => `((${inner()} ${this.pick(["+", "-", ">>>"])} ${operand()}) | 0)`,
      () => `(((${inner()} & 65535) * (${operand()} >> 8)) | 0)`,
      () => `((${inner()} >>> 1) % ${this.pick([3, 8, "this.size"])})`,
      () => `((${inner()} / ${this.pick([2, 3, "this.size"])}) | 0)`,
      () => `Math.${this.pick(["min", "max", "imul"])}(${inner()}, ${operand()})`,
      () => `((${inner()} & 255) ${this.pick(["&", "|", "^"])} ${this.pick(UNSIGNED)})`,
      () => `Math.clz32(${inner()})`,
      () => `(${this.condition(depth - 1)} ? ${inner()} : ${operand()})`,
      () => `(${this.pick(["real", "wide", "wide / 8"])} | 0)`,
    ]);
  }

  condition(depth) {
    const word = () => this.word(depth);
    // Without `>`, since `a < b > (c)` is read as a call.
    const comparison = () => this.pick(COMPARISONS.filter((sign) => sign !== ">"));
    return this.pick([
      () => `${word()} ${comparison()} ${word()}`,
      () => `${this.pick(this.names)} ${comparison()} ${this.constant()}`,
      () => `${this.pick(this.names)} ${comparison()} ${this.constant()}`,
      () => `(${word()} >>> 0) ${comparison()} ${this.below(9)}`,
      () => `(${this.pick(this.names)} & ${this.constant()}) ${this.pick(["===", "!=="])} ${this.pick([0, 0, 1, 8])}`,
      () => `${word()} + ${word()} ${comparison()} ${this.pick(["wide", "real", this.constant()])}`,
      () => `${this.pick(["", "!"])}${this.part()}.flag`,
      () => `${this.part()} === ${this.part()}`,
      () => `(${this.condition(0)} ${this.pick(["&&", "||"])} ${this.condition(0)})`,
    ]);
  }

  statements(depth, count = 1 + this.below(3)) {
    return Array.from({ length: count }, () => this.statement(depth)).join("\n");
  }

  statement(depth) {
    const variable = () => this.pick(["u", "v", "x"]);
    const branch = () => `if (${this.condition(1)}) { ${this.statements(depth - 1)} }`;
    const nested = [
      branch,
      branch,
      () => `${branch()} else { ${this.statements(depth - 1)} }`,
      () => this.loop(depth),
      () => this.loop(depth),
      () => `switch (${this.word(1)} & 3) {
        case 0: ${this.statements(depth - 1)} break;
        case 2: ${this.statements(depth - 1)} break;
        default: ${this.statements(depth - 1)} }`,
    ];
    const call = () => this.call();
    return this.pick([
      ...(depth > 0 ? nested : []),
      ...(this.level > 0 ? [call, call, call] : []),
      ...(this.loops > 0 ? [() => `if (${this.condition(0)}) ${this.pick(["break", "continue"])};`] : []),
      () => `${variable()} = ${this.word(2)};`,
      () => `${variable()} = ${this.word(2)};`,
      () => `${this.place()} = ${this.word(1)};`,
      () => `${this.place()} ^= ${this.word(1)};`,
      () => this.reread(depth),
      () => this.reread(depth),
      () => this.retest(),
      () => `if (${this.condition(1)}) return ${this.word(1)};`,
      () =>
        this.pick([
          () => `${this.part()}.flag = ${this.condition(1)};`,
          () => `${this.part()}.next = ${this.part()};`,
          () => `${variable()} = ${this.part()}.act(${this.word(0)}) | 0;`,
          () => `${this.part()}.act = ${this.part()}.${this.pick(["mix", "test"])};`,
          () => `suppose(${this.condition(0)});`,
          () => `real = least(real / 2 + ${this.word(0)}, other.real + 3);`,
          () => `wide = (${this.word(0)} >>> 0) * ${this.below(1000)} - (this.wide | 0);`,
          () => `if (this.stack.length < 3) this.stack.push(${this.word(0)}); else v = this.stack.pop()! | 0;`,
          () => `this.seen.set(u & 3, this.b);`,
        ]),
    ]);
  }

  call() {
    const name = methodName(this.number, this.below(this.level), this.below(METHODS_IN_LEVEL));
    return `${this.pick(["u", "v", "x"])} ^= ${this.part()}.${name}(${this.word(1)}, ${this.word(0)}, ${this.part()});`;
  }

  reread(depth) {
    const kind = this.pick(this.kinds);
    const place = this.place(kind, "this");
    const first = this.pick([`u ^= ${place};`, () => `${place} = ${this.word(1)};`]);
    const between = this.pick([
      () => `${this.place(kind)} ^= 3;`,
      () => this.statement(depth - 1),
      () => (this.level > 0 ? this.call() : ""),
    ]);
    return `${first} ${between} this.sum = (Math.imul(this.sum, 31) + ${place}) | 0;`;
  }

  retest() {
    const [name, near] = [this.pick(this.names), this.below(3)];
    const value = () => this.pick([name, name, name, `(${name} & ${1 + this.below(3)})`, `(${name} >>> 0)`]);
    const test = () => `${value()} ${this.pick(COMPARISONS)} ${near + this.below(3) - 1}`;
    const note = () =>
      `this.sum = (this.sum * 8 + (${test()} ? 1 : 0) + (${test()} ? 2 : 0) + (${test()} ? 4 : 0)) | 0;`;
    return `if (${test()}) { ${note()} } else { ${note()} }`;
  }

  loop(depth) {
    const mayBeLong = this.loops === 0 && this.level === LEVELS - 1;
    const name = `i${this.loops++}`;
    const limit = this.pick([...(mayBeLong ? [70, 70, 70] : []), 2, 3, "this.size", "(y & 3)", "(y & 7) + 5"]);
    this.names.push(name);
    const body = this.statements(depth - 1);
    this.names.pop();
    this.loops--;
    return `for (let ${name} = 0; ${name} < ${limit}; ${name}++) { ${body} }`;
  }
}
