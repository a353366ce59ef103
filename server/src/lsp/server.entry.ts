import { Console } from "node:console";
import {
  IPCMessageReader,
  IPCMessageWriter,
  StreamMessageReader,
  StreamMessageWriter,
} from "vscode-languageserver/node";
import { startLanguageServer } from "./server";

/** Lets requests that came just before the end of the input be answered. */
const DRAINING_MS = 500;

const overIpc = process.argv.includes("--node-ipc");
// Standard output is the protocol's alone, whatever a user's component prints.
if (!overIpc) globalThis.console = new Console(process.stderr);

const reader = overIpc ? new IPCMessageReader(process) : new StreamMessageReader(process.stdin);
const writer = overIpc ? new IPCMessageWriter(process) : new StreamMessageWriter(process.stdout);
const lifecycle = startLanguageServer(reader, writer);

const leave = (): void => void setTimeout(() => process.exit(lifecycle.stage === "shut down" ? 0 : 1), DRAINING_MS);
if (overIpc) process.once("disconnect", leave);
else process.stdin.once("end", leave);
