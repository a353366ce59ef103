import { port } from "../declare/ports";
import { defineComponent } from "../declare/spec";
import type { ComponentContext } from "../kernel/component";
import { OneAtATime } from "../ports/one-at-a-time";
import type { Packet } from "../ports/packet";

const memobjSpec = defineComponent("SimpleMemobj", {
  category: "interconnect",
  brief: "Passes one request at a time from a core to memory, with no delay.",
  doc: "The smallest component with ports, known from gem5's tutorial. It refuses other requests until the response is back.",
  ports: {
    inst_port: port.response("Instruction fetches.", { optional: true }),
    data_port: port.response("Data accesses.", { optional: true }),
    mem_side: port.request("Towards memory."),
  },
  differsFromGem5: ["A response returns to the port that its request came from, whatever its flags say."],
  example: `system {
  gen: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 5000 }] }
  gate: SimpleMemobj
  mem: SimpleMemory
  gen -> gate.data_port
  gate -> mem
}`,
  seeAlso: ["SimpleCache"],
});

export class SimpleMemobj extends OneAtATime<typeof memobjSpec> {
  static readonly spec = memobjSpec;

  constructor(context: ComponentContext) {
    super(context);
    this.addEntrance("inst_port");
    this.addEntrance("data_port");
  }

  protected begin(request: Packet): void {
    this.sendDown(request);
  }

  protected receiveResponse(response: Packet): void {
    this.complete(response);
  }
}
