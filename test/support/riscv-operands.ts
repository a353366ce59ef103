// Seeded operands that crowd around the places where arithmetic goes wrong.
import { Random } from "../../server/src/sim/kernel/random";

const view = new DataView(new ArrayBuffer(8));
const BOX = 0xffffffffn << 32n;

export const SINGLE = { fraction: 23, exponent: 8, box: BOX };
export const DOUBLE = { fraction: 52, exponent: 11, box: 0n };

function toNumber(format, value) {
  view.setBigUint64(0, value);
  return format === SINGLE ? view.getFloat32(4) : view.getFloat64(0);
}

function toBits(format, value) {
  view.setFloat64(0, value);
  if (format === SINGLE) view.setFloat32(4, value);
  return view.getBigUint64(0) | format.box;
}

export class Dice extends Random {
  pick(items) {
    return items[this.draw(0, items.length - 1)];
  }

  oneIn(times) {
    return this.draw(1, times) === 1;
  }

  /** Random bits, or long runs of ones and zeros, which make carries and ties. */
  pattern(width) {
    const bit = () => 1n << BigInt(this.draw(0, width));
    const noise = () => (BigInt(this.draw(0, 2 ** 32 - 1)) << 32n) | BigInt(this.draw(0, 2 ** 32 - 1));
    const kinds = [
      noise,
      noise,
      bit,
      () => -bit(),
      () => bit() - 1n,
      () => bit() - bit(),
      () => bit() + bit(),
      () => noise() & -bit(),
    ];
    return BigInt.asUintN(width, this.pick(kinds)());
  }

  integer() {
    const width = this.pick([2, 7, 32, 32, 54, 64, 64, 64]);
    const edge = this.pick([0n, 1n << 31n, 1n << 32n, 1n << 63n]) + BigInt(this.draw(0, 2) - 1);
    const value = this.oneIn(6) ? edge : this.pattern(width);
    return BigInt.asUintN(64, this.oneIn(3) ? -value : value);
  }

  float(format) {
    if (this.oneIn(40)) return this.integer();
    if (this.oneIn(8)) return toBits(format, this.pick([0, -0, Infinity, -Infinity, 1, -1, 0.5, 1.5, -2.5, 3, 9, 100]));
    const top = 2 ** format.exponent - 1;
    const bias = top >> 1;
    const near = this.pick([
      0,
      top,
      bias >> 1,
      bias + (bias >> 1),
      bias + 31,
      bias + 63,
      bias - 127,
      bias + 127,
      bias - 450,
    ]);
    const usual = bias + this.draw(0, 2 * format.fraction) - format.fraction;
    const exponent = this.pick([
      usual,
      usual,
      bias + this.draw(0, 4) - 2,
      near + this.draw(0, 4) - 2,
      this.draw(0, top),
    ]);
    const head = (this.draw(0, 1) << format.exponent) | Math.max(0, Math.min(top, exponent));
    return format.box | (BigInt(head) << BigInt(format.fraction)) | this.pattern(format.fraction);
  }

  /** Three operands, often related so that they cancel, tie, or land on the edge of the format's range. */
  floats(format) {
    if (this.oneIn(20)) return [0, 1, 2].map(() => toBits(format, this.pick([0, -0, 1, -1])));
    const a = this.float(format);
    const x = toNumber(format, a);
    const near = (value) => BigInt.asUintN(64, toBits(format, value) + BigInt(this.pick([0, 0, 1, -1, 2])));
    const edge = 2 ** this.pick([2 - 2 ** (format.exponent - 1), 2 ** (format.exponent - 1) - 1]);
    const unit = (value) => 2 ** (Math.floor(Math.log2(Math.abs(value))) - format.fraction);
    const b = this.oneIn(2) ? this.float(format) : near(this.pick([x, -x, unit(x) / 2, edge / x, x / edge, 1 / x]));
    const product = x * toNumber(format, b);
    const addends = [-product, unit(product) / 2, product * 2 ** (format.fraction + 1), unit(product) * 2 ** -60];
    return [a, b, this.oneIn(2) ? this.float(format) : near(this.pick(addends))];
  }
}
