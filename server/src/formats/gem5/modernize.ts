// Reshapes a config of any version into the objects that our declarations describe.
import type { Catalog } from "../../sim/declare/catalog";
import { referent, settingOf, textOf } from "./config";
import type { Gem5Config, Gem5Object } from "./config";
import type { Gap } from "./gaps";

const CONTROLLER_KEY =
  /^(port|system|clk_domain|qos_.*|mem_sched_policy|static_.*_latency|write_.*_thresh_perc|min_.*_per_switch)$/;
const BRANCH_UNIT_KEY =
  /^(BTBEntries|BTBTagSize|RASSize|btb|ras|indirectBranchPred|requiresBTBHit|updateBTBAtSquash|instShiftAmt)$/;

export function modernize(config: Gem5Config, catalog: Catalog, gaps: Gap[]): void {
  for (const object of [...config.objects.values()]) {
    if (object.type === "DRAMCtrl") splitDramCtrl(config, object);
    if (object.type === "MemCtrl") adoptNvm(config, object);
    if (object.type === "PyTrafficGen") object.type = "TrafficGen";
    if (object.settings.has("FUList")) dropIdleUnits(config, object, catalog);
    if (object.type === "MemTraceProbe") recordAtMonitor(config, object);
    if (object.settings.has("numIQEntries")) addInstQueue(config, object);
    if (object.settings.has("branchPred")) splitBranchPredictor(config, object);
    if (object.settings.has("mshrs")) foldTags(config, object, gaps);
  }
}

/** Makes a part of `owner` from some of its settings, each under a new name. */
function extractPart(config: Gem5Config, owner: Gem5Object, name: string, type: string, keys: string[][]): Gem5Object {
  const part: Gem5Object = { path: `${owner.path}.${name}`, type, origin: owner.origin, settings: new Map() };
  for (const [key, newKey = key] of keys) {
    const setting = owner.settings.get(key);
    if (setting !== undefined) part.settings.set(newKey, setting);
    owner.settings.delete(key);
  }
  config.objects.set(part.path, part);
  owner.settings.set(name, settingOf(part.path, owner.origin));
  return part;
}

function keysOtherThan(pattern: RegExp, object: Gem5Object): string[][] {
  return [...object.settings.keys()].filter((key) => !pattern.test(key)).map((key) => [key]);
}

/** Before v20.1 the controller and its devices were one object. */
function splitDramCtrl(config: Gem5Config, controller: Gem5Object): void {
  controller.type = "MemCtrl";
  extractPart(config, controller, "dram", "DRAMInterface", keysOtherThan(CONTROLLER_KEY, controller));
}

/** Before v22 a MemCtrl took DRAM, NVM or both. */
function adoptNvm(config: Gem5Config, controller: Gem5Object): void {
  if (referent(config, controller, "nvm") === undefined) return;
  if (referent(config, controller, "dram") !== undefined) {
    controller.type = "HeteroMemCtrl";
  } else {
    controller.settings.set("dram", controller.settings.get("nvm")!);
    controller.settings.delete("nvm");
  }
}

/** Here a monitor records its own trace. */
function recordAtMonitor(config: Gem5Config, probe: Gem5Object): void {
  const monitor = referent(config, probe, "manager");
  if (monitor?.type === "CommMonitor") monitor.settings.set("record_trace", settingOf("true", probe.origin));
}

/** Before v25.1 an out-of-order core held its one issue queue's settings itself. */
function addInstQueue(config: Gem5Config, core: Gem5Object): void {
  extractPart(config, core, "instQueues", "IQUnit", [["numIQEntries", "numEntries"], ["fuPool"]]);
}

/** Functional units for vector and other instructions that no core here executes would never be used. */
function dropIdleUnits(config: Gem5Config, pool: Gem5Object, catalog: Catalog): void {
  const executed = catalog.find("OpDesc")?.params.opClass.choices ?? [];
  const keep = (owner: Gem5Object, key: string, isUsed: (item: Gem5Object) => boolean): number => {
    const setting = owner.settings.get(key);
    if (setting === undefined) return 0;
    const items = setting.items.filter((path) => !config.objects.has(path) || isUsed(config.objects.get(path)!));
    owner.settings.set(key, settingOf(items.join(" "), setting.origin));
    return items.length;
  };
  const isExecuted = (operation: Gem5Object): boolean => executed.includes(textOf(operation, "opClass") ?? "");
  keep(pool, "FUList", (unit) => textOf(unit, "count") !== "0" && keep(unit, "opList", isExecuted) > 0);
}

/** Before v25.1 the direction predictor was the whole unit, and before v23.1 it also held the BTB and return stack. */
function splitBranchPredictor(config: Gem5Config, core: Gem5Object): void {
  const unit = referent(config, core, "branchPred");
  if (unit === undefined || unit.settings.has("conditionalBranchPred")) return;
  const direction = extractPart(config, unit, "conditionalBranchPred", unit.type, keysOtherThan(BRANCH_UNIT_KEY, unit));
  const shifted = [direction];
  unit.type = "BranchPredictor";
  if (unit.settings.has("BTBEntries")) {
    const keys = [
      ["BTBEntries", "numEntries"],
      ["BTBTagSize", "tagBits"],
    ];
    shifted.push(extractPart(config, unit, "btb", "SimpleBTB", keys));
    extractPart(config, unit, "ras", "ReturnAddrStack", [["RASSize", "numEntries"]]);
  }
  const shift = unit.settings.get("instShiftAmt");
  if (shift !== undefined) for (const part of shifted) part.settings.set("instShiftAmt", shift);
}

/** A cache's tags are no component here: all that they add is the choice of indexing. */
function foldTags(config: Gem5Config, cache: Gem5Object, gaps: Gap[]): void {
  // Versions that set these on the cache pass them on to its prefetcher.
  cache.settings.delete("prefetch_on_access");
  cache.settings.delete("prefetch_on_pf_hit");
  const tags = referent(config, cache, "tags");
  if (tags === undefined) return;
  cache.settings.delete("tags");
  const lack = (what: string, { origin }: Pick<Gem5Object, "origin">): void => {
    gaps.push({ path: cache.path, origin, what, instead: "it has plain set-associative tags" });
  };
  if (tags.type !== "BaseSetAssoc") return lack(`tags of class ${tags.type}`, tags);
  const indexing = referent(config, tags, "indexing_policy");
  for (const part of indexing === undefined ? [tags] : [tags, indexing]) {
    for (const key of ["size", "assoc", "tag_latency", "sequential_access", "replacement_policy"]) {
      const own = part.settings.get(key);
      if (own !== undefined && own.text !== textOf(cache, key)) lack(`tags whose ${key} is not their cache's`, own);
    }
  }
  if (indexing === undefined || /^(Tagged)?SetAssociative$/.test(indexing.type)) return;
  if (!/^(Tagged)?SkewedAssociative$/.test(indexing.type)) return lack(`the indexing ${indexing.type}`, indexing);
  cache.settings.set("indexing_policy", settingOf("skewed", indexing.origin));
}
