import { formatAddress } from "../../declare/units";
import type { Output } from "../../kernel/host";
import { notState } from "../../kernel/snapshot";
import { Stage } from "./op";
import type { Op } from "./op";
import type { Pipeline } from "./pipeline";
import { frontEndProgress, opText } from "./pipeline-views";
import type { Signals } from "./wires";

/** By how many of fetch, decode and rename have passed an op on. */
const FRONT_END_NAMES = ["F", "F", "Dc", "Rn"];
/** For each `Stage` after `FrontEnd`. */
const BACK_END_NAMES = ["Ds", "Ds", "Ds", "Is", "Ds", "Mem", "Is", "Wb"];

interface Traced {
  id: number;
  op: Op;
  stage: string;
}

/**
 * Writes a window of the run in the Kanata log format, version 4. It looks at the traced ops after each cycle and notes
 * what has changed, so the stages themselves need not know of it.
 * @interpreted
 */
export class PipeTrace {
  private readonly output: Output;
  private inFlight: Traced[] = [];
  /** Ops whose last stage is shown for one cycle, with whether each was squashed. */
  private leaving: [id: number, isSquashed: boolean][] = [];
  private begun = 0;
  private retired = 0;
  private writtenCycle = -1;
  private lastCycle = -1;

  constructor(
    private readonly pipeline: Pipeline,
    private readonly length: number,
  ) {
    this.output = notState(pipeline.core.sim.host.createOutput(`${pipeline.core.name}.kanata`));
    this.output.write("Kanata\t0004\n");
  }

  /** Right after fetch, since a squash may drop an op in the cycle that fetched it. */
  noteFetched(): void {
    const { window, fetch, core, params, cycle } = this.pipeline;
    this.writeLeaving();
    this.lastCycle = cycle;
    if (core.totalInstructions < params.pipeTraceStart) return;
    for (let age = window.length - fetch.count; age < window.length && this.begun < this.length; age++) {
      const op = window.at(age);
      const id = this.begun++;
      this.write(cycle, "I", id, id, 0);
      this.write(cycle, "L", id, 0, `${formatAddress(op.pc)}: ${opText(op)}`);
      this.write(cycle, "L", id, 1, core.thread.process.symbols.describe(op.pc).replace(/\p{Cc}/gu, "?"));
      this.inFlight.push({ id, op, stage: "" });
      this.enter(this.inFlight.at(-1)!, "F");
    }
  }

  endCycle({ committed }: Signals): void {
    if (this.inFlight.length === 0) return;
    const { window, cycle } = this.pipeline;
    this.inFlight = this.inFlight.filter((traced) => {
      const { op, id } = traced;
      const isSquashed = op.stage === Stage.Squashed;
      const hasCommitted = !isSquashed && window.mask - window.age(op.position) < committed;
      if (!isSquashed) this.enter(traced, hasCommitted ? "Cm" : this.stageOf(op));
      if (hasCommitted && op.mispredicted) this.write(cycle, "L", id, 0, " (mispredicted)");
      if (isSquashed || hasCommitted) this.leaving.push([id, isSquashed]);
      return !isSquashed && !hasCommitted;
    });
  }

  /** Ops still in flight when the run ends are shown as squashed. */
  finish(): void {
    for (const { id } of this.inFlight.splice(0)) this.leaving.push([id, true]);
    this.writeLeaving();
    if (this.begun > 0) return;
    const { core } = this.pipeline;
    core.sim.host.warn(
      `${core.name}: the pipeline trace is empty, since the pipeline fetched nothing after pipeTraceStart`,
    );
  }

  private stageOf(op: Op): string {
    return op.stage === Stage.FrontEnd
      ? FRONT_END_NAMES[frontEndProgress(this.pipeline, op)]
      : BACK_END_NAMES[op.stage - Stage.Waiting];
  }

  private enter(traced: Traced, stage: string): void {
    if (stage === traced.stage) return;
    if (traced.stage !== "") this.write(this.pipeline.cycle, "E", traced.id, 0, traced.stage);
    this.write(this.pipeline.cycle, "S", traced.id, 0, stage);
    traced.stage = stage;
  }

  private writeLeaving(): void {
    if (this.leaving.length === 0) return;
    for (const [id, isSquashed] of this.leaving.splice(0)) {
      this.write(this.lastCycle + 1, "R", id, isSquashed ? this.retired : this.retired++, isSquashed ? 1 : 0);
    }
  }

  private write(cycle: number, ...fields: (string | number)[]): void {
    if (this.writtenCycle < 0) this.output.write(`C=\t${cycle}\n`);
    else if (cycle > this.writtenCycle) this.output.write(`C\t${cycle - this.writtenCycle}\n`);
    this.writtenCycle = cycle;
    this.output.write(`${fields.join("\t")}\n`);
  }
}
