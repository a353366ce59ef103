import type { Command } from "commander";
import { loadSystem } from "../../run/load";
import type { OverridePair } from "../../run/load";
import { setOption } from "../options";
import { formatProblem, reportProblems } from "../report";

export function addCheckCommand(program: Command): void {
  program
    .command("check")
    .description("report the mistakes in descriptions or gem5 configs, without running them")
    .argument("<file...>", "a .uncore description, or gem5's config.ini or config.json")
    .addOption(setOption())
    .action((files: string[], options: { set?: OverridePair[] }) => {
      const problems = files.flatMap((file) => loadSystem(file, options.set, { allowsLibrary: true }).problems);
      // A mistake in a file that several import is said once.
      reportProblems([...new Map(problems.map((problem) => [formatProblem(problem), problem])).values()]);
    });
}
