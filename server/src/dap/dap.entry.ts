// The debug adapter, on standard input and output. The extension starts it, and so does `uncore dap`.
import { Adapter } from "./adapter";

const adapter = new Adapter();
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => adapter.shutdown());
process.stdin.on("end", () => adapter.shutdown());
adapter.start(process.stdin, process.stdout);
