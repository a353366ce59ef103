import type { Counter } from "../../stats/values";
import { Kind } from "../isa/instruction";
import { Intake, Status } from "./intake";
import { statsUnder } from "./o3-stats";
import type { StatsUnder } from "./o3-stats";
import { Stage, usesLoadQueue, usesStoreQueue } from "./op";
import type { Window } from "./op";
import type { Pipeline } from "./pipeline";
import type { Registers } from "./registers";
import { SlotOutcome } from "./slots";
import type { Signals, Wires } from "./wires";

/** Gives ops physical registers, in order, as far as its late news of the back end says that there is room. */
export class Rename {
  readonly intake = new Intake();
  /** What this cycle's unused slots are charged to. */
  gap: SlotOutcome = SlotOutcome.FetchBandwidth;
  /** The count of the queue that had too little room for all that it was offered in this cycle. */
  shortage: Counter | null = null;
  /** Renamed, and not yet reported dispatched. */
  private underWay = 0;
  private loadsUnderWay = 0;
  private storesUnderWay = 0;
  /** The last op renamed lets nothing follow until the back end is empty. */
  private mustSerialize = false;
  /** The op after it has come, and waits. */
  private isSerializing = false;
  private lastStall: SlotOutcome = SlotOutcome.Core;
  private readonly window: Window;
  private readonly wires: Wires;
  private readonly registers: Registers;
  private readonly width: number;
  private readonly decodeDelay: number;
  private readonly iewDelay: number;
  private readonly commitDelay: number;
  private readonly stats: StatsUnder<"rename">;

  constructor({ params, window, wires, registers, stats }: Pipeline) {
    this.window = window;
    this.wires = wires;
    this.registers = registers;
    this.width = params.renameWidth;
    this.decodeDelay = params.decodeToRenameDelay;
    this.iewDelay = params.iewToRenameDelay;
    this.commitDelay = params.commitToRenameDelay;
    this.stats = statsUnder(stats, "rename");
  }

  cycle(now: Signals): void {
    const { intake, wires, registers } = this;
    const input = wires.ago(this.decodeDelay);
    const iew = wires.ago(this.iewDelay);
    const commit = wires.ago(this.commitDelay);
    // With long delays the news of an empty back end can be older than the op that serializes.
    if (this.mustSerialize && commit.isEmpty && this.window.head === intake.next) this.endSerializing();
    this.underWay -= iew.dispatched;
    this.loadsUnderWay -= iew.dispatchedLoads;
    this.storesUnderWay -= iew.dispatchedStores;

    const room = Math.min(commit.freeRob, iew.freeIq) - this.underWay;
    const isStalled =
      iew.dispatchStops ||
      room <= 0 ||
      this.isSerializing ||
      (iew.freeLq <= this.loadsUnderWay && iew.freeSq <= this.storesUnderWay);
    const offered = intake.open(input.decoded, commit.squashes, isStalled);
    if (this.isSerializing) intake.status = Status.SerializeStall;
    if (offered === 0 || room >= offered) this.shortage = null;
    else this.shortage = commit.freeRob <= iew.freeIq ? this.stats.ROBFullEvents : this.stats.IQFullEvents;
    now.renamed = offered === 0 ? 0 : this.renameOps(Math.min(offered, room, this.width), iew);
    now.renameStops = intake.stopsPredecessor;

    if (intake.stopsPredecessor && now.renamed < this.width) this.gap = this.lastStall = this.stallCause(iew);
    else this.gap = input.decodeGap === SlotOutcome.BackPressure ? this.lastStall : input.decodeGap;
    registers.freeIntegers += commit.freedIntegers;
    registers.freeFloats += commit.freedFloats;
  }

  /** Commit has dropped every op that was not yet dispatched. */
  squash(position: number): void {
    this.intake.restartAt(position);
    this.underWay = this.loadsUnderWay = this.storesUnderWay = 0;
    this.mustSerialize = this.isSerializing = false;
  }

  private endSerializing(): void {
    // The op that waited is kept apart from the skid buffer, so on its own it holds nothing up.
    if (this.isSerializing && this.intake.held === 1) this.intake.stopsPredecessor = false;
    this.mustSerialize = this.isSerializing = false;
  }

  private renameOps(limit: number, iew: Signals): number {
    const { intake, stats } = this;
    const { ops, mask } = this.window;
    let count = 0;
    for (; count < limit; count++) {
      const op = ops[(intake.next + count) & mask];
      const { kind, serializesAfter } = op.instruction;
      const isLoad = usesLoadQueue(kind);
      const isStore = usesStoreQueue(kind);
      if (isLoad ? iew.freeLq <= this.loadsUnderWay : isStore && iew.freeSq <= this.storesUnderWay) {
        intake.obstacle = isLoad ? stats.LQFullEvents : stats.SQFullEvents;
        break;
      }
      if (this.mustSerialize) {
        this.isSerializing = true;
        stats.tempSerializing.value++;
        break;
      }
      if (!this.registers.rename(op)) {
        intake.obstacle = stats.fullRegistersEvents;
        break;
      }
      if (isLoad) this.loadsUnderWay++;
      else if (isStore) this.storesUnderWay++;
      if (serializesAfter) {
        this.mustSerialize = true;
        stats.serializing.value++;
      }
    }
    intake.close(count, mask);
    this.underWay += count;
    stats.renamedInsts.value += count;
    return count;
  }

  /** The back end is full: the blame goes to whatever keeps its oldest op from leaving. */
  private stallCause(iew: Signals): SlotOutcome {
    const { ops, head } = this.window;
    const { instruction, stage } = ops[head];
    if (this.isSerializing || (instruction.nonSpeculative && instruction.kind !== Kind.Atomic))
      return SlotOutcome.Serializing;
    const awaitsMemory = instruction.size > 0 && stage !== Stage.Done;
    return awaitsMemory || iew.freeSq <= this.storesUnderWay ? SlotOutcome.Memory : SlotOutcome.Core;
  }
}
