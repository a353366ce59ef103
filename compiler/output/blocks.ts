/** Brings a routine's blocks into the form that `Block` describes, and works out what fitting needs to know of them. */
import { Does, End, NO_LOCAL, Passage } from "../../server/src/sim/compiled/code/routine";
import type { Block, Loop } from "../../server/src/sim/compiled/code/routine";
import { ValueType } from "../../server/src/sim/wasm/opcodes";

const SHORT_BLOCK = 4;

/** A block that has no number yet. */
export interface Draft extends Pick<Block, "steps" | "end" | "operands" | "callee" | "to"> {
  next: Draft[];
  /** If it starts a loop: the local that counts its rounds. */
  index: number;
}

export function newDraft(): Draft {
  return { steps: [], end: End.Trap, operands: [], next: [], callee: 0, to: NO_LOCAL, index: NO_LOCAL };
}

export function settleBlocks(all: Draft[], locals: readonly ValueType[]): Block[] {
  const drafts = withOwnSuccessors(joined(withoutDetours(all)));
  const sources = sourcesOf(drafts);
  const live = liveLocals(drafts);
  return drafts.map((draft, at) => {
    const { steps, end, operands, callee, to } = draft;
    const from = sources.get(draft)!;
    const needed = [...live.get(draft)!].sort((a, b) => a - b);
    const mayBeLeftFor = startsAfresh(draft) || from.some((source) => source.end !== End.Jump);
    const last = Math.max(...from.map((source) => drafts.indexOf(source)));
    return {
      steps,
      end,
      operands,
      next: draft.next.map((next) => drafts.indexOf(next)),
      callee,
      to,
      live: needed,
      isResumable: mayBeLeftFor && needed.every((local) => locals[local] !== ValueType.V128),
      passage: last < at ? passageOf(draft, from) : Passage.None,
      loop: last < at ? null : loopOf(drafts.slice(at, last + 1), last, needed),
    };
  });
}

/** Fitted code tests for the usual case of these, and leaves the whole choice to the general code if that fails. */
function startsAfresh({ end }: Draft): boolean {
  return end === End.Switch || end === End.CallClosure;
}

function passageOf({ steps, end }: Draft, from: Draft[]): Passage {
  if (steps.length > SHORT_BLOCK) return Passage.None;
  if ((end === End.Jump || end === End.Return) && steps.every(({ does }) => does === Does.Copy)) return Passage.Free;
  const isJoin = from.length > 1 || from.some((source) => source.end === End.Call);
  return end === End.Branch && isJoin && steps.every(({ does }) => does <= Does.Operate) ? Passage.Test : Passage.None;
}

function loopOf(inside: Draft[], last: number, live: number[]): Loop {
  const set = new Set(inside.flatMap(({ steps, to }) => [to, ...steps.map((step) => step.to)]));
  return { last, changed: live.filter((local) => set.has(local)), index: inside[0].index };
}

function sourcesOf(drafts: readonly Draft[]): Map<Draft, Draft[]> {
  const sources = new Map(drafts.map((draft): [Draft, Draft[]] => [draft, []]));
  for (const draft of drafts) for (const next of new Set(draft.next)) sources.get(next)!.push(draft);
  return sources;
}

/** Leaves out the blocks that only jump forwards. One that starts a loop stays. */
function withoutDetours(drafts: Draft[]): Draft[] {
  const sources = sourcesOf(drafts);
  const isBefore = (a: Draft, b: Draft): boolean => drafts.indexOf(a) < drafts.indexOf(b);
  const isDetour = (draft: Draft): boolean =>
    draft.end === End.Jump &&
    draft.steps.length === 0 &&
    isBefore(draft, draft.next[0]) &&
    draft !== drafts[0] &&
    sources.get(draft)!.every((source) => isBefore(source, draft) && source.end !== End.Suppose);
  const detours = new Map(drafts.filter(isDetour).map((draft) => [draft, draft.next[0]]));
  const past = (draft: Draft): Draft => (detours.has(draft) ? past(detours.get(draft)!) : draft);
  for (const draft of drafts) draft.next = draft.next.map(past);
  return drafts.filter((draft) => !detours.has(draft));
}

/** Makes one block of neighbours that always run together. */
function joined(drafts: Draft[]): Draft[] {
  const sources = sourcesOf(drafts);
  const kept = [drafts[0]];
  for (const draft of drafts.slice(1)) {
    const last = kept.at(-1)!;
    const follows = last.end === End.Jump && last.next[0] === draft && sources.get(draft)!.length === 1;
    if (!follows || startsAfresh(draft)) kept.push(draft);
    else Object.assign(last, draft, { steps: [...last.steps, ...draft.steps], index: last.index });
  }
  return kept;
}

/** Gives each way out of a choice a block of its own, whose count is then that of the way. */
function withOwnSuccessors(drafts: Draft[]): Draft[] {
  const sources = sourcesOf(drafts);
  return drafts.flatMap((draft) => {
    if (draft.end === End.Jump) return draft;
    const shared = [...new Set(draft.next)].filter((next) => sources.get(next)!.length > 1);
    const ways = new Map(shared.map((next) => [next, { ...newDraft(), end: End.Jump, next: [next] }]));
    draft.next = draft.next.map((next) => ways.get(next) ?? next);
    return [draft, ...ways.values()];
  });
}

function liveLocals(drafts: readonly Draft[]): Map<Draft, Set<number>> {
  const live = new Map(drafts.map((draft) => [draft, new Set<number>()]));
  for (let hasGrown = true; hasGrown;) {
    hasGrown = false;
    for (const draft of drafts.toReversed()) {
      const needed = new Set(draft.next.flatMap((next) => [...live.get(next)!]));
      for (const { to, operands } of [draft, ...draft.steps.toReversed()]) {
        needed.delete(to);
        for (const operand of operands) if (operand >= 0) needed.add(operand);
      }
      hasGrown ||= needed.size > live.get(draft)!.size;
      live.set(draft, needed);
    }
  }
  return live;
}
