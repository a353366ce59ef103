import type { ViewId } from "../../../server/src/protocol/webview";
import type { Change, Store } from "./store";

export interface View {
  element: HTMLElement;
  /** The view has come into sight, perhaps with something to show: its entry in `ViewTargets`. */
  show(target?: unknown): void;
  /** Called only while the view is in sight. `show` must catch up with whatever changed before. */
  update?(change: Change): void;
}

export interface ViewDefinition {
  id: ViewId;
  title: string;
  /** Called when the view is first shown. */
  create(store: Store): View;
}
