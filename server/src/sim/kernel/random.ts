import { TWO_32 } from "./numbers";
import type { Int } from "./numbers";

const WORDS = 312;
const TWIST_OFFSET = 156;

/** The seed that gem5 gives every generator. */
export const DEFAULT_SEED = 5489;

/** The 64-bit Mersenne Twister (MT19937-64), computed on 32-bit halves to keep BigInt off hot paths. */
export class Random {
  /** Low half, then high half, of each word. Empty until the first draw, since many owners never draw. */
  private state = new Int32Array(0);
  private index = WORDS;
  private high = 0;
  private low = 0;

  constructor(private readonly seed: number = DEFAULT_SEED) {}

  /** An integer from `min` to `max` inclusive: the next output modulo the span. Always consumes an output. */
  draw(min: number, max: number): Int {
    this.advance();
    const span = max - min + 1;
    const high = this.high >>> 0;
    const low = this.low >>> 0;
    if (span <= 2 ** 31 && (span & (span - 1)) === 0) return min + (low & (span - 1));
    if (span <= 2 ** 21) return min + remainder(remainder(high, span) * TWO_32 + low, span);
    if (span <= 2 ** 37) {
      const upper = remainder(high * 0x10000 + (low >>> 16), span);
      return min + remainder(upper * 0x10000 + (low & 0xffff), span);
    }
    return min + Number(((BigInt(high) << 32n) | BigInt(low)) % BigInt(span));
  }

  /** The next output divided by 2^64. */
  fraction(): number {
    this.advance();
    return ((this.high >>> 0) * TWO_32 + (this.low >>> 0)) / 2 ** 64;
  }

  private advance(): void {
    if (this.index === WORDS) this.twist();
    let low = this.state[2 * this.index];
    let high = this.state[2 * this.index + 1];
    this.index++;
    low ^= ((low >>> 29) | (high << 3)) & 0x55555555;
    high ^= (high >>> 29) & 0x55555555;
    high ^= ((high << 17) | (low >>> 15)) & 0x71d67fff;
    low ^= (low << 17) & 0xeda60000;
    high ^= (low << 5) & 0xfff7eee0;
    this.low = low ^ (high >>> 11);
    this.high = high;
  }

  private twist(): void {
    if (this.state.length === 0) this.state = initialState(this.seed);
    const state = this.state;
    for (let word = 0; word < WORDS; word++) {
      const next = word + 1 < WORDS ? word + 1 : 0;
      const far = word < TWIST_OFFSET ? word + TWIST_OFFSET : word - TWIST_OFFSET;
      const high = state[2 * word + 1];
      const low = (state[2 * word] & 0x80000000) | (state[2 * next] & 0x7fffffff);
      const odd = -(low & 1);
      state[2 * word] = state[2 * far] ^ ((low >>> 1) | (high << 31)) ^ (odd & 0xa96619e9);
      state[2 * word + 1] = state[2 * far + 1] ^ (high >>> 1) ^ (odd & 0xb5026f5a);
    }
    this.index = 0;
  }
}

/** `value % divisor` for whole numbers below 2^53. The operator calls the C library once they outgrow 32 bits. */
function remainder(value: number, divisor: number): number {
  const rest = value - Math.floor(value / divisor) * divisor;
  return rest < 0 ? rest + divisor : rest;
}

function initialState(seed: number): Int32Array<ArrayBuffer> {
  const state = new Int32Array(2 * WORDS);
  let word = BigInt(seed);
  for (let index = 0; index < WORDS; index++) {
    state[2 * index] = Number(word & 0xffffffffn);
    state[2 * index + 1] = Number(word >> 32n);
    word = BigInt.asUintN(64, 6364136223846793005n * (word ^ (word >> 62n)) + BigInt(index + 1));
  }
  return state;
}
