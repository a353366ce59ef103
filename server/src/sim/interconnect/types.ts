import type { CatalogEntry } from "../declare/catalog";
import { Bridge } from "./bridge";
import { CoherentXBar } from "./crossbar/coherent-xbar";
import { NoncoherentXBar } from "./crossbar/noncoherent-xbar";
import { crossbarPresets } from "./crossbar/specs";
import { SplitTransBus } from "./network/bus";
import { Butterfly } from "./network/butterfly";
import { IdealInterconnect } from "./network/ideal";
import { InterconnectProfile } from "./network/profile";
import { pipelinedBusPreset } from "./network/specs";
import { SimpleMemobj } from "./simple-memobj";
import { SnoopFilter } from "./snoop-filter";

export const interconnectTypes: CatalogEntry[] = [
  CoherentXBar,
  NoncoherentXBar,
  ...crossbarPresets,
  SnoopFilter,
  SplitTransBus,
  pipelinedBusPreset,
  IdealInterconnect,
  Butterfly,
  InterconnectProfile,
  Bridge,
  SimpleMemobj,
];
