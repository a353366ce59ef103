import type { Command } from "commander";
import { accessSync, chmodSync, constants, readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { diskFiles } from "../../formats/disk-files";
import { writeWhole, writing } from "../../formats/results/disk";
import { encodingOf } from "../../formats/text";
import { format } from "../../language/format";
import { Problems } from "../../language/problems";
import { parse } from "../../language/syntax/parse";
import { Source } from "../../language/syntax/source";
import { problemOf } from "../../run/problems";
import { InputError } from "../../sim/kernel/errors";
import type { Problem } from "../../sim/system/resolved";
import { reportProblems } from "../report";

export function addFmtCommand(program: Command): void {
  program
    .command("fmt")
    .description("lay out descriptions in the standard way, in place")
    .argument("<file...>", "a .uncore description")
    .option("--check", "change nothing, and fail if a file would change")
    .action((files: string[], { check = false }: { check?: boolean }) => {
      for (const file of files) {
        try {
          reportProblems(formatFile(resolve(file), check));
        } catch (error) {
          reportProblems([problemOf(error)]);
        }
      }
    });
}

function formatFile(file: string, checkOnly: boolean): Problem[] {
  const text = diskFiles.read(file);
  const parsed = parse(new Source(file, text, dirname(file)));
  const formatted = format(parsed);
  if (formatted === undefined) {
    const problems = new Problems();
    for (const mistake of parsed.mistakes) problems.add(mistake);
    return problems.list;
  }
  if (formatted === text) return [];
  if (checkOnly) {
    let same = 0;
    while (formatted[same] === text[same]) same++;
    throw new InputError("the layout differs from here on; `uncore fmt` mends it", {
      file,
      line: parsed.source.lineAt(same) + 1,
    });
  }
  // Replacing a file takes only the right to write to its folder.
  writing(file, () => accessSync(file, constants.W_OK));
  const { mode } = statSync(file);
  writeWhole(realpathSync(file), encodedLike(readFileSync(file), text, formatted, file));
  chmodSync(file, mode);
  return [];
}

/** Keeps the encoding and the byte-order mark that the file has. */
function encodedLike(bytes: Buffer, text: string, formatted: string, file: string): Buffer {
  const encoding = encodingOf(bytes);
  const encode = (content: string): Buffer => {
    const encoded = Buffer.from(content, encoding === "utf-8" ? "utf8" : "utf16le");
    return encoding === "utf-16be" ? encoded.swap16() : encoded;
  };
  const mark = ["", "\ufeff"].find((start) => encode(start + text).equals(bytes));
  if (mark === undefined)
    throw new InputError("it is neither UTF-8 nor UTF-16, so writing it again would lose characters", { file });
  return encode(mark + formatted);
}
