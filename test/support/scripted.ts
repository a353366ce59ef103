// The two ends of a test bench: a requestor that sends what a test lists, and a memory that can be made to refuse.
import { param, requestorParams } from "../../server/src/sim/declare/params";
import { port } from "../../server/src/sim/declare/ports";
import { defineComponent } from "../../server/src/sim/declare/spec";
import { Component } from "../../server/src/sim/kernel/component";
import { SimEvent } from "../../server/src/sim/kernel/events";
import { ALL_ADDRESSES } from "../../server/src/sim/ports/address-range";
import { performSwap } from "../../server/src/sim/ports/atomic-ops";
import { Cmd, COMMAND_NAMES, Trait } from "../../server/src/sim/ports/commands";
import { accessFunctionally } from "../../server/src/sim/ports/functional";
import { Mark } from "../../server/src/sim/ports/packet";
import { QueuedResponsePort } from "../../server/src/sim/ports/queued-port";

export class ScriptedRequestor extends Component {
  static spec = defineComponent("ScriptedRequestor", {
    category: "workload",
    brief: "Sends what a test lists.",
    doc: "",
    params: requestorParams,
    ports: { port: port.request("Requests.") },
  });

  requestor = this.addRequestor();
  /** Each gains `sentAt`, `doneAt`, `response` (a command name), `failed` and `data`. */
  accesses = [];
  waiting = [];
  refused = false;
  /** Set to make it refuse responses: returns the ticks until its retry, or 0 to accept. */
  refuseFor = () => 0;
  retryEvent = new SimEvent(() => this.port.sendResponseRetry());
  port = this.requestPort("port", {
    response: (packet) => this.receive(packet),
    retry: () => {
      this.refused = false;
      this.sendWaiting();
    },
  });

  /** Options: `at` (tick), `size`, `bytes`, `onDone`, and any field of a packet, such as `flags` or `pc`. */
  send(cmd, address, { at = this.events.now, ...options } = {}) {
    const access = { cmd, address, ...options };
    const tag = this.accesses.push(access) - 1;
    // Events of one tick run last-scheduled first, so each sends the oldest access that is due.
    access.at = at;
    this.unsent.push(tag);
    this.events.schedule(new SimEvent(() => this.issueOldestDue()), at);
    return access;
  }

  unsent = [];

  read(address, options) {
    return this.send(Cmd.ReadReq, address, options);
  }

  write(address, bytes, options) {
    return this.send(Cmd.WriteReq, address, { bytes, ...options });
  }

  atomic(cmd, address, options = {}) {
    const packet = this.packetFor({ cmd, address, ...options });
    const latency = this.port.sendAtomic(packet);
    return { latency, ...this.consume(packet) };
  }

  peek(address, size) {
    const data = new Uint8Array(size);
    accessFunctionally(this.port, this.sim.lineSize, false, address, data);
    return [...data];
  }

  poke(address, bytes) {
    accessFunctionally(this.port, this.sim.lineSize, true, address, Uint8Array.from(bytes));
  }

  heldPackets() {
    return this.waiting.map((packet) => ({ packet, place: "the script", waitsOn: this.port }));
  }

  packetFor({
    cmd,
    address,
    bytes,
    size = bytes?.length ?? 4,
    flags = 0,
    pc = -1,
    atomicOp = 0,
    context = this.requestor.id,
  }) {
    const packet = this.sim.packets.request(cmd, address, size, this.requestor.id);
    if (bytes && this.sim.tracksData) packet.data.set(bytes);
    return Object.assign(packet, { flags, pc, atomicOp, context });
  }

  issueOldestDue() {
    const [tag] = this.unsent.splice(
      this.unsent.findIndex((tag) => this.accesses[tag].at <= this.events.now),
      1,
    );
    const packet = Object.assign(this.packetFor(this.accesses[tag]), { tag });
    if (packet.is(Trait.NeedsResponse)) this.requestor.issued++;
    this.waiting.push(packet);
    this.sendWaiting();
  }

  sendWaiting() {
    while (!this.refused && this.waiting.length > 0) {
      const packet = this.waiting.shift();
      const access = this.accesses[packet.tag];
      this.refused = !this.port.sendRequest(packet);
      if (this.refused) this.waiting.unshift(packet);
      else access.sentAt = this.events.now;
    }
  }

  receive(packet) {
    const pause = this.refuseFor();
    if (pause > 0) {
      this.events.schedule(this.retryEvent, this.events.now + pause);
      return false;
    }
    const access = this.accesses[packet.tag];
    Object.assign(access, { doneAt: this.events.now }, this.consume(packet));
    this.requestor.completed++;
    access.onDone?.(access);
    return true;
  }

  consume(packet) {
    const data = [...packet.data.subarray(0, packet.size)];
    const result = { response: COMMAND_NAMES[packet.cmd], failed: packet.has(Mark.ConditionFailed), data };
    this.sim.packets.release(packet);
    return result;
  }
}

/** A flat memory with a fixed latency, which logs what reaches it. */
export class ScriptedResponder extends Component {
  static spec = defineComponent("ScriptedResponder", {
    category: "memory",
    brief: "Answers after a fixed time.",
    doc: "",
    params: {
      latency: param.time("Delay.", { default: 30_000 }),
      range: param.range("Served.", { default: ALL_ADDRESSES }),
    },
    ports: { port: port.response("Requests.") },
    ranges: ({ params }) => [params.range],
  });

  /** `{ cmd, address, at }` for each accepted request. */
  log = [];
  range = this.params.range;
  /** Set to make it refuse requests: returns the ticks until its retry, or 0 to accept. */
  refuseFor = () => 0;
  retryEvent = new SimEvent(() => this.out.port.sendRetry());
  out = new QueuedResponsePort(this, "port", {
    request: (packet) => this.receive(packet),
    atomic: (packet) => {
      this.access(packet);
      return this.params.latency;
    },
    functional: (access) => {
      const bytes = new Uint8Array(access.data.length);
      this.sim.memory.read(access.address, bytes, bytes.length);
      access.visit(access.address, bytes.length, bytes, 0);
      this.sim.memory.write(access.address, bytes, bytes.length);
      this.out.queue.visit(access);
    },
    ranges: () => [this.range],
  });

  heldPackets() {
    return this.out.queue.heldPackets();
  }

  receive(packet) {
    const pause = this.refuseFor();
    if (pause > 0) {
      this.events.scheduleBy(this.retryEvent, this.events.now + pause);
      return false;
    }
    const due = this.events.now + packet.takeDelays() + this.params.latency;
    this.access(packet);
    if (packet.is(Trait.Response)) this.out.respondAt(packet, due);
    else this.sim.packets.release(packet);
    return true;
  }

  access(packet) {
    const { memory, tracksData } = this.sim;
    const { address, size, data } = packet;
    this.log.push({ cmd: COMMAND_NAMES[packet.cmd], address, at: this.events.now });
    if (tracksData && packet.cmd === Cmd.SwapReq) {
      const bytes = new Uint8Array(size);
      memory.read(address, bytes, size);
      performSwap(packet, bytes, 0);
      memory.write(address, bytes, size);
    } else if (tracksData && packet.is(Trait.Write)) memory.write(address, data, size);
    else if (tracksData && packet.is(Trait.Read)) memory.read(address, data, size);
    if (packet.is(Trait.NeedsResponse)) packet.makeResponse();
  }
}
