import { MiB } from "../../sim/declare/units";
import type { RecordBlock } from "../../sim/traffic/record-block";
import type { TraceFormat, TraceHost } from "../../sim/traffic/trace-host";
import { examineFile } from "./byte-streams";
import { PacketTraceWriter } from "./gem5-packets";
import { recognise } from "./recognise";
import { BLOCK_SIZE, decodeWhole, StoredTrace, StreamedTrace } from "./sources";
import { readStateFile } from "./state-file";

/** Small packet traces, which generators replay many times, are decoded once and kept: about 45MB of them at most. */
const SMALL_FILE = 2 * MiB;
const MOST_STORED_BLOCKS = 2 ** 20 / BLOCK_SIZE;

/** The host of one run. It holds no open file itself: each source's owner closes it. */
export function createTraceHost(): TraceHost {
  const stored = new Map<string, { format: TraceFormat; blocks: RecordBlock[] }>();
  let room = MOST_STORED_BLOCKS;
  return {
    readStateFile,
    createRecorder: (output, recordedBy, requestorNames) => new PacketTraceWriter(output, recordedBy, requestorNames),
    open(file, options, warn) {
      const key = JSON.stringify([file, options.format, options.radix]);
      const known = stored.get(key);
      if (known) return new StoredTrace(known.format, known.blocks);

      const content = examineFile(file);
      const reading = recognise(content, options);
      const { format } = reading;
      const trace = new StreamedTrace(content, reading, warn);
      if (format.timeUnit !== "tick" || content.fileSize > SMALL_FILE || room === 0) return trace;
      const blocks = decodeWhole(trace, room);
      room -= blocks?.length ?? room;
      if (blocks === undefined) return trace;
      stored.set(key, { format, blocks });
      return new StoredTrace(format, blocks);
    },
  };
}
