import { existsSync, mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InvalidArgumentError } from "commander";
import type { Command } from "commander";
import { diskFiles } from "../../formats/disk-files";
import { writeWhole, writing } from "../../formats/results/disk";
import { IMPORT_HEADING, importConfig } from "../../run/import";
import { InputError } from "../../sim/kernel/errors";
import { print, reportProblems, shownPath } from "../report";

export function addImportCommand(program: Command): void {
  program
    .command("import")
    .description("turn a gem5 config into a description")
    .argument("<config>", "gem5's config.ini or config.json, or the folder that holds it")
    .requiredOption("--to <file>", "the .uncore file to write", descriptionName)
    .action((config: string, { to }: { to: string }) => {
      if (/\.uncore$/i.test(config)) throw new InputError("this is a description already", { file: config });
      if (isOwnWork(to)) {
        throw new InputError("this file was not written: it exists already, and is no earlier import", { file: to });
      }
      const { text, problems } = importConfig(config, to);
      writing(to, () => mkdirSync(dirname(resolve(to)), { recursive: true }));
      writeWhole(to, text);
      reportProblems(problems);
      print([`Wrote ${shownPath(resolve(to))}`]);
    });
}

function isOwnWork(file: string): boolean {
  const text = existsSync(file) ? diskFiles.read(file) : "";
  return text !== "" && !text.startsWith(`# ${IMPORT_HEADING}`);
}

/** Also guards the config itself against swapped arguments. */
function descriptionName(file: string): string {
  if (!/\.uncore$/i.test(file)) throw new InvalidArgumentError("A description's name ends in .uncore.");
  return file;
}
