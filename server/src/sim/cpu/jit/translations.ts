import { Flag } from "../isa/float/precision";
import { NOT_TRANSLATED } from "./block";
import type { CountSink, DecodedBlock } from "./block";
import type { DecodedCode } from "./decoded-code";
import { Dispatcher, MAX_STEPS } from "./dispatcher";
import type { Profile } from "./profile";
import { findRegion } from "./region";
import type { RegionBlock } from "./region";
import { RegionWriter } from "./region-writer";
import { instantiate } from "../../wasm/module";
import type { FunctionCode } from "../../wasm/module";
import { MAX_TRANSLATED_BLOCKS, Offset } from "./workspace";
import type { CoreWorkspace } from "./workspace";

/** Past these, everything is thrown away and the code that is still hot is translated again. */
const MAX_INSTRUCTIONS = 1 << 20;
const MAX_BLOCKS = MAX_TRANSLATED_BLOCKS - 1024;
/** After this many side exits at one place, it is worth asking whether the region was made on a wrong guess. */
const EXITS_BEFORE_REVIEW = 256;

interface Region {
  readonly entry: DecodedBlock;
  readonly number: number;
  readonly profileVersion: number;
}

/** Chooses the code to translate, keeps the translations and runs them. */
export class Translations {
  /** What the latest `run` did. */
  steps = 0;
  instructions = 0;
  private dispatcher: Dispatcher | null = null;
  private readonly regions: Region[] = [];
  private readonly blocks: RegionBlock[] = [];
  /** Side exits are numbered from 1. */
  private readonly exits: { region: Region; block: RegionBlock }[] = [];
  /** Blocks that are halfway to being hot. They are translated together, since each module has a price. */
  private readonly warm = new Set<DecodedBlock>();

  constructor(
    private readonly workspace: CoreWorkspace,
    private readonly code: DecodedCode,
    private readonly profile: Profile,
    private readonly hotAfter: number,
  ) {}

  get isFull(): boolean {
    return this.blocks.length > MAX_BLOCKS || this.exits.length > MAX_INSTRUCTIONS;
  }

  /** Notes that an untranslated block is about to run, and translates it if it has become hot. */
  warmUp(block: DecodedBlock): void {
    const needed = this.heatNeeded(block);
    if (++block.heat === needed >> 1) this.warm.add(block);
    if (block.heat >= needed) this.translate(new Set([block, ...this.warm]));
  }

  /** Runs from a translated block. True if it left by a side exit, so that the interpreter must go next. */
  run(block: DecodedBlock, maxSteps: number): boolean {
    const { workspace } = this;
    const { state } = workspace;
    const dispatcher = this.dispatcher!;
    const steps = Math.min(maxSteps, MAX_STEPS);
    dispatcher.link(block.pc, block.region);
    workspace.setWide(Offset.Pc, block.pc);
    workspace.set(Offset.Fcsr, state.fcsr);
    this.steps = steps - dispatcher.run(steps);
    this.instructions = workspace.get(Offset.Instructions);
    state.fcsr = workspace.get(Offset.Fcsr);
    const exit = workspace.get(Offset.Exit);
    if (exit === 0) state.pc = workspace.getWide(Offset.Pc);
    else this.takeSideExit(exit);
    return exit !== 0;
  }

  collect(sink: CountSink): void {
    for (const block of this.blocks) {
      block.entries = this.workspace.getWide(block.counter);
      this.workspace.setWide(block.counter, 0);
      block.collect(sink);
    }
  }

  /** Counts must have been collected. */
  clear(): void {
    for (const { entry } of this.regions) this.dispatcher!.unlink(entry.pc);
    this.regions.length = this.blocks.length = this.exits.length = 0;
    this.warm.clear();
  }

  /** A block is charged in full on entry, so the part that did not run is given back. */
  private takeSideExit(exit: number): void {
    const { state } = this.workspace;
    const { region, block } = this.exits[exit - 1];
    const index = exit - block.firstExit;
    state.pc = block.addresses[index];
    this.steps -= block.steps - block.stepsBefore[index];
    this.instructions -= block.instructions.length - index;
    if (block.stopBefore(index) % EXITS_BEFORE_REVIEW !== 0) return;
    if (block.instructions[index].definition.format.rounds && !(state.fflags & Flag.Inexact))
      this.profile.noteStaysExact();
    if (region.profileVersion === this.profile.version) return;
    region.entry.region = NOT_TRANSLATED;
    this.dispatcher!.unlink(region.entry.pc);
  }

  /** Another copy of code that some region already holds has to earn its place. */
  private heatNeeded(block: DecodedBlock): number {
    return this.hotAfter * (1 + 4 * block.copies);
  }

  private translate(candidates: ReadonlySet<DecodedBlock>): void {
    const functions: FunctionCode[] = [];
    const first = this.regions.length;
    this.warm.clear();
    for (const entry of candidates) {
      if (2 * entry.heat + 1 < this.heatNeeded(entry) || this.isFull) continue;
      const blocks = findRegion(entry, this.code.blocks);
      this.add(entry, blocks);
      functions.push(new RegionWriter(this.workspace, this.profile).write(blocks));
    }
    const dispatcher = (this.dispatcher ??= new Dispatcher(this.workspace));
    instantiate(functions, this.workspace.memory.arena).forEach((code, index) => {
      const { entry, number } = this.regions[first + index];
      dispatcher.define(number, code);
      dispatcher.link(entry.pc, number);
    });
  }

  private add(entry: DecodedBlock, blocks: readonly RegionBlock[]): void {
    const region = { entry, number: this.regions.length, profileVersion: this.profile.version };
    this.regions.push(region);
    entry.region = region.number;
    entry.heat = 0;
    for (const block of blocks) {
      block.counter = Offset.Counters + 8 * (this.blocks.push(block) - 1);
      block.firstExit = this.exits.length + 1;
      const exit = { region, block };
      for (let index = 0; index < block.instructions.length; index++) this.exits.push(exit);
    }
  }
}
