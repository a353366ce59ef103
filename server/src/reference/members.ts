import type { ComponentSpec } from "../sim/declare/spec";

export type MemberKind = "params" | "ports" | "stats";
export type Members<Kind extends MemberKind> = [name: string, member: ComponentSpec[Kind][string]][];

/** The members that a type adds, or declares anew. */
export function ownMembers<Kind extends MemberKind>(spec: ComponentSpec, kind: Kind): Members<Kind> {
  const own = Object.entries(spec[kind]).filter(([name, member]) => spec.base?.[kind][name] !== member);
  return own as Members<Kind>;
}
