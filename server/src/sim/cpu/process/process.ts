import { formatAddress, formatSize } from "../../declare/units";
import { Component } from "../../kernel/component";
import type { ComponentContext } from "../../kernel/component";
import { notState } from "../../kernel/snapshot";
import { listView, valueView } from "../../kernel/view";
import type { View } from "../../kernel/view";
import { PAGE_BYTES } from "../../memory/physical-memory";
import { Descriptors } from "../linux/descriptors";
import type { ProgramImage } from "../program-host";
import type { Thread } from "../thread";
import { addressOfPage, AddressSpace } from "./address-space";
import { GuestMemory } from "./guest-memory";
import { imageEnd, loadSegments, startProgram } from "./loader";
import { Machine } from "./machine";
import { MissProfile } from "./miss-profile";
import { processSpec } from "./process-spec";
import { SymbolTable } from "./symbols";

/** What a process keeps besides its memory and files, as plain data. */
export interface ProcessFacts {
  /** The end of the heap. */
  heapEnd: number;
  /** How many physical pages loading took. */
  loadedPages: number;
  randomState: number;
  /** Signals that the program ignores or handles, with the handler's address. */
  signalHandlers: Record<number, number>;
  /** Null while it runs. */
  exitStatus: number | null;
}

export class Process extends Component<typeof processSpec> {
  static readonly spec = processSpec;

  readonly name = this.sim.graph.shortName(this.node);
  readonly machine: Machine;
  readonly image: ProgramImage;
  readonly symbols: SymbolTable;
  readonly space: AddressSpace;
  readonly descriptors: Descriptors;
  readonly missProfile: MissProfile;
  facts: ProcessFacts;

  constructor(context: ComponentContext) {
    super(context);
    const { sim, params, node } = this;
    const [first] = sim.graph.ofType("Process");
    this.machine = first === node ? new Machine(sim) : this.part<Process>(first.path).machine;
    const near = [node.set.cmd?.file, sim.graph.system.source].filter((file) => file !== undefined);
    this.image = notState(sim.host.programs.load(params.executable ?? params.cmd[0], near));
    this.symbols = notState(new SymbolTable(this.image.symbols));
    this.space = new AddressSpace(this.machine, Math.ceil(params.maxStackSize / PAGE_BYTES));
    this.descriptors = new Descriptors(this);
    this.missProfile = new MissProfile(this.symbols, this.stats.misses);
    this.facts = {
      heapEnd: imageEnd(this.image),
      loadedPages: 0,
      randomState: sim.seed | 0,
      signalHandlers: {},
      exitStatus: null,
    };
  }

  get threads(): Thread[] {
    return this.machine.threads.filter((thread) => thread.process === this && thread.status !== "halted");
  }

  /** How many processors the program is told that it has. */
  get coreCount(): number {
    return this.sim.graph.ofType("BaseCPU").filter((core) => core.params.workload === this.path).length;
  }

  /** Cores offer their threads in order. The first to do so runs the program, and the others wait for `clone`. */
  enlist(thread: Thread): void {
    this.machine.threads.push(thread);
    if (this.facts.loadedPages > 0) return;
    const { image, space, params } = this;
    const needed = image.segments.reduce((sum, segment) => sum + segment.size, 0);
    if (needed > this.machine.size) {
      this.fail(
        "program",
        `the program needs ${formatSize(needed)}, but the memory holds ${formatSize(this.machine.size)}`,
      );
    }
    // The caches are still empty, so memory is the only place to write.
    const memory = new GuestMemory(space, {
      accessPhysical: (_isWrite, address, bytes) => this.sim.memory.write(address, bytes, bytes.length),
    });
    loadSegments(image, space, memory);
    this.facts.loadedPages = space.layout.table.size + 1;
    const random = (count: number): Uint8Array => this.randomBytes(count);
    startProgram(image, { args: params.cmd, env: params.env, random }, space, memory, thread.state);
    thread.join(this, params.pid);
    thread.status = "running";
  }

  override startup(): void {
    if (this.threads.length === 0) return;
    this.descriptors.openStandardStreams();
    this.sim.beginWorkload();
  }

  /** A stream small enough to keep in a checkpoint: a counter, scrambled. */
  randomBytes(count: number): Uint8Array {
    return new Uint8Array(count).map(() => {
      let value = (this.facts.randomState = (this.facts.randomState + 0x9e3779b9) | 0);
      value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
      return Math.imul(value ^ (value >>> 13), 0xc2b2ae35) >>> 24;
    });
  }

  /** Ends one thread, and the process with its last. */
  endThread(thread: Thread, status: number): void {
    this.machine.futexes.forget(thread);
    thread.halt();
    if (this.threads.length > 0) return;
    this.facts.exitStatus = status;
    const outcome = `${this.params.cmd[0] ?? this.name} exited with status ${status}`;
    if (status !== 0) this.warn(outcome);
    this.sim.finishWorkload(outcome);
  }

  warn(message: string): void {
    this.sim.host.warn(`${this.name}: ${message}`);
  }

  /** Ends the run for something that a thread did at `pc`. */
  crash(thread: Thread, pc: number, what: string, advice?: string): never {
    const place = `at ${this.symbols.describe(pc)}, on ${thread.core.name}`;
    this.fail("program", `${what} ${place}${advice === undefined ? "" : `. ${advice}`}`);
  }

  override updateStats(): void {
    this.stats.exitStatus.value = this.facts.exitStatus ?? 0;
    this.stats.footprint.value = this.space.layout.table.size * PAGE_BYTES;
  }

  override inspect(): View[] {
    const { threads, facts } = this;
    const pages = [...this.space.layout.table].sort(([a], [b]) => a - b);
    return [
      valueView("status", facts.exitStatus === null ? "running" : `exited with ${facts.exitStatus}`),
      valueView("heap end", formatAddress(facts.heapEnd)),
      listView("threads", threads.length, (index) => {
        const { id, status, core, state } = threads[index];
        return valueView(String(id), `${status} on ${core.name} at ${this.symbols.describe(state.pc)}`);
      }),
      listView("pages", pages.length, (index) => {
        const address = pages[index][1] * PAGE_BYTES;
        return { ...valueView(`0x${addressOfPage(pages[index][0]).toString(16)}`, formatAddress(address)), address };
      }),
    ];
  }
}
