import type { CatalogEntry } from "../../declare/catalog";
import { BiModeBP } from "../predict/bi-mode";
import { BranchPredictor } from "../predict/branch-predictor";
import { SimpleBTB } from "../predict/btb";
import { GshareBP } from "../predict/gshare";
import { SimpleIndirectPredictor } from "../predict/indirect";
import { LocalBP } from "../predict/local";
import { ReturnAddrStack } from "../predict/return-stack";
import { Tage } from "../predict/tage";
import { TageTables } from "../predict/tage-tables";
import { TournamentBP } from "../predict/tournament";
import { FetchDirectedPrefetcher } from "./fetch-directed-prefetcher";
import { FUDesc, FUPool, IQUnit, OpDesc, unitPresets } from "./functional-units";
import { O3CPU } from "./o3-cpu";

export const o3Types: CatalogEntry[] = [
  O3CPU,
  IQUnit,
  FUPool,
  FUDesc,
  OpDesc,
  ...unitPresets,
  FetchDirectedPrefetcher,
  BranchPredictor,
  SimpleBTB,
  ReturnAddrStack,
  SimpleIndirectPredictor,
  LocalBP,
  GshareBP,
  BiModeBP,
  TournamentBP,
  Tage,
  TageTables,
];
