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

export function isState(value: object): boolean {
  return !outsiders.has(value);
}

/** Every object that a root leads to through fields, arrays, maps and sets, without the inside of one that saves itself. */
export function reachableState(root: object): Set<object> {
  const seen = new Set<object>([root]);
  const visit = (value: unknown): void => {
    if (typeof value === "object" && value !== null && !outsiders.has(value)) seen.add(value);
  };
  // Iterating a set also reaches what is added meanwhile.
  for (const value of seen) {
    if (SAVE in value || ArrayBuffer.isView(value)) continue;
    if (value instanceof Map) for (const entry of value) entry.forEach(visit);
    else if (value instanceof Set) value.forEach(visit);
    else if (Array.isArray(value)) value.slice().forEach(visit);
    else Object.values(value).forEach(visit);
  }
  return seen;
}

/**
 * The state of everything reachable from a root through fields, arrays, maps and sets, taken between events.
 * Restoring writes it back into the same objects, so closures that only capture their component stay valid.
 * Fields that hold functions are wiring, and are left as they are.
 */
export class Snapshot implements SavedState {
  bytes = 0;
  private readonly restorers: (() => void)[] = [];

  /** `present` gives the array that has since taken the place of one, as happens when compiled code first reaches it. */
  constructor(
    root: object,
    private readonly present: <T>(value: T) => T = (value) => value,
  ) {
    for (const value of reachableState(root)) this.save(value);
  }

  restore(): void {
    for (const restore of this.restorers) restore();
  }

  private save(value: object): void {
    const { present } = this;
    if (SAVE in value) {
      const saved = (value as SelfSaving)[SAVE]();
      this.keep(saved.bytes, () => saved.restore());
    } else if (ArrayBuffer.isView(value)) {
      const copy = bytesOf(value).slice();
      this.keep(copy.length, () => bytesOf(present(value)).set(copy));
    } else if (Array.isArray(value)) {
      const copy = value.slice();
      this.keep(8 * copy.length, () => {
        const array = present(value);
        array.length = Math.min(array.length, copy.length);
        for (let index = 0; index < copy.length; index++) array[index] = present(copy[index]);
      });
    } else if (value instanceof Map) {
      const copy = [...value];
      this.keep(48 * copy.length, () => {
        value.clear();
        for (const [key, item] of copy) value.set(key, present(item));
      });
    } else if (value instanceof Set) {
      const copy = [...value];
      this.keep(8 * copy.length, () => {
        value.clear();
        for (const item of copy) value.add(item);
      });
    } else if (!Object.isFrozen(value)) {
      this.saveFields(value as Record<string, unknown>);
    }
  }

  private saveFields(object: Record<string, unknown>): void {
    const keys = Object.keys(object);
    const values = keys.map((key) => object[key]);
    this.keep(16 * keys.length, () => {
      const now = Object.keys(object);
      if (now.length !== keys.length) for (const key of now) if (!keys.includes(key)) delete object[key];
      keys.forEach((key, index) => {
        const value = object[key] === values[index] ? values[index] : this.present(values[index]);
        if (typeof value !== "function" && object[key] !== value) object[key] = value;
      });
    });
  }

  private keep(bytes: number, restore: () => void): void {
    const overhead = 160;
    this.bytes += bytes + overhead;
    this.restorers.push(restore);
  }
}

function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}
