import { directTarget } from "../isa/execute";
import { BranchType, Kind } from "../isa/instruction";
import { Block } from "./block";
import type { DecodedBlock } from "./block";

const MAX_REGION_INSTRUCTIONS = 400;

/** A block of a region. No other block of the region starts inside it. */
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

/** The code that has been seen to run and is nearest to an entry. The entry's block comes first. */
export function findRegion(entry: DecodedBlock, known: ReadonlyMap<number, DecodedBlock>): RegionBlock[] {
  const members = new Set([entry]);
  let size = entry.instructions.length;
  for (const member of members) {
    member.copies++;
    for (const pc of destinations(member)) {
      const next = known.get(pc);
      if (!next?.instructions.length || members.has(next) || size > MAX_REGION_INSTRUCTIONS) continue;
      members.add(next);
      size += next.instructions.length;
    }
  }

  const starts = new Set([...members].map(({ pc }) => pc));
  const blocks = new Map<number, RegionBlock>();
  for (const { pc, instructions, addresses } of members) {
    const overlap = addresses.findIndex((address) => address !== pc && starts.has(address));
    blocks.set(pc, new RegionBlock(pc, overlap < 0 ? instructions : instructions.slice(0, overlap)));
  }
  for (const member of members) {
    const block = blocks.get(member.pc)!;
    block.successors = (block.end === member.end ? destinations(member) : [block.end]).flatMap(
      (pc) => blocks.get(pc) ?? [],
    );
  }
  return [...blocks.values()];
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
