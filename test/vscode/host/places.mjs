import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

/** Contains VS Code 1.100, the newest that runs on Node 20. */
export const HOST_VERSION = "4.100.3";

export const root = fileURLToPath(new URL("../../..", import.meta.url));
export const hostFolder = resolve(process.env.UNCORE_VSCODE_HOST ?? join(root, ".vscode-test", "host"));
export const vscodeFolder = join(hostFolder, "package", "lib", "vscode");
export const serverScript = join(vscodeFolder, "out", "server-main.js");
/** Written last, so that an interrupted install does not pass for a whole one. */
export const installedMarker = join(hostFolder, `installed-${HOST_VERSION}`);

export const hostIsInstalled = () => existsSync(installedMarker);

export function findOnPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((file) => existsSync(file));
}

export const findChromium = () =>
  process.env.UNCORE_CHROMIUM ?? findOnPath("chromium", "chromium-browser", "google-chrome");
