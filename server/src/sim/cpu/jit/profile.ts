import type { PhysicalMemory } from "../../memory/physical-memory";
import { hostFusesMultiplyAdd } from "./host-fma";

/** Rare behaviour that the interpreter has seen. Translations are simpler and faster where they can ignore it. */
export class Profile {
  /** Rises with each discovery. */
  version = 0;
  /** The addresses of loads and stores that have been misaligned. */
  readonly misaligned = new Set<number>();
  /** The program clears the inexact flag and then goes on without raising it. */
  staysExact = false;
  private fuses: boolean | null = null;

  hostFuses(memory: PhysicalMemory): boolean {
    return (this.fuses ??= hostFusesMultiplyAdd(memory.arena));
  }

  noteMisaligned(pc: number): void {
    if (this.misaligned.has(pc)) return;
    this.misaligned.add(pc);
    this.version++;
  }

  noteStaysExact(): void {
    if (!this.staysExact) this.version++;
    this.staysExact = true;
  }
}
