import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { BLOCK_SIZE, BlockFill, FIELDS } from "../../../server/src/formats/trace/block-fill";
import { examineFile, MemoryStream } from "../../../server/src/formats/trace/byte-streams";
import { ByteWindow } from "../../../server/src/formats/trace/byte-window";
import { DecoderProgress } from "../../../server/src/formats/trace/decoder";
import { FastLane } from "../../../server/src/formats/trace/fast/lane";
import { compiledScanner } from "../../../server/src/formats/trace/fast/scanner";
import { recognise } from "../../../server/src/formats/trace/recognise";
import { TEXT_FORMATS } from "../../../server/src/formats/trace/text-formats";
import { InputError } from "../../../server/src/sim/kernel/errors";
import { Random } from "../../../server/src/sim/kernel/random";
import { RecordBlock } from "../../../server/src/sim/traffic/record-block";
import { DIST } from "../../support/command-line";
import { packetTrace, scratchFile } from "../../support/trace-files";

const ROUNDS = Number(process.env.UNCORE_MUTATIONS ?? 40);

let random: Random;
const pick = (choices) => choices[random.draw(0, choices.length - 1)];
const some = (least, most, make) => Array.from({ length: random.draw(least, most) }, make);

let content: Buffer;
const window = new ByteWindow({ file: "trace", isPlain: false, open: () => new MemoryStream(content) });

/** Ways to make a lane: one that takes nothing, one that never pauses, and the product's. */
const careful = () => ({ offer: () => false });
const paced = (reading, progress) => new FastLane(reading.program, window, progress);
const eager = (reading, progress) => ({
  offer(limit, block, mostCount) {
    const before = progress.place;
    compiledScanner(reading.program).read(window, limit, block, mostCount, progress);
    return progress.place > before;
  },
});

/** All that reading gives, and how many lines or packets the lane left to the decoder. */
function read(reading, bytes, makeLane, capacity) {
  content = bytes;
  window.close();
  window.seek(0);
  const [progress, block] = [new DecoderProgress(), new RecordBlock(capacity)];
  const [lane, seen] = [makeLane(reading, progress), []];
  let left = 0;
  const offer = (...args) => lane.offer(...args) || !++left;
  const decoder = reading.decoder(window, progress, { offer }, (warning) => seen.push(warning));
  for (let goesOn = true; goesOn;) {
    const fill = new BlockFill(block);
    try {
      decoder.decode(fill);
      goesOn = fill.count > 0;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      seen.push([error.message, error.place]);
      goesOn = false;
    }
    seen.push([window.offset, { ...progress }, ...FIELDS.map((field) => block[field].slice(0, fill.count))]);
  }
  return { seen, left };
}

function assertAlike(reading, bytes, lane, capacity) {
  const [expected, actual] = [careful, lane].map((makeLane) => read(reading, bytes, makeLane, capacity));
  assert.deepEqual(
    actual.seen,
    expected.seen,
    bytes.length < 999 ? JSON.stringify(bytes.toString("latin1")) : undefined,
  );
  return actual.left;
}

function mutated(bytes, randomByte) {
  const result = [...bytes];
  for (let edits = random.draw(1, 2); edits > 0; edits--)
    result.splice(random.draw(0, result.length), random.draw(0, 1), ...some(0, 2, randomByte));
  return Buffer.from(result);
}

const digits = (alphabet, most) => some(1, most, () => pick(alphabet)).join("");
const decimal = (most) => digits("0123456789", most).replace(/^0+(?=.)/, "");
const hex = (most) => digits("0123456789abcdefABCDEF", most);
const LIMITS = [0, 1, 2 ** 20, 2 ** 32 - 2, 2 ** 52, 2 ** 53, 10 ** 16 - 2].flatMap((limit) => [
  `${limit}`,
  `${BigInt(limit) + 1n}`,
]);
const ODD_FIELDS = [
  ...LIMITS,
  "",
  "0x",
  "007",
  "r\0",
  "rEAd",
  "SB",
  "8x",
  "f".repeat(17),
  "0".repeat(17),
  `${2n ** 64n - 1n}`,
];
const ODD_BYTES = Buffer.from(' \t,;"#/:@`Ggx0\r\n\0\x10\x1a\xa0\xc2', "latin1");
const oddByte = () => (random.draw(0, 2) > 0 ? pick(ODD_BYTES) : random.draw(0, 255));

const REGULAR = {
  operation(format) {
    const word = pick(Object.keys(format.operations.meanings).filter((each) => each !== "SB"));
    return pick([word, word.toLowerCase()]);
  },
  address: (_, radix) => (pick([true, false]) ? pick(["0x", "0X"]) + hex(16) : radix === "hex" ? hex(16) : decimal(16)),
  size: () => `${random.draw(1, 2 ** random.draw(1, 20))}`,
  time: () => decimal(15),
  gap: () => decimal(9),
};

function regularFields(format, radix) {
  const fields = format.columns.map((column) => REGULAR[column](format, radix));
  if (format.ending === "optional column" && pick([true, false])) fields.pop();
  if (format.ending === "ignored text") fields.push(pick(["", "4", "a note", "# note"]));
  return fields;
}

function line(fields) {
  const cells = fields.map((field, at) => (at === 0 ? field : pick([" ", "   ", "\t", ",", ", "]) + field));
  return `${pick(["", "", " "])}${cells.join("")}${pick(["\n", "\n", "\r\n", "\r", " \n", "\n\n"])}`;
}

describe("the fast lane", () => {
  beforeEach(() => (random = new Random(9)));

  for (const format of TEXT_FORMATS) {
    for (const chosen of [undefined, "hex", "decimal"]) {
      const fields = () => regularFields(format, chosen ?? format.radix);
      const lines = (count) => some(count, count, () => line(fields())).join("");
      const readingOf = () => recognise(examineFile(scratchFile(lines(20))), { format: format.name, radix: chosen });

      it(`takes regular ${format.name} lines in ${chosen ?? "its own radix"}, and changes nothing about odd ones`, () => {
        const reading = readingOf();
        assert.equal(assertAlike(reading, Buffer.from(lines(300)), eager, 250), 0);
        for (let round = 0; round < ROUNDS; round++) {
          const odd = fields();
          odd[random.draw(0, odd.length)] = pick(ODD_FIELDS);
          for (const middle of [Buffer.from(line(odd)), mutated(Buffer.from(line(fields())), oddByte)])
            assertAlike(
              reading,
              Buffer.concat([Buffer.from(lines(1)), middle, Buffer.from(lines(1).trimEnd())]),
              eager,
              16,
            );
        }
      });
    }
  }

  const rw = () => recognise(examineFile(scratchFile("r a0\n")), {});

  it("keeps line ends whole wherever a slice ends", () => {
    for (let shift = 0; shift < 8; shift++)
      assert.equal(assertAlike(rw(), Buffer.from(" ".repeat(shift) + "r a0\r\n".repeat(1500)), eager, BLOCK_SIZE), 0);
  });

  it("leaves a line that is too long for it", () => {
    for (let blanks = 50; blanks < 140; blanks++)
      assertAlike(rw(), Buffer.from(`w 1\nr${" ".repeat(blanks)}a0\nw 2\n`), eager, 16);
  });

  it("is not used for a short trace", () => {
    assert.equal(assertAlike(rw(), Buffer.from("r a0\n".repeat(100)), paced, BLOCK_SIZE), 100);
  });

  it("comes back after a stretch of odd lines", () => {
    const text = ["r a0\n", '"w" "b0"\n', "r c0\r\n"].map((each) => each.repeat(8000)).join("");
    const left = assertAlike(rw(), Buffer.from(`${text}?`), paced, BLOCK_SIZE);
    assert.ok(left > 8000 && left < 8300, `${left}`);
  });

  const varint = (value) => (value < 128n ? [Number(value)] : [Number(value & 127n) | 128, ...varint(value >> 7n)]);
  const upTo = (bits) => BigInt.asUintN(random.draw(1, bits), BigInt(random.draw(0, 2 ** 32 - 1)) * 0x100000001n);
  function packet() {
    const optional = some(3, 3, () => pick([upTo(64), undefined]));
    const values = [upTo(53), pick([1n, 4n, 7n, 34n]), upTo(64), upTo(20) + 1n, ...optional];
    const body = values.flatMap((value, at) => (value === undefined ? [] : [8 * (at + 1), ...varint(value)]));
    return [body.length, ...body];
  }

  it("takes regular packets, and changes nothing about odd ones", () => {
    const header = packetTrace([]);
    const reading = recognise(examineFile(scratchFile(header)), {});
    const trace = (...packets) => Buffer.concat([header, ...packets.map((bytes) => Buffer.from(bytes))]);
    assert.equal(assertAlike(reading, trace(...some(300, 300, packet)), eager, 250), 0);
    for (let round = 0; round < 10 * ROUNDS; round++) {
      const body = mutated(packet().slice(1), () => pick([0, 0x80, 0xff, 8 * random.draw(0, 8), random.draw(0, 255)]));
      assertAlike(reading, trace(packet(), [body.length + pick([0, 0, 0, 1, -1])], body, packet()), eager, 16);
    }
  });

  it("is not needed where the engine has no WebAssembly", () => {
    const command = [join(DIST, "cli.js"), "trace", "info", scratchFile("w a0\n".repeat(30_000)), "--json"];
    const { stdout, stderr } = spawnSync(process.execPath, ["--no-expose-wasm", ...command], { encoding: "utf8" });
    assert.equal(JSON.parse(stdout || stderr).writes, 30_000);
  });
});
