// Traces and state files in a scratch folder, and systems that can read them.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PacketTraceWriter } from "../../server/src/formats/trace/gem5-packets";
import { createTraceHost } from "../../server/src/formats/trace/host";
import { InputError } from "../../server/src/sim/kernel/errors";
import { Cmd } from "../../server/src/sim/ports/commands";
import { rig } from "./rig";

const folder = mkdtempSync(join(tmpdir(), "uncore tracés "));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
let files = 0;

export function scratchFile(content, name = `file${files++}`) {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

export function packetTrace(packets) {
  const chunks = [];
  const writer = new PacketTraceWriter({ write: (bytes) => chunks.push(bytes) }, "test", ["a", "b"]);
  for (const packet of packets) {
    writer.record({ tick: 0, cmd: Cmd.ReadReq, address: 0, size: 64, flags: 0, requestor: 0, pc: -1, ...packet });
  }
  writer.flush();
  return Buffer.concat(chunks);
}

/** ChampSim records from `{ ip, loads, stores }`, all BigInt. */
export function champsimTrace(instructions, { size = 64, storesAt = 16, loadsAt = 32 } = {}) {
  const bytes = Buffer.alloc(size * instructions.length);
  instructions.forEach(({ ip, loads = [], stores = [] }, index) => {
    bytes.writeBigUInt64LE(ip, size * index);
    stores.forEach((address, slot) => bytes.writeBigUInt64LE(address, size * index + storesAt + 8 * slot));
    loads.forEach((address, slot) => bytes.writeBigUInt64LE(address, size * index + loadsAt + 8 * slot));
  });
  return bytes;
}

export function traceRig(components, wires, options = {}) {
  return rig(components, wires, { ...options, host: { traces: createTraceHost() } });
}

export function assertInputError(action, message, line) {
  assert.throws(action, (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, message);
    assert.equal(error.place.line, line);
    return true;
  });
}
