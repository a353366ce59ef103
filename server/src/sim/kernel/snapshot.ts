/** An object with this method saves itself, as memory does to share unchanged pages. Its fields are not visited. */
export const SAVE = Symbol("save");

export interface SavedState {
  /** May be called any number of times. */
  restore(): void;
  /** Roughly how much host memory this keeps alive beyond earlier snapshots. */
  readonly bytes: number;
}

export interface SelfSaving {
  [SAVE](): SavedState;
}

const outsiders = new WeakSet<object>();

/** Marks an object that snapshots neither save nor look into: constants, hosts, observers, caches of pure results. */
export function notState<T extends object>(value: T): T {
  outsiders.add(value);
  return value;
}

/**
 * The state of everything reachable from a root through fields, arrays, maps and sets, taken between events.
 * Restoring writes it back into the same objects, so closures that only capture their component stay valid.
 * Fields that hold functions are wiring, and are left as they are.
 */
export class Snapshot implements SavedState {
  bytes = 0;
  private readonly restorers: (() => void)[] = [];

  constructor(root: object) {
    const seen = new Set<object>([root]);
    const visit = (value: unknown): void => {
      if (typeof value === "object" && value !== null && !outsiders.has(value)) seen.add(value);
    };
    // Iterating a set also reaches what is added meanwhile.
    for (const value of seen) this.save(value, visit);
  }

  restore(): void {
    for (const restore of this.restorers) restore();
  }

  private save(value: object, visit: (value: unknown) => void): void {
    if (SAVE in value) {
      const saved = (value as SelfSaving)[SAVE]();
      this.keep(saved.bytes, () => saved.restore());
    } else if (ArrayBuffer.isView(value)) {
      const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
      const copy = bytes.slice();
      this.keep(copy.length, () => bytes.set(copy));
    } else if (Array.isArray(value)) {
      const copy = value.slice();
      copy.forEach(visit);
      this.keep(8 * copy.length, () => {
        value.length = Math.min(value.length, copy.length);
        for (let index = 0; index < copy.length; index++) value[index] = copy[index];
      });
    } else if (value instanceof Map) {
      const copy = [...value];
      copy.flat().forEach(visit);
      this.keep(48 * copy.length, () => {
        value.clear();
        for (const [key, item] of copy) value.set(key, item);
      });
    } else if (value instanceof Set) {
      const copy = [...value];
      copy.forEach(visit);
      this.keep(8 * copy.length, () => {
        value.clear();
        for (const item of copy) value.add(item);
      });
    } else {
      this.saveFields(value as Record<string, unknown>, visit);
    }
  }

  private saveFields(object: Record<string, unknown>, visit: (value: unknown) => void): void {
    const keys = Object.keys(object);
    const values = keys.map((key) => object[key]);
    values.forEach(visit);
    if (Object.isFrozen(object)) return;
    this.keep(16 * keys.length, () => {
      const present = Object.keys(object);
      if (present.length !== keys.length) for (const key of present) if (!keys.includes(key)) delete object[key];
      keys.forEach((key, index) => {
        if (typeof values[index] !== "function" && object[key] !== values[index]) object[key] = values[index];
      });
    });
  }

  private keep(bytes: number, restore: () => void): void {
    const overhead = 160;
    this.bytes += bytes + overhead;
    this.restorers.push(restore);
  }
}
