// The least that runs a program: pages mapped at first touch, `write`, `exit`, and one instruction at a time.
import assert from "node:assert/strict";
import { executeFloatCsr } from "../../../../server/src/sim/cpu/isa/csr";
import { decode } from "../../../../server/src/sim/cpu/isa/decode";
import { effectiveAddress, execute, finishLoad, storeData } from "../../../../server/src/sim/cpu/isa/execute";
import { Kind } from "../../../../server/src/sim/cpu/isa/instruction";
import { ArchState, Reg } from "../../../../server/src/sim/cpu/isa/registers";
import { FastPath } from "../../../../server/src/sim/cpu/jit/fast-path";
import { PhysicalMemory } from "../../../../server/src/sim/memory/physical-memory";
import { performSwap } from "../../../../server/src/sim/ports/atomic-ops";
import { Packet } from "../../../../server/src/sim/ports/packet";
import { CODE_START, DATA_START } from "../../../support/riscv-encoding";

const LINE_BYTES = 64;

export class Pages {
  epoch = 0;
  physical = new Map();
  used = 0;

  translate(low, high) {
    const page = this.physical.get((high >>> 0) * 2 ** 20 + (low >>> 12));
    return page === undefined ? -1 : page + (low & 4095);
  }

  /** Neighbours in virtual memory are not neighbours in physical memory. */
  touch(low, high) {
    if (this.translate(low, high) < 0) this.physical.set((high >>> 0) * 2 ** 20 + (low >>> 12), 8192 * this.used++);
    return this.translate(low, high);
  }

  unmap(address) {
    this.physical.delete(Math.floor(address / 4096));
    this.epoch++;
  }
}

export class BareMachine {
  memory = new PhysicalMemory();
  pages = new Pages();
  state = new ArchState();
  packet = new Packet(8);
  written = [];
  exited = false;
  reserved = false;
  counts = { steps: 0, instructions: 0, splitLoads: 0, splitStores: 0 };
  /** Instructions that the fast path left to `step`. */
  stepped = 0;
  byWord = new Map();

  /** Without `hotAfter` there is no fast path. */
  constructor({ code, data = [] }, hotAfter) {
    this.fastPath = hotAfter === undefined ? null : new FastPath(this.memory, LINE_BYTES, hotAfter);
    this.move(CODE_START, 0, code, code.length, true);
    this.move(DATA_START, 0, Uint8Array.from(data), data.length, true);
    this.state.pc = CODE_START;
  }

  get output() {
    return Buffer.concat(this.written);
  }

  /** How often each instruction has run, by its bits. */
  get mix() {
    this.fastPath?.collect((instruction, times) => this.count(instruction, times));
    return new Map(this.byWord);
  }

  run() {
    while (!this.exited) {
      if (this.fastPath) this.runFast();
      this.step();
    }
    return this;
  }

  runFast(maxSteps = Infinity, maxInstructions = Infinity) {
    this.fastPath.run(this.state, this.pages, maxSteps, maxInstructions);
    for (const name in this.counts) this.counts[name] += this.fastPath[name];
  }

  step() {
    const { state, packet } = this;
    const { pc } = state;
    this.move(pc, 0, packet.data, 4, false);
    const instruction = decode(packet.words[0]);
    const { kind, rd, rs1, rs2, rs3, length } = instruction;
    state.pc = kind <= Kind.Jump ? execute(instruction, state, pc, rd, rs1, rs2, rs3) : pc + length;
    if (instruction.size > 0) this.access(instruction);
    else if (kind === Kind.Csr) executeFloatCsr(instruction, state, rd, rs1);
    else if (kind === Kind.Ecall) this.systemCall();
    else assert.ok(kind <= Kind.FenceI && state.pc >= 0, `cannot execute at 0x${pc.toString(16)}`);
    this.count(instruction, 1);
    this.stepped++;
    this.counts.instructions++;
    this.counts.steps += ((pc + length - 1) >> 2) - (pc >> 2) + 1;
  }

  count({ word }, times) {
    this.byWord.set(word, (this.byWord.get(word) ?? 0) + times);
  }

  access(instruction) {
    const { state, packet } = this;
    const { kind, size, rd, atomicOp } = instruction;
    effectiveAddress(instruction, state, instruction.rs1);
    storeData(instruction, state, instruction.rs2, packet.words);
    const move = (bytes, stores) => this.move(state.addressLow, state.addressHigh, bytes, size, stores);
    if (kind === Kind.Atomic) {
      const bytes = new Uint8Array(size);
      move(bytes, false);
      performSwap(Object.assign(packet, { size, atomicOp }), bytes, 0);
      move(bytes, true);
    } else if (kind !== Kind.StoreConditional || this.reserved) {
      move(packet.data, kind === Kind.Store || kind === Kind.StoreConditional);
    }
    if (kind === Kind.StoreConditional) state.setWord(rd, this.reserved ? 0 : 1);
    else if (kind !== Kind.Store) finishLoad(instruction, state, rd, packet.words);
    this.reserved = kind === Kind.LoadReserved;
    if ((state.addressLow & (LINE_BYTES - 1)) + size > LINE_BYTES)
      this.counts[kind === Kind.Load ? "splitLoads" : "splitStores"]++;
  }

  systemCall() {
    const { state } = this;
    this.exited = state.low(Reg.A7) !== 64;
    if (this.exited) return;
    const bytes = new Uint8Array(state.low(Reg.A2));
    this.move(state.low(Reg.A1), 0, bytes, bytes.length, false);
    this.written.push(bytes);
  }

  move(low, high, bytes, size, stores) {
    for (let done = 0; done < size;) {
      const part = Math.min(size - done, 4096 - ((low + done) & 4095));
      this.memory[stores ? "write" : "read"](
        this.pages.touch(low + done, high),
        done ? bytes.subarray(done) : bytes,
        part,
      );
      done += part;
    }
  }
}
