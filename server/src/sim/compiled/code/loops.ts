import type { Copier } from "./copier";
import type { Frame, Locals } from "./frame";
import { Does, End, NO_LOCAL } from "./routine";
import type { Block, Loop } from "./routine";

const MOST_ROUNDS = 2;
/** A loop that calls nothing is written out for more. */
const MOST_PLAIN_ROUNDS = 8;
/** A loop with fewer rounds than this, on average, has its first written out. */
const FEW_ROUNDS = 1.8;
/** One with more is worth coming back to, when the general code has had to finish a call in it. */
const MANY_ROUNDS = 64;

/** Copies loops. The rounds of a short one are written out, so that items such as a controller's media become constants. */
export class Loops {
  constructor(private readonly copier: Copier) {}

  copy(frame: Frame, first: number, loop: Loop): void {
    const { copier } = this;
    const { routine, usage } = frame;
    const rounds = usage.counts[first];
    const mean = rounds / Math.max(0, rounds - usage.counts[loop.last]);
    const blocks = routine.blocks.slice(first, loop.last + 1).filter((_, at) => at === 0 || !frame.isExit(first + at));
    const most = blocks.every(isPlain) ? MOST_PLAIN_ROUNDS : MOST_ROUNDS;
    let locals = copier.merge(frame, first);
    const written = this.endsBy(frame, first, loop, locals, most) ? most + 1 : mean >= FEW_ROUNDS ? 0 : 1;
    for (let round = 0; round < written; round++) {
      this.copyRound(frame, first, loop, locals);
      if (frame.arrivals[first] === null) return;
      locals = copier.merge(frame, first);
    }
    const wasInLongLoop = frame.isInLongLoop;
    frame.isInLongLoop ||= mean >= MANY_ROUNDS;
    this.copyAsLoop(frame, first, loop, locals);
    frame.isInLongLoop = wasInLongLoop;
  }

  private copyAsLoop(frame: Frame, first: number, loop: Loop, locals: Locals): void {
    const { graph, accesses } = this.copier;
    const { routine } = frame;
    const start = graph.beginLoop(loop.changed.map((local) => locals[local]!));
    loop.changed.forEach((local, at) => (locals[local] = start.merges[at]));
    for (let at = first; at <= loop.last; at++)
      if (!frame.isExit(at) && mayWrite(routine.blocks[at])) accesses.forgetAll();
    this.copyRound(frame, first, loop, locals);
    for (const arrival of frame.arrivals[first] ?? []) {
      arrival.region.next = [start];
      arrival.region.handsOn = loop.changed.map((local) => arrival.locals[local]!);
    }
    frame.arrivals[first] = null;
    graph.endLoop(start);
  }

  private copyRound(frame: Frame, first: number, { last }: Loop, locals: Locals): void {
    this.copier.copyBlock(frame, first, locals);
    this.copier.copyBlocks(frame, first + 1, last);
  }

  /** Whether its first test is sure to end it when its index reaches a value. */
  private endsBy(frame: Frame, first: number, { index, last }: Loop, before: Locals, value: number): boolean {
    const { copier } = this;
    const { blocks, locals: types } = frame.routine;
    const test = blocks[first];
    if (index === NO_LOCAL || test.end !== End.Branch) return false;
    const locals = before.with(index, copier.graph.constant(types[index], value));
    for (const step of test.steps) {
      const mayFail =
        step.does === Does.Check && copier.graph.truthOf(copier.valueOf(frame, step.operands[0], locals)) !== false;
      if (mayFail || step.does === Does.Store || step.does === Does.Callout) return false;
      copier.copySteps(frame, [step], locals);
    }
    const truth = copier.graph.truthOf(copier.valueOf(frame, test.operands[0], locals));
    if (truth === undefined) return false;
    const next = test.next[truth ? 0 : 1];
    return next > last || (blocks[next].end === End.Jump && blocks[next].next[0] > last);
  }
}

function makesCall({ end, steps }: Block): boolean {
  return end === End.Call || end === End.CallClosure || steps.some(({ does }) => does === Does.Callout);
}

function isPlain(block: Block, at: number): boolean {
  return !makesCall(block) && (at === 0 || block.loop === null);
}

function mayWrite(block: Block): boolean {
  return makesCall(block) || block.steps.some(({ does }) => does === Does.Store);
}
