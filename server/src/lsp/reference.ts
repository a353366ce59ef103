import { Reference } from "../reference";
import { Messenger } from "./runs/messenger";
import type { Session } from "./session";

export function serveReference({ connection, workspace }: Session): void {
  const messenger = new Messenger(connection);
  const reference = (): Reference => new Reference(workspace.plugins.catalog);
  messenger.answer("uncore/referenceIndex", () => reference().index);
  messenger.answer("uncore/referencePage", ({ name }) => reference().page(name) ?? null);
}
