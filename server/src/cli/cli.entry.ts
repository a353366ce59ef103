import { Command, CommanderError } from "commander";
import { version } from "../../../package.json";
import { problemOf } from "../run/problems";
import { addCheckCommand } from "./commands/check";
import { addCompareCommand } from "./commands/compare";
import { addDapCommand } from "./commands/dap";
import { addDocCommand } from "./commands/doc";
import { addFmtCommand } from "./commands/fmt";
import { addImportCommand } from "./commands/import";
import { addLspCommand } from "./commands/lsp";
import { addRunCommand } from "./commands/run";
import { addSweepCommand } from "./commands/sweep";
import { addTraceCommand } from "./commands/trace";
import { ExitStatus, reportProblems } from "./report";

/** A command is one file and one line here. Its action throws `InputError` or sets `process.exitCode` to fail. */
const COMMANDS: ((program: Command) => void)[] = [
  addRunCommand,
  addSweepCommand,
  addCheckCommand,
  addImportCommand,
  addCompareCommand,
  addTraceCommand,
  addDocCommand,
  addFmtCommand,
  addLspCommand,
  addDapCommand,
];

async function main(argv: string[]): Promise<void> {
  // A reader that leaves early, as `head` does, is no fault of the run.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const program = new Command("uncore")
    .description("Design, run and debug a chip's memory system.")
    .version(version)
    .showHelpAfterError("(add --help for usage)")
    .exitOverride();
  for (const add of COMMANDS) add(program);
  try {
    await program.parseAsync(argv);
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? ExitStatus.Done : ExitStatus.WrongUsage;
    } else {
      reportProblems([problemOf(error)]);
    }
  }
}

void main(process.argv);
