import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { CLI, SHORT_RUN } from "../support/command-line";
import { scratch } from "../support/scratch";

/** Far less than honouring any of these inputs would take, and far more than a refusal does on a busy machine. */
const HEAP_MIB = 256;
const DEADLINE_MS = 30_000;

/** Reports the peak of all memory, since the cap on the heap leaves out typed arrays. */
const REPORT_PEAK = `process.on("exit", () => require("node:fs").writeSync(1, "peak " + process.resourceUsage().maxRSS))`;
const MOST_RESIDENT_KIB = 2 * HEAP_MIB * 1024;

const series = (count: number, item: (at: number) => string) => Array.from({ length: count }, (_, at) => item(at));
const main = (text: string) => ({ "a.uncore": text });
const withMemory = (statement: string) => main(SHORT_RUN.replace("gen -> mem", statement));
const withCache = (settings: string) => withMemory(`l1: Cache { assoc = 8, ${settings} }\ngen -> l1 -> mem`);
const importChain = Object.fromEntries(series(50, String).map((at) => [`${at}.uncore`, `import "${+at + 1}.uncore"`]));
const PLAYER = 'system {\nplayer: TracePlayer { trace = "t.gz" }\nmem: SimpleMemory\nplayer -> mem\n}';

const RUN = ["run", "a.uncore"];
const CASES: [kind: string, files: Record<string, string | Uint8Array>, message: RegExp, args?: string[]][] = [
  ["file size", main("# filler\n".repeat(200_000)), /1,000,000/],
  ["a file too large to read", main("# filler\n".repeat(2_000_000)), /17\.17MiB.* 3\.815MiB/],
  ["nesting", main(`param a = ${"(".repeat(100_000)}1${")".repeat(100_000)}`), /nest.*100|100.*nest/],
  ["a module inside itself", main("module M() { m: M() }\nsystem { m: M() }"), /itself|nest/],
  ["import depth", { ...main('import "0.uncore"'), ...importChain }, /import.*32/],
  ["import cycles", { ...main('import "b.uncore"'), "b.uncore": 'import "a.uncore"' }, /circle|cycle/],
  ["array length", main("system { core[1000000000]: SimpleMemory }"), /4,?096/],
  ["components", main("module M() { m[4000]: SimpleMemory }\nsystem { m[4000]: M() }"), /20,?000/],
  [
    "a value that doubles",
    main(['param a0 = "x"', ...series(60, (at) => `param a${at + 1} = a${at} + a${at}`), SHORT_RUN].join("\n")),
    /65,?536/,
  ],
  ["cache size", withCache("size = 1024GiB"), /size.*limit|limit of 16777216 lines/],
  ["miss registers", withCache("size = 32KiB, mshrs = 1000000000"), /mshrs.*limit/],
  [
    "queue size",
    main(SHORT_RUN.replace(/SimpleMemory.*/, "MemCtrl { dram = DDR4_2400_8x8 { read_buffer_size = 1000000000 } }")),
    /read_buffer_size.*limit/,
  ],
  ["simulated time", withMemory("max_time = 5000s\ngen -> mem"), /max_time.*limit/],
  [
    "sweep points",
    main(SHORT_RUN),
    /10,?000/,
    ["sweep", "a.uncore", "--vary", "reads=1..9000", "--vary", "seed=1..9000"],
  ],
  ["the values of one axis", main(SHORT_RUN), /10,?000/, ["sweep", "a.uncore", "--vary", "seed=1..1000000000000"]],
  [
    "trace line length",
    { ...main(PLAYER), "t.gz": gzipSync(`${"r 0x40\n".repeat(100_000)}r 0x${"0".repeat(20_000_000)}`) },
    /t\.gz:100001.*longer than 256KiB/,
  ],
  ["nesting in a gem5 config", { "config.json": '{"a":'.repeat(100_000) }, /200/, ["run", "config.json"]],
];

describe("past a limit, a quick refusal names it:", () => {
  for (const [kind, files, message, args = RUN] of CASES) {
    it(kind, () => {
      const { status, stdout, stderr } = spawnSync(
        process.execPath,
        [`--max-old-space-size=${HEAP_MIB}`, "--require", "./peak.cjs", CLI, ...args],
        {
          cwd: scratch({ ...files, "peak.cjs": REPORT_PEAK }),
          encoding: "utf8",
          timeout: DEADLINE_MS,
          killSignal: "SIGKILL",
        },
      );
      assert.equal(status, 1, stderr);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /internal error|\n +at /);
      assert.ok(Number(/peak (\d+)$/.exec(stdout)![1]) < MOST_RESIDENT_KIB, stdout);
    });
  }
});
