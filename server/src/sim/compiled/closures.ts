export interface ClosureTag {
  /** Its place in the manifest. */
  code: number;
  captures(): unknown[];
}

export const closureTags = new WeakMap<object, ClosureTag>();

/** The build wraps each arrow function that it compiles in this call, since nothing else shows what one has captured. */
export function tagClosure<T extends object>(code: number, closure: T, captures: () => unknown[]): T {
  closureTags.set(closure, { code, captures });
  return closure;
}
