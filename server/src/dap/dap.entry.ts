// The debug adapter, on standard input and output. The extension starts it, and so does `uncore dap`.
import { onStopSignal } from "../run/signals";
import { Adapter } from "./adapter";

const adapter = new Adapter();
onStopSignal(() => adapter.shutdown());
process.stdin.on("end", () => adapter.shutdown());
adapter.start(process.stdin, process.stdout);
