import { InputError } from "../../sim/kernel/errors";
import type { TraceFormat, TraceOptions } from "../../sim/traffic/trace-host";
import { looksBinary, startsWith } from "./byte-streams";
import type { Content } from "./byte-streams";
import { INSTRUCTION_LAYOUTS } from "./champsim";
import { AmbiguousFormat } from "./decoder";
import type { Reading } from "./decoder";
import { GEM5_MAGIC, gem5Reading } from "./gem5-packets";
import { recogniseText } from "./recognise-text";
import { TEXT_FORMATS } from "./text-formats";

/** Decides how to read a trace from its first bytes and the user's settings. It never chooses between two that fit. */
export function recognise(content: Content, options: TraceOptions): Reading {
  try {
    return readingOf(content, options);
  } catch (error) {
    if (!(error instanceof InputError) || !options.format) throw error;
    const likely = likelyFormat(content);
    if (likely === undefined || likely.name === options.format) throw error;
    const message = `the format is set to ${options.format}, but this looks like ${likely.title} (format = ${likely.name})`;
    throw new InputError(message, { file: content.file });
  }
}

function likelyFormat(content: Content): TraceFormat | undefined {
  try {
    return readingOf(content, {}).format;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function readingOf(content: Content, options: TraceOptions): Reading {
  const { head, file } = content;
  const allows = (format: TraceFormat): boolean => !options.format || format.name === options.format;
  if (head.length === 0) throw new InputError("this trace is empty", { file });
  if (startsWith(head, "\x7fELF")) throw new InputError("this is a program, not a trace; a Process runs it", { file });
  if (startsWith(head, GEM5_MAGIC) && allows(gem5Reading.format)) return gem5Reading;
  if (options.format === "gem5") throw new InputError(`a gem5 packet trace begins with "${GEM5_MAGIC}"`, { file });

  const isText = options.format ? TEXT_FORMATS.some(allows) : !looksBinary(head);
  if (isText) return recogniseText(content, TEXT_FORMATS.filter(allows), options.radix ?? null);

  const layouts = INSTRUCTION_LAYOUTS.filter(({ format }) => allows(format));
  const fitting = layouts.filter((layout) => layout.misfit(content) === undefined);
  if (fitting.length === 1) return fitting[0];
  if (fitting.length > 1)
    throw new AmbiguousFormat(
      file,
      fitting.map(({ format }) => format),
    );
  throw new InputError(`this binary file is no trace that Uncore reads: ${layouts[0].misfit(content)}`, { file });
}
