// The page's only way out: typed messages to and from the extension, and through it the language server.
import type {
  FromWebview,
  ToWebview,
  WEBVIEW_COMMANDS,
  WebviewNotifications,
  WebviewRequests,
} from "../../server/src/protocol/webview";
import type { FilePlace } from "../../server/src/sim/kernel/errors";

const api = acquireVsCodeApi<Record<string, unknown>>();
const pending = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
const listeners = new Map<string, ((params: never) => void)[]>();
let lastId = 0;

window.addEventListener("message", ({ data }: MessageEvent<ToWebview>) => {
  if ("method" in data) {
    for (const listener of listeners.get(data.method) ?? []) listener(data.params as never);
    return;
  }
  if ("error" in data) pending.get(data.id)?.reject(new Error(data.error));
  else pending.get(data.id)?.resolve(data.result as never);
  pending.delete(data.id);
});

export const host = {
  request<Method extends keyof WebviewRequests>(
    method: Method,
    params: Parameters<WebviewRequests[Method]>[0],
  ): Promise<ReturnType<WebviewRequests[Method]>> {
    const id = ++lastId;
    api.postMessage({ id, method, params } satisfies FromWebview);
    return new Promise((resolve, reject) => pending.set(id, { resolve, reject }));
  },

  on<Method extends keyof WebviewNotifications>(
    method: Method,
    listener: (params: WebviewNotifications[Method]) => void,
  ): void {
    listeners.set(method, [...(listeners.get(method) ?? []), listener]);
  },

  command(command: (typeof WEBVIEW_COMMANDS)[number], argument?: string): void {
    void host.request("editor/command", { command, argument });
  },

  reveal(origin: FilePlace, focus = true): void {
    void host.request("editor/reveal", { origin, focus });
  },

  /** What was kept under a key, which outlives a reload of the window. */
  recall: <T>(key: string): T | undefined => api.getState()?.[key] as T | undefined,

  keep(key: string, value: unknown): void {
    api.setState({ ...api.getState(), [key]: value });
  },
};
