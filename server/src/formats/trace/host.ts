import { MiB } from "../../sim/declare/units";
import type { TraceHost } from "../../sim/traffic/trace-host";
import { BLOCK_SIZE } from "./block-fill";
import { examineFile } from "./byte-streams";
import { PacketTraceWriter } from "./gem5-packets";
import { recognise } from "./recognise";
import { StreamedTrace } from "./sources";
import { readStateFile } from "./state-file";
import { decodeWhole, StoredTrace } from "./stored-trace";
import type { DecodedTrace } from "./stored-trace";

/** Small packet traces, which generators replay many times, are decoded once and kept: about 45MB of them at most. */
const SMALL_FILE = 2 * MiB;
const MOST_STORED_BLOCKS = 2 ** 20 / BLOCK_SIZE;

/** The host of one run. It holds no open file itself: each source's owner closes it. */
export function createTraceHost(): TraceHost {
  const stored = new Map<string, DecodedTrace>();
  let room = MOST_STORED_BLOCKS;
  return {
    readStateFile,
    createRecorder: (output, recordedBy, requestorNames) => new PacketTraceWriter(output, recordedBy, requestorNames),
    open(file, options, warn) {
      const key = JSON.stringify([file, options.format, options.radix]);
      const known = stored.get(key);
      if (known) return new StoredTrace(known);

      const content = examineFile(file);
      const reading = recognise(content, options);
      const trace = new StreamedTrace(content, reading, warn);
      if (trace.format.timeUnit !== "tick" || content.fileSize > SMALL_FILE || room === 0) return trace;
      const decoded = decodeWhole(trace, room);
      room -= decoded?.blocks.length ?? room;
      if (decoded === undefined) return trace;
      stored.set(key, decoded);
      return new StoredTrace(decoded);
    },
  };
}
