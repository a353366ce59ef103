import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";

export const interconnectSpec = defineComponent("Interconnect", {
  abstract: true,
  category: "interconnect",
  brief: "Joins several requestors to several responders, and routes each request by its address.",
  doc: `All interconnects have the same two vector ports, so one word of a description swaps one for another. An array of
    caches or memories behind one is interleaved by line.`,
  ports: {
    cpu_side_ports: port.response("Requests from cores, caches or other interconnects.", {
      vector: true,
      formerNames: ["slave"],
    }),
    mem_side_ports: port.request("Requests towards banks or memories.", { vector: true, formerNames: ["master"] }),
  },
  seeAlso: ["CoherentXBar", "SplitTransBus", "Butterfly", "IdealInterconnect"],
});

/** A whole description around one interconnect, for its reference page. */
export function interconnectExample(type: string, more = ""): string {
  return `system {
  gen[4]: TrafficGen { states = [RandomTraffic { range = 0..256KiB, requests = 5000 }] }
  l1[4]: Cache { size = 8KiB, assoc = 2 }
  net: ${type}
  l2[4]: Cache { size = 128KiB, assoc = 8 }
  membus: SystemXBar
  mem: SimpleMemory${more}
  gen[*] -> l1[*] -> net -> l2[*] -> membus -> mem
}`;
}
