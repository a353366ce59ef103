import { Reference } from "../reference";
import { Channel } from "./runs/channel";
import type { Session } from "./session";

export function serveReference({ connection, workspace }: Session): void {
  const channel = new Channel(connection);
  const reference = (): Reference => new Reference(workspace.plugins.catalog);
  channel.answer("uncore/referenceIndex", () => reference().index);
  channel.answer("uncore/referencePage", ({ name }) => reference().page(name) ?? null);
}
