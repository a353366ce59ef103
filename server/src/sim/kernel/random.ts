import { wideRemainder } from "./intrinsics";
import { TWO_32 } from "./numbers";
import type { Int, Int32 } from "./numbers";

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
    const word = this.nextWord();
    const span = max - min + 1;
    if (span === 1) return min;
    this.temper(word);
    if (span > 2 ** 53) return min + Number(((BigInt(this.high >>> 0) << 32n) | BigInt(this.low >>> 0)) % BigInt(span));
    return min + wideRemainder(this.high, this.low, span);
  }

  /** The next output divided by 2^64. */
  fraction(): number {
    this.temper(this.nextWord());
    return ((this.high >>> 0) * TWO_32 + (this.low >>> 0)) / 2 ** 64;
  }

  private nextWord(): Int32 {
    if (this.index === WORDS) this.twist();
    return this.index++;
  }

  /** Leaves a word's output in `high` and `low`. */
  private temper(word: Int32): void {
    let low = this.state[2 * word];
    let high = this.state[2 * word + 1];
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
    // These count halves of words.
    for (let at: Int32 = 0; at < 2 * TWIST_OFFSET; at += 2) twistWord(state, at, at + 2, at + 2 * TWIST_OFFSET);
    for (let at: Int32 = 2 * TWIST_OFFSET; at < 2 * WORDS - 2; at += 2)
      twistWord(state, at, at + 2, at - 2 * TWIST_OFFSET);
    twistWord(state, 2 * WORDS - 2, 0, 2 * TWIST_OFFSET - 2);
    this.index = 0;
  }
}

function twistWord(state: Int32Array, at: Int32, next: Int32, far: Int32): void {
  const high = state[at + 1];
  const low = (state[at] & 0x80000000) | (state[next] & 0x7fffffff);
  const odd = -(low & 1);
  state[at] = state[far] ^ ((low >>> 1) | (high << 31)) ^ (odd & 0xa96619e9);
  state[at + 1] = state[far + 1] ^ (high >>> 1) ^ (odd & 0xb5026f5a);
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
