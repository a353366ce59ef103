// Judges a DRAM command log by a table of datasheet rules. It shares no code or state with the scheduler.

const isColumn = (command) => command === "RD" || command === "WR";

/** Each rule is [name, earlier kinds, later kinds, where, least distance]. */
function rulesFor(p) {
  const groups = p.bank_groups_per_rank;
  const rank = (a, b) => a.rank === b.rank;
  const bank = (a, b) => rank(a, b) && a.bank === b.bank;
  const group = (a, b) => rank(a, b) && groups > 0 && (a.bank - b.bank) % groups === 0;
  const otherGroup = (a, b) => rank(a, b) && !group(a, b);
  const otherRank = (a, b) => !rank(a, b);
  const ANY = "ACT PRE AUTOPRE RD WR REF SRE";
  return [
    ["tRCD", "ACT", "RD", bank, p.tRCD],
    ["tRCD_WR", "ACT", "WR", bank, p.tRCD_WR],
    ["tRAS", "ACT", "PRE AUTOPRE", bank, p.tRAS],
    ["tRP", "PRE AUTOPRE", "ACT", bank, p.tRP],
    ["tRP", "PRE AUTOPRE", "REF SRE", rank, p.tRP],
    ["tRRD", "ACT", "ACT", rank, p.tRRD],
    ["tRRD_L", "ACT", "ACT", group, p.tRRD_L],
    // gem5 applies tPPD between explicit precharges only.
    ["tPPD", "PRE", "PRE", rank, p.tPPD],
    ["tRTP", "RD", "PRE AUTOPRE", bank, p.tRTP],
    ["tWR", "WR", "PRE AUTOPRE", bank, p.tCWL + p.tBURST + p.tWR],
    ["tBURST_MIN", "RD WR", "RD WR", rank, p.tBURST_MIN],
    ["tCCD_L", "RD", "RD WR", group, p.tCCD_L],
    ["tCCD_L_WR", "WR", "WR", group, p.tCCD_L_WR],
    ["tRTW", "RD", "WR", otherGroup, p.tBURST + p.tRTW],
    ["tRTW", "RD", "WR", group, p.tBURST_MAX + p.tRTW],
    ["tWTR", "WR", "RD", otherGroup, p.tCWL + p.tBURST + p.tWTR],
    ["tWTR_L", "WR", "RD", group, p.tCWL + p.tBURST_MAX + p.tWTR_L],
    // gem5 measures this between commands, not between data.
    ["tCS", "RD WR", "RD WR", otherRank, p.tBURST + p.tCS],
    ["tRFC", "REF", `${ANY} PDE`, rank, p.tRFC],
    ["tCK", "PDE SRE", "WAKE", rank, p.tCK],
    ["tXP", "WAKE", ANY, rank, p.tXP],
    ["tXS", "WAKE", ANY, (a, b) => rank(a, b) && a.from === "SRE", p.tXS],
  ].map(([name, earlier, later, where, least]) => [name, earlier.split(" "), later.split(" "), where, least]);
}

/** Returns `{ rule, command }` for every breach in a log of `{ kind, rank, bank, row, at }`. */
export function checkCommands(log, p) {
  const commands = log.map((command) => ({ ...command })).sort((a, b) => a.at - b.at);
  const breaches = [...stateBreaches(commands, p)];
  for (const [rule, earlierKinds, laterKinds, where, least] of rulesFor(p)) {
    let recent = [];
    for (const command of commands) {
      if (laterKinds.includes(command.kind)) {
        recent = recent.filter((earlier) => command.at - earlier.at < least);
        if (recent.some((earlier) => where(earlier, command))) breaches.push({ rule, command });
      }
      if (earlierKinds.includes(command.kind)) recent.push(command);
    }
  }
  return breaches;
}

function* stateBreaches(commands, p) {
  const ranks = Array.from({ length: p.ranks_per_channel }, () => ({
    rows: new Map(),
    activations: [],
    asleep: null,
    refreshedAt: 0,
    columnAt: -Infinity,
  }));
  for (const command of commands) {
    const { kind, bank, row, at } = command;
    const rank = ranks[command.rank];
    const breach = (rule) => ({ rule, command });
    if ((kind === "WAKE") !== (rank.asleep !== null)) yield breach("a sleeping rank takes only a wake-up");
    if (rank.asleep !== "SRE" && at - rank.refreshedAt > 1.2 * p.tREFI) yield breach("tREFI");
    if (kind === "ACT") {
      if (rank.rows.has(bank)) yield breach("an activation needs a closed bank");
      if (p.activation_limit > 0 && at - rank.activations.at(-p.activation_limit) < p.tXAW) yield breach("tXAW");
      rank.rows.set(bank, row);
      rank.activations.push(at);
    } else if (isColumn(kind)) {
      if (rank.rows.get(bank) !== row) yield breach("a column command needs its row open");
      const gap = at - rank.columnAt;
      if (gap < p.tBURST && gap !== p.tBURST_MIN) yield breach("tBURST");
      rank.columnAt = at;
    } else if (kind.endsWith("PRE")) {
      if (!rank.rows.delete(bank)) yield breach("a precharge needs an open bank");
    } else if (kind === "WAKE") {
      command.from = rank.asleep;
      if (rank.asleep === "SRE") rank.refreshedAt = at;
      rank.asleep = null;
    } else {
      if (kind !== "PDE" && rank.rows.size > 0) yield breach("a refresh needs all banks closed");
      if (kind === "REF") rank.refreshedAt = at;
      else rank.asleep = kind;
    }
  }
}
