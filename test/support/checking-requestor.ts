// Requestors that race on a few lines, and the flat memory that they are checked against.
import assert from "node:assert/strict";
import { requestorParams } from "../../server/src/sim/declare/params";
import { port } from "../../server/src/sim/declare/ports";
import { defineComponent } from "../../server/src/sim/declare/spec";
import { Component } from "../../server/src/sim/kernel/component";
import { SimEvent } from "../../server/src/sim/kernel/events";
import { Cmd } from "../../server/src/sim/ports/commands";
import { FunctionalAccess } from "../../server/src/sim/ports/functional";
import { AtomicOp, Mark, RequestFlag } from "../../server/src/sim/ports/packet";

export const LINE = 64;
const WORDS = LINE / 4;
/** On a page of its own, where no prefetcher makes a cacheable copy of it. */
const UNCACHEABLE_LINE = 4096 / LINE;

/**
 * A plain word holds its version: writes to it never overlap in time, so a read must return a version between the last
 * one completed when it began and the last one begun when it ended. A counter is raised by atomic adds and by LL/SC
 * from all requestors at once, and must hand out each value once.
 */
export class FlatMemory {
  constructor(lines, counterLines) {
    Object.assign(this, { lines, counterLines });
    const words = (UNCACHEABLE_LINE + 1) * WORDS;
    this.begun = new Int32Array(words);
    this.completed = new Int32Array(words);
    this.handedOut = new Set();
  }

  checkRead(word, value, least, who) {
    if (value >= least && value <= this.begun[word]) return;
    assert.fail(
      `${who} read version ${value} at 0x${(4 * word).toString(16)}, not one from ${least} to ${this.begun[word]}`,
    );
  }

  noteIncrement(word, old, who) {
    const ticket = old * this.begun.length + word;
    if (this.handedOut.has(ticket))
      assert.fail(`${who} raised the counter at 0x${(4 * word).toString(16)} from ${old} a second time`);
    this.handedOut.add(ticket);
    this.completed[word]++;
  }
}

export class CheckingRequestor extends Component {
  static spec = defineComponent("CheckingRequestor", {
    brief: "Makes random accesses and checks what it reads.",
    doc: "",
    readsData: true,
    params: requestorParams,
    ports: { port: port.request("Requests.") },
  });

  requestor = this.addRequestor();
  tick = new SimEvent(() => this.step());
  outstanding = new Map();
  /** The first was refused; any others wait behind it. */
  unsent = [];
  port = this.requestPort("port", {
    response: (packet) => {
      this.requestor.completed++;
      this.complete(packet);
      return true;
    },
    retry: () => this.sendUnsent(),
  });

  /** `plan` has `flat`, `random`, `accesses`, `window`, `gap` and `usesReservations`. */
  begin(plan) {
    Object.assign(this, plan);
    this.events.schedule(this.tick, this.clock.edge(1));
  }

  isDrained() {
    return this.outstanding.size === 0;
  }

  resume() {
    this.wake();
  }

  heldPackets() {
    return this.unsent.map((packet) => ({ packet, place: "its queue", waitsOn: this.port }));
  }

  peek(word) {
    const data = new Int32Array(1);
    this.port.sendFunctional(new FunctionalAccess(false, 4 * word, new Uint8Array(data.buffer)));
    return data[0];
  }

  wake() {
    if (this.accesses > 0 && !this.tick.scheduled)
      this.events.schedule(this.tick, this.clock.edge(this.random.draw(1, this.gap)));
  }

  step() {
    if (this.sim.isDraining || this.outstanding.size >= this.window || this.unsent.length > 0) return;
    const { flat, random } = this;
    const kind = random.draw(0, 99);
    const wordIn = (firstLine, lines) => firstLine * WORDS + random.draw(0, lines * WORDS - 1);
    const word = wordIn(0, flat.lines);
    this.accesses--;
    if (kind < 40) this.read(word, Cmd.ReadReq);
    else if (kind < 70) this.write(word, 1);
    else if (kind < 74) this.write(word - (word % WORDS), WORDS);
    else if (kind < 77) this.read(word, Cmd.SoftPFReq);
    else if (kind < 81) flat.checkRead(word, this.peek(word), flat.completed[word], `${this.path}, functionally,`);
    else if (kind < 83) this.poke(word);
    else if (kind < 85) this.read(wordIn(UNCACHEABLE_LINE, 1), Cmd.ReadReq, RequestFlag.Uncacheable);
    else if (kind < 87) this.write(wordIn(UNCACHEABLE_LINE, 1), 1, RequestFlag.Uncacheable);
    else this.increment((flat.lines + random.draw(0, flat.counterLines - 1)) * WORDS + random.draw(0, 1), kind < 94);
    this.wake();
  }

  read(word, cmd, flags = 0) {
    const least = this.flat.completed[word];
    this.issue(cmd, word, 1, { flags }, ({ words }) => {
      if (cmd === Cmd.ReadReq) this.flat.checkRead(word, words[0], least, this.path);
    });
  }

  write(first, count, flags = 0) {
    const { begun, completed } = this.flat;
    const span = (array) => array.subarray(first, first + count);
    if (span(begun).some((version, index) => version !== completed[first + index]))
      return this.read(first, Cmd.ReadReq, flags);
    span(begun).forEach((_, index) => begun[first + index]++);
    this.issue(Cmd.WriteReq, first, count, { flags, values: span(begun) }, () => span(completed).set(span(begun)));
  }

  poke(word) {
    const { begun, completed } = this.flat;
    if (begun[word] !== completed[word]) return this.read(word, Cmd.ReadReq);
    completed[word] = ++begun[word];
    this.port.sendFunctional(new FunctionalAccess(true, 4 * word, new Uint8Array(Int32Array.of(begun[word]).buffer)));
  }

  increment(word, isAdd) {
    const { flat } = this;
    if (isAdd || !this.usesReservations || this.outstanding.size > 0) {
      if (this.isLinked) return this.read(0, Cmd.ReadReq);
      return this.issue(Cmd.SwapReq, word, 1, { values: [1] }, ({ words }) =>
        flat.noteIncrement(word, words[0], this.path),
      );
    }
    this.isLinked = true;
    this.issue(Cmd.LoadLockedReq, word, 1, {}, ({ words: [old] }) =>
      this.issue(Cmd.StoreCondReq, word, 1, { values: [old + 1] }, (response) => {
        this.isLinked = false;
        if (!response.has(Mark.ConditionFailed)) flat.noteIncrement(word, old, this.path);
      }),
    );
  }

  issue(cmd, word, count, { flags = 0, values = [] }, done) {
    const packet = this.sim.packets.request(cmd, 4 * word, 4 * count, this.requestor.id);
    packet.words.set(values);
    packet.flags = flags;
    packet.pc = 0x1000 + 4 * cmd;
    packet.context = this.requestor.id;
    packet.atomicOp = AtomicOp.Add;
    this.outstanding.set(packet.id, done);
    if (this.sim.memoryMode !== "timing") {
      this.port.sendAtomic(packet);
      return this.complete(packet);
    }
    this.requestor.issued++;
    if (this.unsent.push(packet) === 1) this.sendUnsent();
  }

  sendUnsent() {
    while (this.unsent.length > 0 && this.port.sendRequest(this.unsent[0])) this.unsent.shift();
    this.wake();
  }

  complete(packet) {
    const done = this.outstanding.get(packet.id);
    if (!done) assert.fail(`${this.path} got a second response to ${packet}`);
    this.outstanding.delete(packet.id);
    done(packet);
    this.sim.packets.release(packet);
    this.wake();
  }
}
