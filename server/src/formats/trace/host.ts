import { MiB } from "../../sim/declare/units";
import type { PackedRequests } from "../../sim/traffic/generator/packed-requests";
import type { TraceFormat, TraceHost } from "../../sim/traffic/trace-host";
import { examineFile } from "./byte-streams";
import { PacketTraceWriter } from "./gem5-packets";
import { packWhole, StoredPackets, StreamedPackets } from "./packet-sources";
import { recognise } from "./recognise";
import { StreamedTrace } from "./sources";
import { readStateFile } from "./state-file";

/** Small packet traces, which generators replay many times, are decoded once and kept: 16 to 40MB of them at most. */
const SMALL_FILE = 2 * MiB;
const MOST_STORED_REQUESTS = 2 ** 20;

/** The host of one run. It holds no open file itself: each source's owner closes it. */
export function createTraceHost(): TraceHost {
  const stored = new Map<string, { format: TraceFormat; whole: PackedRequests }>();
  let room = MOST_STORED_REQUESTS;
  return {
    readStateFile,
    createRecorder: (output, recordedBy, requestorNames) => new PacketTraceWriter(output, recordedBy, requestorNames),
    open(file, options, warn) {
      const content = examineFile(file);
      return new StreamedTrace(content, recognise(content, options), warn);
    },
    openPackets(file, warn) {
      const known = stored.get(file);
      if (known) return new StoredPackets(known.format, known.whole);

      const content = examineFile(file);
      const trace = new StreamedTrace(content, recognise(content, {}), warn);
      const { format } = trace;
      if (format.timeUnit !== "tick" || content.fileSize > SMALL_FILE || room === 0) return new StreamedPackets(trace);
      const whole = packWhole(trace, room);
      room -= whole?.count ?? room;
      if (whole === undefined) return new StreamedPackets(trace);
      stored.set(file, { format, whole });
      return new StoredPackets(format, whole);
    },
  };
}
