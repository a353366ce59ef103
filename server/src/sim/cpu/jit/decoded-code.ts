import { PAGE_BYTES } from "../../memory/physical-memory";
import type { PageWatcher, PhysicalMemory } from "../../memory/physical-memory";
import { readsCounter } from "../isa/csr";
import { decode } from "../isa/decode";
import { Kind, lengthOf } from "../isa/instruction";
import type { Instruction } from "../isa/instruction";
import { DecodedBlock } from "./block";
import type { PageTable } from "./tlb";

const MAX_BLOCK_INSTRUCTIONS = 64;
const MAX_FOLLOWERS = 32;
const UNMAPPED = -1;

/** Whether the fast path can do an instruction without the core. */
function isSelfContained(instruction: Instruction): boolean {
  const { kind } = instruction;
  if (kind === Kind.Csr) return !readsCounter(instruction);
  return kind <= Kind.Store || kind === Kind.Fence || kind === Kind.FenceI;
}

function physicalAddress(pages: PageTable, virtual: number): number {
  return virtual < 2 ** 53 ? pages.translate(virtual | 0, Math.floor(virtual / 2 ** 32)) : UNMAPPED;
}

/** Notices when bytes that were decoded are written. Data may share the page. */
class CodePage implements PageWatcher {
  readonly decodedHalves = new Uint8Array(PAGE_BYTES / 2);

  constructor(
    private readonly code: DecodedCode,
    readonly physical: number,
  ) {}

  written(address: number, size: number): void {
    const start = address - this.physical;
    for (let half = start >> 1; 2 * half < start + size; half++) if (this.decodedHalves[half]) this.code.stale = true;
  }
}

/** The blocks that have been met, by virtual address. */
export class DecodedCode {
  readonly blocks = new Map<number, DecodedBlock>();
  /** Some block no longer matches memory, so all must go. */
  stale = false;
  private readonly codePages = new Map<number, CodePage>();

  constructor(private readonly memory: PhysicalMemory) {}

  /** A block is empty if its first instruction needs the core. */
  at(pc: number, pages: PageTable): DecodedBlock {
    return this.blocks.get(pc) ?? this.decodeBlock(pc, pages);
  }

  after(block: DecodedBlock, pc: number, pages: PageTable): DecodedBlock {
    const { followers } = block;
    for (let index = 0; index < followers.length; index++) if (followers[index].pc === pc) return followers[index];
    const next = this.at(pc, pages);
    if (followers.length < MAX_FOLLOWERS && this.blocks.has(pc)) followers.push(next);
    return next;
  }

  checkMappings(pages: PageTable): void {
    for (const [virtual, page] of this.codePages) this.stale ||= physicalAddress(pages, virtual) !== page.physical;
  }

  clear(): void {
    for (const page of this.codePages.values()) this.memory.unwatch(page.physical, page);
    this.codePages.clear();
    this.blocks.clear();
    this.stale = false;
  }

  private decodeBlock(pc: number, pages: PageTable): DecodedBlock {
    const instructions: Instruction[] = [];
    for (let at = pc; instructions.length < MAX_BLOCK_INSTRUCTIONS;) {
      const low = this.fetchHalf(at, pages);
      const high = low !== UNMAPPED && lengthOf(low) === 4 ? this.fetchHalf(at + 2, pages) : 0;
      if (low === UNMAPPED || high === UNMAPPED) {
        // Not kept, since the page may yet be mapped.
        if (at === pc) return new DecodedBlock(pc, []);
        break;
      }
      const instruction = decode(low | (high << 16));
      if (!isSelfContained(instruction)) break;
      instructions.push(instruction);
      at += instruction.length;
      if (instruction.kind === Kind.Branch || instruction.kind === Kind.Jump) break;
    }
    const block = new DecodedBlock(pc, instructions);
    this.blocks.set(pc, block);
    return block;
  }

  private fetchHalf(virtual: number, pages: PageTable): number {
    const within = virtual & (PAGE_BYTES - 1);
    let page = this.codePages.get(virtual - within);
    if (page === undefined) {
      const physical = physicalAddress(pages, virtual - within);
      if (physical < 0) return UNMAPPED;
      this.codePages.set(virtual - within, (page = new CodePage(this, physical)));
      this.memory.watch(physical, page);
    }
    page.decodedHalves[within >> 1] = 1;
    return this.memory.view.getUint16(this.memory.frameForReading(page.physical) + within, true);
  }
}
