import type { Severity } from "../../declare/spec";

/** The checks that hold for every type. Codes are stable. */
export const SYSTEM_CHECKS = {
  "missing-parameter": { severity: "error", doc: "A parameter that has no default is not set." },
  "bad-value": {
    severity: "error",
    doc: "A value is below or above its parameter's bounds, or is a fraction where a whole number is needed.",
  },
  "bad-reference": { severity: "error", doc: "A parameter names a component that is missing or of the wrong type." },
  "open-port": { severity: "error", doc: "A port that its component needs has no wire." },
  "unused-component": {
    severity: "warning",
    doc: "Nothing sends requests to an interconnect, or no component holds a part, so it has no effect.",
  },
  "port-used-twice": {
    severity: "error",
    doc: "A port that takes one wire has several. A crossbar joins many requestors to one responder, or one to many.",
  },
  "wrong-direction": {
    severity: "error",
    doc: "A wire must run from a port that sends requests to one that receives them, towards memory.",
  },
  loop: { severity: "error", doc: "Wires form a circle, which a request could follow for ever." },
  "no-memory": { severity: "error", doc: "Requests reach a component that neither answers them nor passes them on." },
  "not-coherent": {
    severity: "warning",
    doc: "Caches of different requestors share memory through something that passes no snoops, so each can hold stale data.",
  },
  "address-overlap": {
    severity: "error",
    doc: "Two responders on one interconnect claim the same address. Give them separate ranges, or make them one array, which is interleaved.",
  },
  "interleave-incomplete": {
    severity: "error",
    doc: "A range is interleaved into shares, and no memory holds one of them.",
  },
  "bank-stripe": {
    severity: "error",
    doc: "A request goes to the bank of its first byte, so a cache line must lie within one bank.",
  },
  "cache-range-gap": {
    severity: "warning",
    doc: "The address ranges of a cache, or of a set of banks, leave out memory that can be reached only through them.",
  },
  "rule-failed": {
    severity: "error",
    doc: "A type's own check threw an exception, which is a fault in that type's code.",
  },
} satisfies Record<string, { severity: Severity; doc: string }>;

export type SystemCode = keyof typeof SYSTEM_CHECKS;
