import { host } from "../host";
import { button } from "../toolkit";
import { emptyState } from "../widgets/parts";

/** What a view shows before any description or run has been chosen. */
export function welcome(): HTMLElement {
  return emptyState(
    "Nothing is open",
    "Open a .uncore file to see its system, or a folder of results from Uncore or gem5.",
    button("New System", () => host.command("uncore.newSystem"), { primary: true }),
    button("Open Results Folder", () => host.command("uncore.openResults")),
  );
}
