import { InputError } from "../../sim/kernel/errors";
import type { TraceOptions } from "../../sim/traffic/trace-host";
import { startsWith } from "./byte-streams";
import type { Content } from "./byte-streams";
import type { Reading } from "./decoder";
import { GEM5_MAGIC, gem5Reading } from "./gem5-packets";

export function recognise(content: Content, _options: TraceOptions): Reading {
  if (startsWith(content.head, GEM5_MAGIC)) return gem5Reading;
  throw new InputError("this is no gem5 packet trace", { file: content.file });
}
