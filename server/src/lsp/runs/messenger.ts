import { basename } from "node:path";
import { LSPErrorCodes, ResponseError } from "vscode-languageserver";
import type { Connection } from "vscode-languageserver";
import { NOTIFICATION_METHOD } from "../../protocol";
import type { Notifications, ParamsOf, Requests, ResultOf } from "../../protocol";
import { problemOf } from "../../run/problems";
import type { Problem } from "../../sim/system/resolved";

/** The server's end of the typed messages in protocol/. */
export class Messenger {
  constructor(private readonly connection: Connection) {}

  /** Whatever the handler throws reaches the user as one sentence, with its place. */
  answer<Method extends keyof Requests>(
    method: Method,
    handler: (params: ParamsOf<Method>) => ResultOf<Method> | Promise<ResultOf<Method>>,
  ): void {
    this.connection.onRequest(method, async (params: ParamsOf<Method>) => {
      try {
        return await handler(params);
      } catch (error) {
        return new ResponseError(LSPErrorCodes.RequestFailed, placedMessage(problemOf(error)));
      }
    });
  }

  notify<Method extends keyof Notifications>(method: Method, params: Notifications[Method]): void {
    void this.connection.sendNotification(NOTIFICATION_METHOD, { method, params });
  }
}

function placedMessage({ origin, message }: Problem): string {
  if (origin === undefined) return message;
  return `${origin.line > 0 ? `${basename(origin.file)}, line ${origin.line}` : origin.file}: ${message}`;
}
