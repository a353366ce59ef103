import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { FIELDS } from "../../../server/src/formats/trace/block-fill";
import { createTraceHost } from "../../../server/src/formats/trace/host";
import { summariseTrace } from "../../../server/src/formats/trace/summary";
import { InputError } from "../../../server/src/sim/kernel/errors";
import { Random } from "../../../server/src/sim/kernel/random";
import { SAVE } from "../../../server/src/sim/kernel/snapshot";
import { Cmd, COMMAND_NAMES } from "../../../server/src/sim/ports/commands";
import { formatWideAddress } from "../../../server/src/sim/traffic/record-block";
import { assertInputError, champsimTrace, packetTrace, scratchFile } from "../../support/trace-files";

/** Each access as `Kind address` and whichever of size, time, gap and PC are not the default. */
function accessesIn(block) {
  return Array.from({ length: block.count }, (_, at) => {
    const kind = block.flags[at] & 0x100 ? "Fetch" : (COMMAND_NAMES[block.command[at]] ?? "Other").replace("Req", "");
    const extras = [
      block.size[at] > 0 && `size=${block.size[at]}`,
      block.time[at] > 0 && `time=${block.time[at]}`,
      block.gap[at] !== 1 && `gap=${block.gap[at]}`,
      block.pc[at] >= 0 && `pc=${block.pc[at].toString(16)}`,
    ];
    return [kind, formatWideAddress(block.addressHigh[at], block.addressLow[at]), ...extras.filter(Boolean)].join(" ");
  });
}

function read(content, options = {}) {
  const warnings = [];
  const source = createTraceHost().open(scratchFile(content), options, (message) => warnings.push(message));
  const accesses = [];
  for (let block = source.nextBlock(); block.count > 0; block = source.nextBlock()) accesses.push(...accessesIn(block));
  source.close();
  return { format: source.format.name, accesses, warnings };
}

const instructions = [
  { ip: 0x401000n, loads: [0xffffffff81000001n, 0x20n], stores: [0x30n] },
  { ip: 0x401004n },
  { ip: 0x401008n },
];
const instructionAccesses = [
  "Fetch 0x401000 pc=401000",
  "Read 0xffffffff81000001 gap=0 pc=401000",
  "Read 0x20 gap=0 pc=401000",
  "Write 0x30 gap=0 pc=401000",
  "Fetch 0x401004 pc=401004",
  "Fetch 0x401008 pc=401008",
];

const SAMPLES = {
  rw: ["r 7f0\nw fedcba9876543211\n", ["Read 0x7f0", "Write 0xfedcba9876543211"]],
  gem5_text: ["r,4096,64,0\nw,128,8,500\n", ["Read 0x1000 size=64 gap=0", "Write 0x80 size=8 time=500 gap=0"]],
  dinero: ["2 408ed4\n0 1f any note\n1 20\n4 0\n", ["Fetch 0x408ed4", "Read 0x1f", "Write 0x20", "Other 0x0"]],
  dramsim3: ["0x20c0 READ 30\n0x1f00 P_MEM_WR 45\n", ["Read 0x20c0 time=30", "Write 0x1f00 time=45"]],
  ramulator_memory: ["0x1a40 W\n0x80\n", ["Write 0x1a40", "Read 0x80"]],
  ramulator_loadstore: ["LD 0x100\nST 256\n", ["Read 0x100", "Write 0x100"]],
  ramulator_cpu: [
    "9 64\n0 18446744073709551615 128\n",
    ["Read 0x40 gap=10", "Read 0xffffffffffffffff", "Write 0x80 gap=0"],
  ],
  lackey: [
    "==7== Lackey\nI  004005b6,5\n M 7ff000398,8\n--7-- note\n",
    [
      "Fetch 0x4005b6 size=5 pc=4005b6",
      "Read 0x7ff000398 size=8 gap=0 pc=4005b6",
      "Write 0x7ff000398 size=8 gap=0 pc=4005b6",
    ],
  ],
  champsim: [champsimTrace(instructions), instructionAccesses],
  cloudsuite: [champsimTrace(instructions, { size: 96, storesAt: 24, loadsAt: 56 }), instructionAccesses],
  gem5: [
    packetTrace([
      { tick: 2 ** 40, address: 2 ** 52 + 1, pc: 0 },
      { tick: 7, cmd: Cmd.WritebackDirty },
    ]),
    [`Read 0x10000000000001 size=64 time=${2 ** 40} gap=0 pc=0`, "WritebackDirty 0x0 size=64 time=7 gap=0"],
  ],
};

const utf16 = (text) => Buffer.from(text, "utf16le");
const SAVED_AS = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => utf16(`\ufeff${text}`),
  "big-endian UTF-16 with no mark": (text) => utf16(text).swap16(),
  "gzipped UTF-16": (text) => gzipSync(utf16(`\ufeff${text}`)),
  "Windows line ends": (text) => text.replaceAll("\n", "\r\n"),
  "old Mac line ends": (text) => text.replaceAll("\n", "\r"),
  "no last newline": (text) => text.trimEnd(),
  "blank and comment lines": (text) => `# café\n\n// note\n${text.replaceAll("\n", " # why\n \t\n")}`,
  tabs: (text) => text.replace(/[ ,]+/g, "\t"),
  "quoted cells": (text) => text.replace(/[^ ,\n]+/g, '"$&"').replace(/ +/g, ";"),
  "upper case": (text) => text.toUpperCase(),
  "lower case": (text) => text.toLowerCase(),
};

/** `r 7f0` and `w fedcba9876543211`, packed by xz. */
const XZ = Buffer.from(
  "/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQAYciA3ZjAKdyBmZWRjYmE5ODc2NTQzMjExCgAAAAAnY6vMO6hd+QABMRlZGrCCH7bzfQEAAAAABFla",
  "base64",
);

describe("trace formats", () => {
  for (const [format, [content, accesses]] of Object.entries(SAMPLES)) {
    const expected = { format, accesses, warnings: [] };
    it(`recognises and reads ${format}, plain or gzipped`, () => {
      assert.deepEqual(read(content), expected);
      assert.deepEqual(read(gzipSync(content)), expected);
      assert.deepEqual(read(content, { format }), expected);
    });
    if (typeof content !== "string") continue;
    it(`reads ${format} however it was saved`, () => {
      for (const [way, save] of Object.entries(SAVED_AS)) assert.deepEqual(read(save(content)), expected, way);
    });
  }

  it("reads a packet trace written out byte by byte", () => {
    const bytes = Buffer.from("67656d35" + "071880a094a58d1d" + "0a08e80710011880202040", "hex");
    assert.deepEqual(read(bytes).accesses, ["Read 0x1000 size=64 time=1000 gap=0"]);
  });

  it("reads every stream of joined xz files, and refuses a cut or damaged one", () => {
    assert.deepEqual(read(Buffer.concat([XZ, Buffer.alloc(4), XZ])).accesses, [...SAMPLES.rw[1], ...SAMPLES.rw[1]]);
    assertInputError(() => read(XZ.subarray(0, -5)), /xz archive is cut short/);
    assertInputError(
      () => read(XZ.map((byte, at) => (at === 40 ? byte ^ 1 : byte))),
      /xz archive is cut short or damaged/,
    );
  });

  it("skips a header row, and lets it settle the format", () => {
    assert.deepEqual(read("op,address\nr,10\n").accesses, ["Read 0x10"]);
    assert.deepEqual(read("Type Address Cycle\nr 1a 8\n").accesses, ["Read 0x1a time=8"]);
    assert.deepEqual(read("Type Address Size\nr 1a 8\n").accesses, ["Read 0x1a size=8"]);
    assertInputError(() => read("op,addr,tick,size\nr,64,5,8\n"), /columns are not in the order/, 1);
  });

  it("never reads hex as decimal", () => {
    const doubtAbout = (text) => summariseTrace(scratchFile(text)).warnings[0];
    const { accesses } = read("r,1000,4,0\nr,1c00,4,0\n");
    assert.deepEqual(accesses, ["Read 0x1000 size=4 gap=0", "Read 0x1c00 size=4 gap=0"]);
    assert.match(doubtAbout("r,1000,4,0\nr,1c00,4,0\n"), /read as hexadecimal/);
    assert.match(doubtAbout("LD 1040\nLD 1080\nLD 1100\nST 1140\n"), /read as decimal.*but look hex/);
    assertInputError(() => read(`${"LD 64\n".repeat(9000)}LD 1c00\n`), /set radix = hex/, 9001);
    assert.deepEqual(read("r 4096\n", { radix: "decimal" }).accesses, ["Read 0x1000"]);
  });

  it("passes over a stray letter after a lackey size, with a warning", () => {
    const { accesses, warnings } = read(" L 210,1x\n");
    assert.deepEqual(accesses, ["Read 0x210 size=1"]);
    assert.match(warnings[0], /:1: a stray "x"/);
  });

  const REFUSED = [
    ["r 10\r\n\r\nx 20\r\n", /expected r or w, but found "x"/, 3],
    ["r 10\nw 2g\n", /expected a hexadecimal address, but found "2g"/, 2],
    ["r 10\nw\n", /but the line ends/, 2],
    ["r 10\nr 10\nr 10 4\n", /expected the end of the line/, 3],
    ["r 10\nw 10000000000000000\n", /at most 64 bits/, 2],
    ["9 64\n9 18446744073709551616\n", /at most 64 bits/, 2],
    ["0x10 READ 1\n0x10 ERASE 2\n", /expected READ or WRITE/, 2],
    [`${"0 0x1a\n".repeat(9)}7 0x1a\n`, /expected a label/, 10],
    ["9,64\n9,,128\n", /a value in every cell/, 2],
    ["I 10,1\n**L** 20,1\n", /expected I, L, S or M/, 2],
    ["I 10,0\n", /a size from 1/, 1],
    [`r 10\n${"#".repeat(300_000)}\n`, /longer than 256KiB/, 2],
    ["Dear reader,\n", /not a record of any trace format/, 1],
    ["R 0,0,1,2,512,8\n", /DRAM coordinates/, 1],
    ["0 1000\n1 2000\n", /format = dinero.*format = ramulator_cpu.*set format/],
    ["r 0x10 4\n", /format = rw_sized.*format = rw_timed/],
    ["4096\n8192\n", /decimal or hexadecimal/],
    ["", /empty/],
    ["# nothing\n", /no records/],
    ["BZh91AY", /bzip2/],
    [gzipSync("r 10\n".repeat(100)).subarray(0, -6), /gzip archive is cut short/],
    [champsimTrace(instructions).subarray(0, -8), /record 3 has 56 bytes/],
    [champsimTrace(instructions, { size: 232 }), /record 2 has no instruction address/],
    [packetTrace([{}, {}]).subarray(0, -1), /packet 2 is cut short/],
    [Buffer.from("67656d35021801", "hex"), /header gives 1 ticks a second/],
  ];
  for (const [content, message, line] of REFUSED) {
    it(`refuses with ${message}`, () => assertInputError(() => read(content), message, line));
  }

  it("says what a trace looks like when another format is set", () => {
    assertInputError(() => read(SAMPLES.lackey[0], { format: "champsim" }), /looks like a Valgrind lackey trace/);
  });

  it("gives only clean errors for mutated files", () => {
    const random = new Random(9);
    for (const [content] of Object.values(SAMPLES)) {
      for (let round = 0; round < 80; round++) {
        const bytes = [...Buffer.from(content)];
        for (let edits = random.draw(1, 3); edits > 0; edits--) {
          const inserted = Array.from({ length: random.draw(0, 2) }, () => random.draw(0, round % 2 ? 255 : 127));
          bytes.splice(random.draw(0, bytes.length), random.draw(0, 2), ...inserted);
        }
        try {
          summariseTrace(scratchFile(Buffer.from(bytes), "mutant"));
        } catch (error) {
          assert.ok(
            error instanceof InputError && error.place,
            `${Buffer.from(bytes).toString("hex")}: ${error.stack}`,
          );
        }
      }
    }
  });
});

describe("long traces", () => {
  const COUNT = 200_000;
  const text = Array.from({ length: COUNT }, (_, index) => `w ${(0xa000 + 16 * index).toString(16)}\r\n`).join("");
  const stored = gzipSync(text, { level: 0 });

  it("counts records and lines across windows", () => {
    const { writes, footprint, highestAddress } = summariseTrace(scratchFile(text));
    assert.deepEqual([writes, footprint, Number(highestAddress)], [COUNT, 16 * COUNT, 0xa000 + 16 * (COUNT - 1)]);
    assertInputError(() => summariseTrace(scratchFile(`${text}?`)), /expected r or w/, COUNT + 1);
  });

  it("refuses a large archive that is cut short", () => {
    assertInputError(() => summariseTrace(scratchFile(stored.subarray(0, -1000))), /cut short/);
  });

  for (const [kind, content] of Object.entries({ plain: text, gzip: stored, "UTF-16": utf16(text) })) {
    it(`goes back to a saved position in a ${kind} file, even once closed`, () => {
      const source = createTraceHost().open(scratchFile(content), {}, assert.fail);
      const skip = (blocks) => Array.from({ length: blocks }, () => source.nextBlock().place[0]);
      skip(20);
      const saved = source[SAVE]();
      const expected = [accessesIn(source.nextBlock()), skip(90)];
      for (const closes of [false, true]) {
        if (closes) source.close();
        saved.restore();
        assert.deepEqual([accessesIn(source.nextBlock()), skip(90)], expected);
      }
      source.close();
    });
  }

  const packets = Array.from({ length: 5000 }, (_, index) => ({
    tick: index,
    address: 64 * index,
    size: index < 4500 ? 8 : 4,
  }));
  const packetAccesses = packets.map(
    ({ tick, address, size }) => `Read 0x${address.toString(16)} size=${size}${tick ? ` time=${tick}` : ""} gap=0`,
  );
  const addresses = packets.map(({ address }) => `0x${address.toString(16)}`);
  for (const [kind, content, expected] of [
    ["packet", gzipSync(packetTrace(packets)), packetAccesses],
    ["text", addresses.map((address) => `r ${address}\n`).join(""), addresses.map((address) => `Read ${address}`)],
  ]) {
    it(`fills one block of a ${kind} trace for ever, wherever its holder moves the arrays`, () => {
      const source = createTraceHost().open(scratchFile(content), {}, assert.fail);
      const blocks = new Set();
      for (let round = 0; round < 2; round++) {
        const accesses = [];
        for (let block = source.nextBlock(); blocks.add(block) && block.count > 0; block = source.nextBlock()) {
          accesses.push(...accessesIn(block));
          for (const field of FIELDS) block[field] = block[field].slice();
        }
        assert.deepEqual(accesses, expected);
        source.close();
        source.rewind();
      }
      assert.equal(blocks.size, 1);
    });
  }

  it("finds the bounds and footprint of addresses too wide for a double", () => {
    const lines = (address) => `I ${address},2\n`.repeat(3000);
    const text = ["ffffffffffffff10", "ffffffffffffff3f", "ffffffffffffff0f"].map(lines).join("");
    const { lowestAddress, highestAddress, footprint } = summariseTrace(scratchFile(text));
    assert.deepEqual([lowestAddress, highestAddress, footprint], ["0xffffffffffffff0f", "0xffffffffffffff3f", 128]);
  });

  it("estimates a footprint that outgrows its table", () => {
    const regions = 1_200_000;
    const lines = Array.from({ length: regions }, (_, index) => `r ${index.toString(16)}a00\n`);
    const { footprint, footprintIsEstimate } = summariseTrace(scratchFile(lines.join("")));
    assert.ok(footprintIsEstimate && Math.abs(footprint / (64 * regions) - 1) < 0.01);
  });
});
