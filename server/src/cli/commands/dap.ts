import type { Command } from "commander";
import { createRequire } from "node:module";

export function addDapCommand(program: Command): void {
  program
    .command("dap")
    .description("debug for an editor through the Debug Adapter Protocol")
    .option("--stdio", "talk over standard input and output (the default)")
    .action(() => void createRequire(__filename)("./dap.js"));
}
