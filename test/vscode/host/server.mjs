// VS Code's server on loopback, and a Chromium that shows its workbench.
import { execFileSync, spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { findChromium, serverScript } from "./places.mjs";

/** An empty gallery turns the marketplace off. */
const env = { ...process.env, EXTENSIONS_GALLERY: "{}" };

export function launchBrowser() {
  const args = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"];
  return chromium.launch({ executablePath: findChromium(), args });
}

/** Starts a server with a data folder of its own. It and all that it starts end with `stop`, or with this process. */
export async function startServer({ vsix, settings = {}, asksForTrust = false } = {}) {
  const data = mkdtempSync(join(tmpdir(), "uncore-vscode-"));
  const common = [serverScript, "--server-data-dir", data, "--telemetry-level", "off"];
  mkdirSync(join(data, "data", "User"), { recursive: true });
  writeFileSync(join(data, "data", "User", "settings.json"), JSON.stringify(settings));
  if (vsix) execFileSync(process.execPath, [...common, "--install-extension", vsix], { env, stdio: "pipe" });

  const token = crypto.randomUUID();
  const options = ["--host", "127.0.0.1", "--port", "0", "--connection-token", token, "--disable-update-check"];
  const trust = asksForTrust ? [] : ["--disable-workspace-trust"];
  const server = spawn(process.execPath, [...common, ...options, ...trust, "--accept-server-license-terms"], {
    env,
    detached: true,
    stdio: ["ignore", "pipe", "ignore"],
  });

  function stop() {
    process.off("exit", stop);
    try {
      process.kill(-server.pid, "SIGKILL");
    } catch {
      // The group has ended already.
    }
    rmSync(data, { recursive: true, force: true, maxRetries: 5 });
  }
  process.on("exit", stop);

  const address = await new Promise((resolve, reject) => {
    server.on("exit", () => reject(new Error("the VS Code server ended before it listened")));
    server.stdout.on("data", (text) => {
      const port = /listening on (\d+)/.exec(text)?.[1];
      if (port) resolve(`127.0.0.1:${port}`);
    });
  });

  /** The workbench's address, on a folder. The payload's values are paths on the server. */
  function urlOf(folder, payload = {}) {
    const entries = Object.entries(payload).map(([name, path]) => [name, `vscode-remote://${address}${path}`]);
    return `http://${address}/?${new URLSearchParams({ tkn: token, folder, payload: JSON.stringify(entries) })}`;
  }

  return { pid: server.pid, data, urlOf, stop };
}

// Without these, a signal would end this process without its exit handlers, and leave the server running.
for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => process.exit(1));
