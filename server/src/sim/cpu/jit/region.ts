import { directTarget } from "../isa/execute";
import { BranchType, Kind } from "../isa/instruction";
import { Block } from "./block";
import type { DecodedBlock } from "./block";

const MAX_REGION_INSTRUCTIONS = 400;
const MAX_CALLEE_INSTRUCTIONS = 48;
const MAX_CALL_DEPTH = 2;

/** A block of a region. It ends where another begins, so that loops have one way in. */
export class RegionBlock extends Block {
  /** The blocks of the region that it can lead to. */
  successors: RegionBlock[] = [];
  /** The number of the side exit before its first instruction. The other instructions' follow. */
  firstExit = 0;
  /** Where in the workspace translated code counts its entries. */
  counter = 0;
}

/** Where a block can go without a call or a return, the likeliest first if that is not known from its code. */
function destinations(block: DecodedBlock): number[] {
  const { last, end } = block;
  const target = directTarget(last, end - last.length);
  if (last.kind === Kind.Branch) return [target, end];
  if (last.kind !== Kind.Jump) return [end];
  if (last.branchType === BranchType.DirectUncond) return [target];
  if (last.branchType !== BranchType.IndirectUncond) return [];
  return [...block.followers].sort((one, other) => other.heat - one.heat).map(({ pc }) => pc);
}

/** Gathers the code that has been seen to run and is nearest to an entry, with a copy of each small callee. */
class Neighbourhood {
  readonly members = new Set<DecodedBlock>();
  private readonly callees = new Map<DecodedBlock, Neighbourhood>();
  private size = 0;

  constructor(
    entry: DecodedBlock,
    private readonly known: ReadonlyMap<number, DecodedBlock>,
    private readonly depth: number,
  ) {
    const limit = depth === 0 ? MAX_REGION_INSTRUCTIONS : MAX_CALLEE_INSTRUCTIONS;
    this.add(entry);
    for (const member of this.members) {
      if (this.size > limit) break;
      for (const pc of member.last.isCall && this.inline(member) ? [member.end] : destinations(member))
        if (this.size <= limit) this.add(known.get(pc));
    }
  }

  /** The entry's block comes first. A return may lead to `returnsTo`. */
  toBlocks(returnsTo?: RegionBlock): RegionBlock[] {
    const starts = new Set([...this.members].map(({ pc }) => pc));
    const blocks = new Map<number, RegionBlock>();
    for (const { pc, instructions, addresses } of this.members) {
      const overlap = addresses.findIndex((address) => address !== pc && starts.has(address));
      blocks.set(pc, new RegionBlock(pc, overlap < 0 ? instructions : instructions.slice(0, overlap)));
    }
    const all = [...blocks.values()];
    for (const member of this.members) {
      const block = blocks.get(member.pc)!;
      const callee = this.callees.get(member);
      if (block.end !== member.end) block.successors = [blocks.get(block.end)!];
      else if (callee) {
        const body = callee.toBlocks(blocks.get(block.end));
        block.successors = [body[0]];
        all.push(...body);
      } else if (returnsTo && block.last.branchType === BranchType.Return) block.successors = [returnsTo];
      else block.successors = destinations(member).flatMap((pc) => blocks.get(pc) ?? []);
    }
    return all;
  }

  private add(block: DecodedBlock | undefined): void {
    if (!block?.instructions.length || this.members.has(block)) return;
    this.members.add(block);
    this.size += block.instructions.length;
  }

  /** Takes in the callee if it is small and makes no call that would leave the region anyway. */
  private inline(call: DecodedBlock): boolean {
    const { last, followers } = call;
    const target = last.isDirect ? this.known.get(directTarget(last, call.end - last.length)) : followers[0];
    if (!target?.instructions.length || followers.length > 1 || this.depth === MAX_CALL_DEPTH) return false;
    const callee = new Neighbourhood(target, this.known, this.depth + 1);
    const callsOut = [...callee.members].some((member) => member.last.isCall && !callee.callees.has(member));
    if (callsOut || callee.size > MAX_CALLEE_INSTRUCTIONS) return false;
    this.callees.set(call, callee);
    this.size += callee.size;
    return true;
  }
}

export function findRegion(entry: DecodedBlock, known: ReadonlyMap<number, DecodedBlock>): RegionBlock[] {
  const region = new Neighbourhood(entry, known, 0);
  for (const member of region.members) member.copies++;
  return region.toBlocks();
}

/** The registers that a region may read before it writes them. */
export function liveAtEntry(blocks: readonly RegionBlock[]): number[] {
  return [0, 1].flatMap((bank) => {
    const mask = liveInBank(blocks, bank);
    const live: number[] = [];
    for (let index = bank === 0 ? 1 : 0; index < 32; index++) if (mask & (1 << index)) live.push(32 * bank + index);
    return live;
  });
}

/** One bit for each of the 32 integer or floating-point registers. */
function liveInBank(blocks: readonly RegionBlock[], bank: number): number {
  const bit = (register: number): number => (register >> 5 === bank ? 1 << register : 0);
  const facts = new Map<RegionBlock, { live: number; written: number }>();
  for (const block of blocks.toReversed()) {
    const fact = { live: 0, written: 0 };
    for (const { rd, rs1, rs2, rs3 } of block.instructions) {
      fact.live |= (bit(rs1) | bit(rs2) | bit(rs3)) & ~fact.written;
      fact.written |= bit(rd);
    }
    facts.set(block, fact);
  }
  for (let changed = true; changed;) {
    changed = false;
    for (const [block, fact] of facts) {
      const before = fact.live;
      for (const next of block.successors) fact.live |= facts.get(next)!.live & ~fact.written;
      changed ||= fact.live !== before;
    }
  }
  return facts.get(blocks[0])!.live;
}
