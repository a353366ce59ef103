export const enum Cmd {
  ReadReq,
  ReadResp,
  ReadRespWithInvalidate,
  WriteReq,
  WriteResp,
  WritebackDirty,
  WritebackClean,
  CleanEvict,
  SoftPFReq,
  HardPFReq,
  SoftPFResp,
  HardPFResp,
  WriteLineReq,
  UpgradeReq,
  SCUpgradeReq,
  UpgradeResp,
  SCUpgradeFailReq,
  UpgradeFailResp,
  ReadExReq,
  ReadExResp,
  ReadCleanReq,
  ReadSharedReq,
  LoadLockedReq,
  StoreCondReq,
  StoreCondFailReq,
  StoreCondResp,
  SwapReq,
  SwapResp,
  InvalidateReq,
  InvalidateResp,
}

/** What a command does, as bits. */
export const enum Trait {
  Read = 1,
  Write = 2,
  HasData = 4,
  NeedsWritable = 8,
  Invalidates = 16,
  NeedsResponse = 32,
  Response = 64,
  Eviction = 128,
  /** An eviction that carries nothing new. */
  Clean = 256,
  /** Made by a cache, for one whole line. */
  FromCache = 512,
  Upgrade = 1024,
  /** Load-linked, store-conditional, or an upgrade on their behalf. */
  Conditional = 2048,
  /** A request of which nobody needs the data yet. */
  Prefetch = 4096,
}

const STORE = Trait.Write | Trait.HasData | Trait.NeedsWritable;
const TAKE = Trait.FromCache | Trait.NeedsWritable | Trait.Invalidates;
const DATA_REPLY = Trait.Response | Trait.Read | Trait.HasData;
const WRITEBACK = Trait.FromCache | Trait.Eviction | Trait.Write | Trait.HasData;

/** One row for each `Cmd`, in the same order: name, traits, response. */
const TABLE: readonly (readonly [string, number, Cmd?])[] = [
  ["ReadReq", Trait.Read, Cmd.ReadResp],
  ["ReadResp", DATA_REPLY],
  ["ReadRespWithInvalidate", DATA_REPLY | Trait.Invalidates],
  ["WriteReq", STORE, Cmd.WriteResp],
  ["WriteResp", Trait.Response | Trait.Write],
  ["WritebackDirty", WRITEBACK],
  ["WritebackClean", WRITEBACK | Trait.Clean],
  ["CleanEvict", Trait.FromCache | Trait.Eviction | Trait.Clean],
  ["SoftPFReq", Trait.Read | Trait.Prefetch, Cmd.SoftPFResp],
  ["HardPFReq", Trait.Read | Trait.Prefetch | Trait.FromCache, Cmd.HardPFResp],
  ["SoftPFResp", DATA_REPLY],
  ["HardPFResp", DATA_REPLY],
  ["WriteLineReq", STORE, Cmd.WriteResp],
  ["UpgradeReq", TAKE | Trait.Upgrade, Cmd.UpgradeResp],
  ["SCUpgradeReq", TAKE | Trait.Upgrade | Trait.Conditional, Cmd.UpgradeResp],
  ["UpgradeResp", Trait.Response | Trait.Upgrade],
  ["SCUpgradeFailReq", TAKE | Trait.Read | Trait.Conditional, Cmd.UpgradeFailResp],
  ["UpgradeFailResp", DATA_REPLY],
  ["ReadExReq", TAKE | Trait.Read, Cmd.ReadExResp],
  ["ReadExResp", DATA_REPLY],
  ["ReadCleanReq", Trait.Read | Trait.FromCache, Cmd.ReadResp],
  ["ReadSharedReq", Trait.Read | Trait.FromCache, Cmd.ReadResp],
  ["LoadLockedReq", Trait.Read | Trait.Conditional, Cmd.ReadResp],
  ["StoreCondReq", STORE | Trait.Conditional, Cmd.StoreCondResp],
  ["StoreCondFailReq", STORE | Trait.Conditional, Cmd.StoreCondResp],
  ["StoreCondResp", Trait.Response | Trait.Write | Trait.Conditional],
  ["SwapReq", STORE | Trait.Read, Cmd.SwapResp],
  ["SwapResp", DATA_REPLY | Trait.Write],
  ["InvalidateReq", TAKE, Cmd.InvalidateResp],
  ["InvalidateResp", Trait.Response | Trait.Invalidates],
];

export const COMMAND_NAMES: readonly string[] = TABLE.map(([name]) => name);
export const COMMAND_TRAITS: readonly Trait[] = TABLE.map(
  ([, traits, reply]) => traits | (reply ? Trait.NeedsResponse : 0),
);
export const RESPONSE_TO = Int32Array.from(TABLE, ([, , reply]) => reply ?? -1);
export const RESPONSE_TRAITS = Int32Array.from(RESPONSE_TO, (reply) => COMMAND_TRAITS[reply] ?? 0);
