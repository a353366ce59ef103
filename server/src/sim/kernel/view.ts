import type { Int } from "./numbers";

/** One row of a component's state as the debugger shows it. Children are made only when asked for. */
export interface View {
  name: string;
  value: string;
  /** A few named children. */
  fields?: () => View[];
  /** Many numbered children, fetched a page at a time. */
  items?: { count: number; at(index: number): View };
  /** The physical address that the row stands for, which enables the memory view and data breakpoints. */
  address?: number;
}

export function valueView(name: string, value: string | number | boolean): View {
  return { name, value: String(value) };
}

export function groupView(name: string, value: string, fields: () => View[]): View {
  return { name, value, fields };
}

export function listView(name: string, count: number, at: (index: Int) => View, value?: string): View {
  return { name, value: value ?? (count === 0 ? "empty" : String(count)), items: { count, at } };
}
