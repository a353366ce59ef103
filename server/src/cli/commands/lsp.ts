import type { Command } from "commander";
import { createRequire } from "node:module";

export function addLspCommand(program: Command): void {
  program
    .command("lsp")
    .description("serve an editor through the Language Server Protocol")
    .option("--stdio", "talk over standard input and output (the default)")
    .option("--clientProcessId <pid>", "leave when this process does")
    // The server is a bundle of its own, so that no other command pays for loading it.
    .action(() => void createRequire(__filename)("./server.js"));
}
