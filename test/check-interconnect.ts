// Replays every cycle table in a folder through the real networks: npm run check:interconnect -- DIR
//
// A table is tab-separated: `#param` name and value; `#blocked` bank, first cycle and unblock cycle; `#stat` name and
// final values; a header; then id, request, src, dst, grant, delivery and order for each message.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { replayMessages } from "./support/network-bench";

function readTable(file) {
  const rows = readFileSync(file, "utf8")
    .split(/\r?\n/)
    .filter(Boolean)
    .map((line) => line.split("\t"));
  const tagged = (tag) => rows.filter(([first]) => first === tag).map((row) => row.slice(1));
  const valueOf = (text) => (/^(\d+|true|false)$/.test(text) ? JSON.parse(text) : text);
  const [header, ...body] = rows.filter(([first]) => !first.startsWith("#"));
  return {
    params: Object.fromEntries(tagged("#param").map(([name, text]) => [name, valueOf(text)])),
    blocks: tagged("#blocked").map(([bank, from, until]) => ({ bank, from: Number(from), until: Number(until) })),
    stats: tagged("#stat"),
    messages: body.map((row) => Object.fromEntries(header.map((name, column) => [name, valueOf(row[column])]))),
  };
}

function differences({ params, blocks, stats, messages }) {
  if (messages.length === 0) return ["it has no messages"];
  const inputs = messages.map(({ request, src, dst }) => ({ request, src, dst }));
  const { results, bench } = replayMessages(params, inputs, blocks);
  const records = bench.sim.readStats();
  const wrongCycles = messages.flatMap((message, row) =>
    ["grant", "delivery", "order"]
      .filter((column) => results[row][column] !== message[column])
      .map((column) => `message ${message.id}: ${column} is ${results[row][column]}, expected ${message[column]}`),
  );
  const wrongStats = stats.flatMap(([name, ...expected]) => {
    const record = records.find((candidate) => candidate.name === `system.net.${name}`);
    const actual = String(record?.entries?.map(([, value]) => value) ?? record?.value);
    return actual === String(expected.map(Number)) ? [] : [`${name} is ${actual}, expected ${expected}`];
  });
  return [...wrongCycles, ...wrongStats];
}

const folder = process.argv[2];
if (folder === undefined) {
  console.error("usage: npm run check:interconnect -- DIR");
  process.exit(2);
}
const tables = readdirSync(folder).filter((name) => name.endsWith(".tsv"));
let agreeing = 0;
for (const name of tables) {
  const faults = differences(readTable(join(folder, name)));
  console.log([`${faults.length === 0 ? "ok  " : "FAIL"} ${name}`, ...faults].join("\n       "));
  if (faults.length === 0) agreeing++;
}
console.log(`${agreeing} of ${tables.length} tables agree`);
process.exitCode = tables.length > 0 && agreeing === tables.length ? 0 : 1;
