import { mkdirSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InvalidArgumentError } from "commander";
import type { Command } from "commander";
import { writeWhole, writing } from "../../formats/results/disk";
import { importConfig } from "../../run/import";
import { print, reportProblems, shownPath } from "../report";

export function addImportCommand(program: Command): void {
  program
    .command("import")
    .description("turn a gem5 config into a description")
    .argument("<config>", "gem5's config.ini or config.json, or the folder that holds it")
    .requiredOption("--to <file>", "the .uncore file to write", descriptionName)
    .action((config: string, { to }: { to: string }) => {
      const { text, problems } = importConfig(config, to);
      writing(to, () => mkdirSync(dirname(resolve(to)), { recursive: true }));
      writeWhole(to, text);
      reportProblems(problems);
      print([`Wrote ${shownPath(resolve(to))}`]);
    });
}

/** Also guards the config itself against swapped arguments. */
function descriptionName(file: string): string {
  if (!/\.uncore$/i.test(file)) throw new InvalidArgumentError("A description's name ends in .uncore.");
  return file;
}
