import { ErrorCodes, Message } from "vscode-languageserver";
import type { MessageStrategy, MessageWriter, ResponseMessage } from "vscode-languageserver";

/** Refuses what the protocol forbids before `initialize` and after `shutdown`, which the library lets through. */
export class Lifecycle implements MessageStrategy {
  stage: "new" | "serving" | "shut down" = "new";

  constructor(private readonly writer: MessageWriter) {}

  handleMessage(message: Message, next: (message: Message) => Promise<void> | void): Promise<void> | void {
    if (Message.isNotification(message) && this.stage !== "serving" && message.method !== "exit") return;
    if (!Message.isRequest(message)) return next(message);
    const isInitialize = message.method === "initialize";
    if (this.stage === (isInitialize ? "new" : "serving")) {
      this.stage = message.method === "shutdown" ? "shut down" : "serving";
      return next(message);
    }
    const error =
      this.stage === "new"
        ? { code: ErrorCodes.ServerNotInitialized, message: "The first request must be initialize." }
        : { code: ErrorCodes.InvalidRequest, message: `The server is already ${this.stage}.` };
    const response: ResponseMessage = { jsonrpc: "2.0", id: message.id, error };
    return this.writer.write(response);
  }
}
