import type { CatalogEntry } from "../declare/catalog";
import { HeteroMemCtrl, MemCtrl } from "./controller/mem-ctrl";
import { DRAMInterface } from "./dram/dram-interface";
import { dramPresets } from "./dram/presets";
import { NVMInterface } from "./nvm/nvm-interface";
import { nvmPreset } from "./nvm/nvm-spec";
import { SimpleMemory } from "./simple-memory";

export const memoryTypes: CatalogEntry[] = [
  SimpleMemory,
  MemCtrl,
  HeteroMemCtrl,
  DRAMInterface,
  NVMInterface,
  ...dramPresets,
  nvmPreset,
];
