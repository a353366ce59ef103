import type { ViewId, ViewRequest } from "../../../server/src/protocol/webview";
import { h } from "../dom";
import { host } from "../host";
import { tabs } from "../toolkit";
import { createHeader } from "./header";
import type { Store } from "./store";
import type { View, ViewDefinition } from "./view";

/** The header, and a tab for each view. Only the view in sight is kept up to date. */
export function createShell(store: Store, definitions: ViewDefinition[]): HTMLElement {
  const slots = new Map(definitions.map(({ id }) => [id, h("div", { class: "view-slot" })]));
  const views = new Map<ViewId, View>();
  const header = createHeader(store);
  let current: ViewId | undefined;

  const pages = definitions.map(({ id, title }) => ({ id, title, content: slots.get(id) }));
  const tabStrip = tabs(pages, (id) => id !== current && show({ view: id } as ViewRequest));

  function show({ view: id, target }: ViewRequest): void {
    current = id;
    tabStrip.select(id);
    host.keep("view", id);
    if (!views.has(id)) {
      views.set(id, definitions.find((definition) => definition.id === id)!.create(store));
      slots.get(id)!.append(views.get(id)!.element);
    }
    views.get(id)!.show(target);
  }

  store.navigate = show;
  store.onChange = (change) => {
    header.update(change);
    views.get(current!)?.update?.(change);
  };
  host.on("show", show);
  const recalled = host.recall<ViewId>("view");
  show({ view: recalled && slots.has(recalled) ? recalled : definitions[0].id } as ViewRequest);
  return h("main", { class: "shell" }, header.element, tabStrip.element);
}
