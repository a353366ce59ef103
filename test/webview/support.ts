import { diskFiles } from "../../server/src/formats/disk-files";
import { resolveDescription } from "../../server/src/language";
import { topologyOf } from "../../server/src/lsp/runs/topology";

export const topologyFrom = (text) => topologyOf(resolveDescription("/a.uncore", text, diskFiles));

export const readingsOf = (ticks, lines) => ({ ticks, line: (name) => lines[name] });
