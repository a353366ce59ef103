import type { Definition } from "../definition";
import { ARITHMETIC } from "./arithmetic";
import { CONTROL } from "./control";
import { FLOAT } from "./float";
import { MEMORY } from "./memory";

/** Every 32-bit instruction of RV64GC, Zba, Zbb and Zbs. A compressed instruction stands for one of these. */
export const INSTRUCTIONS: readonly Definition[] = [...ARITHMETIC, ...FLOAT, ...MEMORY, ...CONTROL];
