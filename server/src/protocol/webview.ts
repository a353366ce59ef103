import type { FilePlace } from "../sim/kernel/errors";
import type { Picture } from "./debug";
import type { Notifications, Requests } from "./index";
import type { RunSummary } from "./runs";
import type { SweepPlace } from "./sweeps";

/** What the panel is about. With a file, the topology follows its text; with a run alone, it is that run's. */
export interface PanelSubject {
  file?: string;
  run?: string;
}

/** The panel's views, with what each can be asked to show. */
export interface ViewTargets {
  topology: undefined;
  statistics: undefined;
  compare: { before: string; after: string };
  sweep: SweepPlace;
  /** The name of a page. */
  reference: string;
}

export type ViewId = keyof ViewTargets;
export type ViewRequest = { [Id in ViewId]: { view: Id; target?: ViewTargets[Id] } }[ViewId];

/** The commands that the webview's buttons may run. */
export const WEBVIEW_COMMANDS = [
  "uncore.run",
  "uncore.stop",
  "uncore.debug",
  "uncore.newSystem",
  "uncore.openResults",
  "uncore.compare",
  "uncore.sweep",
  "uncore.openSweep",
  "uncore.showReference",
  "uncore.showOutput",
] as const;

/** What the extension itself does for the webview. */
export interface EditorRequests {
  /** The page is listening. The answer is followed by the present subject, runs and settings. */
  "editor/ready": (params: null) => null;
  "editor/reveal": (params: { origin: FilePlace; focus: boolean }) => null;
  "editor/command": (params: { command: (typeof WEBVIEW_COMMANDS)[number]; argument?: string }) => null;
  "editor/setSubject": (params: PanelSubject) => null;
  /** Asks where to save the text. */
  "editor/saveAs": (params: { name: string; text: string }) => null;
  "editor/setPins": (params: { lines: string[] }) => null;
}

export interface EditorNotifications {
  subject: PanelSubject;
  show: ViewRequest;
  runs: RunSummary[];
  /** The lines of stats.txt that the user has pinned to charts. */
  pins: string[];
  /** The debugger's paused run, if there is one. */
  picture: Picture | null;
  cursor: { file: string; line: number };
}

export type WebviewRequests = Requests & EditorRequests;
export type WebviewNotifications = Notifications & EditorNotifications;

export interface FromWebview {
  id: number;
  method: keyof WebviewRequests;
  params: unknown;
}

export type ToWebview =
  | { id: number; result: unknown }
  | { id: number; error: string }
  | { method: keyof WebviewNotifications; params: unknown };
