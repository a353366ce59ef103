import { cacheTypes } from "./cache/types";
import { o3Types } from "./cpu/o3/types";
import { cpuTypes } from "./cpu/types";
import { Catalog } from "./declare/catalog";
import { interconnectTypes } from "./interconnect/types";
import { System } from "./kernel/system";
import { memoryTypes } from "./memory/types";
import { MemTest } from "./testers/mem-test";
import { trafficTypes } from "./traffic/types";

export const builtIns = new Catalog([
  System,
  ...cpuTypes,
  ...o3Types,
  ...trafficTypes,
  MemTest,
  ...cacheTypes,
  ...interconnectTypes,
  ...memoryTypes,
]);
