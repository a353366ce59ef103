// Every message between the language server, the extension and the webview. An area is one file, and one name in
// the types below. The webview may send any request, and hears every notification, through the extension.
import type { InputRequests } from "./inputs";
import type { ReferenceRequests } from "./reference";
import type { ResultRequests } from "./results";
import type { RunNotifications, RunRequests } from "./runs";
import type { SweepNotifications, SweepRequests } from "./sweeps";
import type { TopologyNotifications, TopologyRequests } from "./topology";

/** Each request, written as a function from its parameters to its result. */
export type Requests = RunRequests &
  SweepRequests &
  TopologyRequests &
  ResultRequests &
  InputRequests &
  ReferenceRequests;

/** Each notification from the server, with its parameters. */
export type Notifications = RunNotifications & SweepNotifications & TopologyNotifications;

export type ParamsOf<Method extends keyof Requests> = Parameters<Requests[Method]>[0];
export type ResultOf<Method extends keyof Requests> = ReturnType<Requests[Method]>;

export type Notification = {
  [Method in keyof Notifications]: { method: Method; params: Notifications[Method] };
}[keyof Notifications];

/** The one LSP method that carries a `Notification`, so that the extension can pass on those it does not know. */
export const NOTIFICATION_METHOD = "uncore/notification";

export interface InitializationOptions {
  /** In an untrusted workspace nothing runs. */
  trusted: boolean;
}
