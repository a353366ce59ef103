import assert from "node:assert/strict";
import { posix } from "node:path";
import { resolveDescription } from "../../server/src/language";

export const MAIN = "/work/main.uncore";

/** Files in memory, named relative to /work. */
export function filesOf(contents = {}) {
  const byPath = new Map(Object.entries(contents).map(([name, text]) => [posix.resolve("/work", name), text]));
  const under = (folder) => [...byPath.keys()].filter((path) => path.startsWith(`${folder}/`));
  return {
    read(path) {
      if (!byPath.has(path)) throw new Error("there is no such file");
      return byPath.get(path);
    },
    resolve: posix.resolve,
    folderOf: posix.dirname,
    exists: (path) => byPath.has(path),
    list: (folder) => [...new Set(under(folder).map((path) => path.slice(folder.length + 1).replace(/\/.*/, "/")))],
  };
}

/** `set` holds overrides, given from the folder /here. */
export function analyse(text, { files = {}, set = {}, loadPlugin, ...options } = {}) {
  const overrides = Object.entries(set).map(([name, value]) => ({ name, value, folder: "/here" }));
  return resolveDescription(MAIN, text, { ...filesOf(files), loadPlugin }, { overrides, ...options });
}

export const messagesOf = (description) =>
  description.problems.filter(({ severity }) => severity !== "hint").map(({ message }) => message);

/** The graph of a description that has no problem. */
export function resolved(text, options) {
  const description = analyse(text, options);
  assert.deepEqual(messagesOf(description), []);
  return description.graph;
}

export function wiresOf(graph) {
  const show = ({ node, port, index }) =>
    `${node.slice(node.indexOf(".") + 1)}.${port}${index === undefined ? "" : `[${index}]`}`;
  return graph.links.map(({ from, to }) => `${show(from)} -> ${show(to)}`);
}

/** The text without its `$0`, resolved, and the offset that the mark had. */
export function atCursor(marked, options) {
  const offset = marked.indexOf("$0");
  assert.notEqual(offset, -1);
  const text = marked.replace("$0", "");
  return { text, offset, description: analyse(text, options) };
}

export function applyEdits(text, edits) {
  const backwards = edits.toSorted((a, b) => a.at.from - b.at.from).reverse();
  return backwards.reduce(
    (edited, { at, text: added }) => edited.slice(0, at.from) + added + edited.slice(at.to),
    text,
  );
}

/** Each line such as `#   ^^^ code: words` says that the span above has that problem, and there must be no other. */
export function checkProblems(text, options) {
  const expected = text.split("\n").flatMap((line, index, lines) => {
    const [, gap, carets, code, words] = /^(\s*#\s*)(\^+) ([\w-]+): (.*)/.exec(line) ?? [];
    const above = lines.findLastIndex((other, at) => at < index && !/^\s*#\s*\^/.test(other));
    return carets ? [{ place: `${above + 1}:${gap.length + 1}+${carets.length} ${code}`, words }] : [];
  });
  const { problems } = analyse(text, options);
  const found = problems.map(({ origin, code, message }, index) => ({
    place: `${origin?.line}:${origin?.column}+${origin?.to - origin?.from} ${code}`,
    words: message.includes(expected[index]?.words) ? expected[index].words : message,
  }));
  assert.deepEqual(found, expected);
}

export const GEN = "TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 10 }] }";

/** Declarations that make fixtures short. */
export const PRELUDE = `type Gen = ${GEN}
type L1 = Cache { size = 32KiB, assoc = 8 }
type Mem = SimpleMemory { range = 0..1GiB }
`;

export const SKETCH = `import "lib/caches.uncore"

param cores = 4
param l2_size = 1MiB
param Network = L2XBar  # a parameter can be a type

## A first-level cache. Comments with two marks show in hovers.
type L1 = Cache { size = 32KiB, assoc = 8, replacement_policy = TreePLRURP }

module Core(program) {
  port out
  cpu: TimingSimpleCPU { workload = program }
  l1i: L1 { prefetcher = TaggedPrefetcher }
  l1d: L1
  cpu.icache_port -> l1i -> out
  cpu.dcache_port -> l1d -> out
}

system {
  clock = 3GHz
  app: Process { cmd = ["./matmul", "128"] }
  core[cores]: Core(app)           # a reference: all cores share one threaded process
  net: Network { clock = 1.5GHz }  # clocks are inherited unless set
  l2[4]: Bank { size = l2_size / 4 }
  membus: SystemXBar
  mem: MemCtrl { dram = DDR4_2400_8x8 { range = 0..2GiB } }

  core[*].out -> net -> l2[*] -> membus -> mem
}

sweep { cores = [2, 4, 8], l2_size = [256KiB, 1MiB], Network = [L2XBar, SystemXBar] }
`;

export const SKETCH_FILES = {
  "lib/caches.uncore": "param ways = 16\ntype Bank = Cache { assoc = ways }\n",
  matmul: "",
};
