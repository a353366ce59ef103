import type { O3Params } from "./o3-params";
import { NONE } from "./op";
import type { Op } from "./op";

/** Learns which loads and stores have met out of order, so that they can be kept in order from then on. */
export class StoreSets {
  private readonly ways: number;
  private readonly rowMask: number;
  private readonly clearPeriod: number;
  /** The table from instructions to sets. */
  private readonly keys: Int32Array;
  private readonly sets: Int32Array;
  /** Which way of each row is replaced next. */
  private readonly victims: Int32Array;
  /** For each set, the position of its latest store that has not issued. */
  private readonly lastStores: Int32Array;
  private storesSeen = 0;

  constructor(params: O3Params) {
    this.ways = params.SSITAssoc;
    this.rowMask = (params.SSITSize / params.SSITAssoc - 1) | 0;
    this.clearPeriod = params.store_set_clear_period;
    this.keys = new Int32Array(params.SSITSize).fill(NONE);
    this.sets = new Int32Array(params.SSITSize);
    this.victims = new Int32Array(this.rowMask + 1);
    this.lastStores = new Int32Array(params.LFSTSize).fill(NONE);
  }

  /** The position of the store that an op should wait for, or NONE. */
  lastStoreFor(op: Op): number {
    const entry = this.find(op);
    return entry === NONE ? NONE : this.lastStores[this.sets[entry]];
  }

  /** A store has been dispatched. */
  remember(store: Op): void {
    if (++this.storesSeen > this.clearPeriod) {
      this.storesSeen = 0;
      this.keys.fill(NONE);
      this.lastStores.fill(NONE);
    }
    const entry = this.find(store);
    store.storeSet = entry === NONE ? NONE : this.sets[entry];
    if (entry !== NONE) this.lastStores[store.storeSet] = store.position;
  }

  /** A store has issued or been squashed. */
  forget({ storeSet, position }: Op): void {
    if (storeSet !== NONE && this.lastStores[storeSet] === position) this.lastStores[storeSet] = NONE;
  }

  /** Puts a store and the load that overtook it in one set. */
  learn(store: Op, load: Op): void {
    const known = [this.find(load), this.find(store)].filter((entry) => entry !== NONE);
    const fresh = ((load.pc ^ (load.pc >>> 10)) >>> 0) % this.lastStores.length;
    const set = known.length === 0 ? fresh : Math.min(...known.map((entry) => this.sets[entry]));
    this.assign(load, set);
    this.assign(store, set);
  }

  private find(op: Op): number {
    const key = op.pc >>> 2;
    const first = (key & this.rowMask) * this.ways;
    for (let entry = first; entry < first + this.ways; entry++) if (this.keys[entry] === key) return entry;
    return NONE;
  }

  private assign(op: Op, set: number): void {
    let entry = this.find(op);
    if (entry === NONE) {
      const row = (op.pc >>> 2) & this.rowMask;
      entry = row * this.ways + this.victims[row];
      this.victims[row] = (this.victims[row] + 1) % this.ways;
      this.keys[entry] = op.pc >>> 2;
    }
    this.sets[entry] = set;
  }
}
