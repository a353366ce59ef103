import { formatSize } from "../../declare/units";
import type { CheckpointData } from "../../kernel/component";
import { InputError } from "../../kernel/errors";
import type { Simulation } from "../../kernel/simulation";
import { PAGE_BYTES } from "../../memory/physical-memory";
import type { BaseCPU } from "../base-cpu";
import { ARCHITECTURAL_REGISTERS } from "../isa/registers";
import type { StoredDescriptors } from "../linux/descriptors";
import type { AddressSpaceState } from "../process/address-space";
import type { PageRun } from "../process/page-pool";
import type { Process, ProcessFacts } from "../process/process";
import type { ThreadStatus } from "../thread";
import { restoreWarmState, storeWarmState, writeBackCaches } from "./caches";

const MACHINE = "#machine";
const MEMORY = "#memory";
const PAGES_IN_BLOCK = 4096;

interface StoredProcess {
  program: string;
  digest: string;
  facts: ProcessFacts;
  layout: Omit<AddressSpaceState, "table"> & { table: [number, number][] };
  descriptors: StoredDescriptors;
}

interface StoredThread {
  process: number;
  status: ThreadStatus;
  id: number;
  exitWord: string;
  /** When a sleep times out, and what its call then returns. */
  timeout: [tick: number, result: number] | null;
  registers: { words: number[]; pc: number; fflags: number; frm: number };
  instructions: number;
  ops: number;
}

/** Everything but memory's contents and warm state. Processes and threads are matched by order, not by name. */
interface StoredMachine {
  tick: number;
  lastId: number;
  firstPage: number;
  taken: PageRun[];
  /** The physical pages whose bytes are stored, in order. */
  pages: number[];
  processes: StoredProcess[];
  threads: StoredThread[];
  waiters: [thread: number, address: string, bits: number][];
}

function processesOf(sim: Simulation): Process[] {
  return sim.graph.ofType("Process").map(({ path }) => sim.component(path) as Process);
}

/** The system must be drained. */
export function saveCheckpoint(sim: Simulation, cores: readonly BaseCPU[], name: string): void {
  const sections = storeWarmState(sim);
  writeBackCaches(sim);

  const processes = processesOf(sim);
  const { pool, futexes, lastId, journal } = processes[0].machine;
  const pages = processes
    .flatMap((process) => [...process.space.layout.table.values()])
    .filter((page) => sim.memory.frameForReading(page * PAGE_BYTES) !== 0);
  const machine: StoredMachine = {
    tick: sim.events.now,
    lastId,
    firstPage: pool.extent.first,
    taken: pool.taken,
    pages,
    processes: processes.map(storeProcess),
    threads: cores.map((core) => storeThread(core, processes)),
    waiters: futexes.waiters.map(({ thread, address, bits }) => [thread.core.context, String(address), bits]),
  };
  sections[MACHINE] = { state: JSON.stringify(machine) };
  sections[MEMORY] = storePages(sim, pages);
  journal.once("checkpoint", () => sim.host.programs.saveCheckpoint(name, sections));
}

/** Replaces the freshly loaded programs, before anything has started. */
export function restoreCheckpoint(
  sim: Simulation,
  cores: readonly BaseCPU[],
  file: string,
  wantsWarmState: boolean,
): void {
  const { [MACHINE]: head, [MEMORY]: memory, ...warmState } = sim.host.programs.loadCheckpoint(file);
  if (typeof head?.state !== "string" || memory === undefined)
    throw new InputError("this checkpoint holds no machine", { file });
  const stored = JSON.parse(head.state) as StoredMachine;
  const processes = processesOf(sim);
  const { machine } = processes[0];
  const misfit = findMisfit(stored, processes, cores);
  if (misfit !== undefined) throw new InputError(`this checkpoint does not fit the system: ${misfit}`, { file });

  sim.statsStart = sim.events.now = stored.tick;
  for (const { statGroup } of sim.components) statGroup.reset();
  // A memory that starts elsewhere gets the same pages, moved.
  const shift = machine.pool.extent.first - stored.firstPage;
  machine.lastId = stored.lastId;
  machine.pool.reset(stored.taken.map(({ first, end }) => ({ first: first + shift, end: end + shift })));
  restorePages(
    sim,
    stored.pages.map((page) => page + shift),
    memory,
  );
  processes.forEach((process, index) => {
    const { facts, layout, descriptors } = stored.processes[index];
    process.facts = facts;
    process.space.adopt({ ...layout, table: new Map(layout.table.map(([page, frame]) => [page, frame + shift])) });
    process.descriptors.restore(descriptors);
  });
  cores.forEach((core, index) => restoreThread(core, stored.threads[index], processes));
  // Cores that this system lacks had no thread left, but their instructions are part of the run's count.
  for (const { instructions, ops } of stored.threads.slice(cores.length)) cores[0].addPastWork(instructions, ops);
  machine.futexes.waiters = stored.waiters.map(([core, address, bits]) => ({
    thread: cores[core].thread,
    address: BigInt(address),
    bits,
  }));
  if (wantsWarmState) restoreWarmState(sim, warmState, shift === 0);
}

function findMisfit(stored: StoredMachine, processes: Process[], cores: readonly BaseCPU[]): string | undefined {
  if (stored.processes.length !== processes.length) {
    return `the number of processes is ${stored.processes.length} in it, and ${processes.length} here`;
  }
  const other = processes.findIndex((process, index) => process.image.digest !== stored.processes[index].digest);
  if (other >= 0) {
    return `${processes[other].name} runs a binary other than the ${stored.processes[other].program} that it was taken with`;
  }
  const needed = stored.threads.findLastIndex((thread) => thread.status !== "halted") + 1;
  if (needed > cores.length) return `its threads need ${needed} cores, and there are ${cores.length}`;
  const size = ((stored.taken.at(-1)?.end ?? 0) - stored.firstPage) * PAGE_BYTES;
  const room = processes[0].machine.size;
  return size > room ? `it needs ${formatSize(size)} of memory, and there is ${formatSize(room)}` : undefined;
}

function storeProcess({ params, image, facts, space: { layout }, descriptors }: Process): StoredProcess {
  return {
    program: params.cmd[0] ?? "program",
    digest: image.digest,
    facts,
    layout: { ...layout, table: [...layout.table] },
    descriptors: descriptors.store(),
  };
}

function storeThread({ thread, totalInstructions, totalOps }: BaseCPU, processes: Process[]): StoredThread {
  const { words, pc, fflags, frm } = thread.state;
  return {
    process: processes.indexOf(thread.process),
    status: thread.status,
    id: thread.id,
    exitWord: String(thread.exitWord),
    timeout: thread.timer.scheduled ? [thread.timer.when, thread.timeoutResult] : null,
    registers: { words: [...words.subarray(0, 2 * ARCHITECTURAL_REGISTERS)], pc, fflags, frm },
    instructions: totalInstructions,
    ops: totalOps,
  };
}

function restoreThread(core: BaseCPU, stored: StoredThread | undefined, processes: Process[]): void {
  const { thread } = core;
  thread.status = stored?.status ?? "halted";
  if (stored === undefined) return;
  const { words, pc, fflags, frm } = stored.registers;
  thread.join(processes[stored.process], stored.id);
  thread.exitWord = BigInt(stored.exitWord);
  thread.state.words.set(words);
  Object.assign(thread.state, { pc, fflags, frm });
  if (stored.timeout !== null) thread.sleep(...stored.timeout);
  core.addPastWork(stored.instructions, stored.ops);
}

function storePages({ memory }: Simulation, pages: readonly number[]): CheckpointData {
  const blocks: CheckpointData = {};
  for (let first = 0; first < pages.length; first += PAGES_IN_BLOCK) {
    const members = pages.slice(first, first + PAGES_IN_BLOCK);
    const block = new Uint8Array(members.length * PAGE_BYTES);
    members.forEach((page, index) => {
      const frame = memory.frameForReading(page * PAGE_BYTES);
      block.set(memory.bytes.subarray(frame, frame + PAGE_BYTES), index * PAGE_BYTES);
    });
    blocks[first / PAGES_IN_BLOCK] = block;
  }
  return blocks;
}

function restorePages({ memory }: Simulation, pages: readonly number[], blocks: CheckpointData): void {
  const zeros = new Uint8Array(PAGE_BYTES);
  for (const [address] of [...memory.pages()]) memory.write(address, zeros, PAGE_BYTES);
  pages.forEach((page, index) => {
    const block = blocks[Math.floor(index / PAGES_IN_BLOCK)] as Uint8Array;
    memory.write(page * PAGE_BYTES, block.subarray((index % PAGES_IN_BLOCK) * PAGE_BYTES), PAGE_BYTES);
  });
}
