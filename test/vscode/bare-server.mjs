import { fork } from "node:child_process";
import { EventEmitter } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection, IPCMessageReader, IPCMessageWriter } from "vscode-languageserver/node";
import { root } from "./host/places.mjs";

/** The built language server in a process of its own, spoken to as the extension speaks to it. */
export async function startBareServer({ trusted = true, script = join(root, "dist", "server.js") } = {}) {
  const child = fork(script, ["--node-ipc"], { execArgv: [] });
  const connection = createMessageConnection(new IPCMessageReader(child), new IPCMessageWriter(child));
  const heard = new EventEmitter();
  connection.onNotification("uncore/notification", (notification) => heard.emit("notification", notification));
  connection.listen();
  await connection.sendRequest("initialize", { capabilities: {}, initializationOptions: { trusted } });
  await connection.sendNotification("initialized", {});
  let version = 0;

  return {
    heard,
    pid: child.pid,
    request: (method, params) => connection.sendRequest(method, params),

    /** Gives a file this text in the editor. */
    edit(file, text) {
      const textDocument = { uri: pathToFileURL(file).href, languageId: "uncore", version: ++version, text };
      return connection.sendNotification("textDocument/didOpen", { textDocument });
    },

    /** The next notification of a kind that passes a test. */
    next(method, accepts = () => true) {
      return new Promise((resolve) => {
        heard.on("notification", function listen(notification) {
          if (notification.method !== method || !accepts(notification.params)) return;
          heard.off("notification", listen);
          resolve(notification.params);
        });
      });
    },

    async runToEnd(file, watch = []) {
      const ended = this.next("runChanged", ({ source, status }) => source === file && status !== "running");
      await this.request("uncore/startRun", { file, watch });
      return ended;
    },

    stop() {
      connection.dispose();
      child.kill();
    },
  };
}
