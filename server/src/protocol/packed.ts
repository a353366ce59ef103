/** JSON text that keeps NaN and the infinities, which statistics hold and plain JSON turns into null. */
export type Packed<T> = string & { readonly packedType?: T };

export function pack<T>(value: T): Packed<T> {
  return JSON.stringify(value, (_, item) =>
    typeof item === "number" && !Number.isFinite(item) ? { $number: String(item) } : item,
  );
}

export function unpack<T>(text: Packed<T>): T {
  return JSON.parse(text, (_, item) => (item?.$number === undefined ? item : Number(item.$number)));
}
