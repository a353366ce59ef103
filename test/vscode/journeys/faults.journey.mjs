import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ENDLESS, twoLevels } from "../systems.mjs";
import { journey, until } from "./editor.mjs";

/** The language servers that run from this window's own copy of the extension. */
function serversOf({ server }) {
  const processes = execFileSync("ps", ["-A", "-ww", "-o", "pid=,args="], { encoding: "utf8" }).split("\n");
  const own = processes.filter((line) => line.includes(server.data) && line.includes("dist/server.js"));
  return own.map((line) => parseInt(line));
}

journey(
  "nothing runs until the workspace is trusted; a killed server and a closed window each end a run cleanly",
  async (editor) => {
    const { page, view } = editor;
    const inRun = (name, file) => join(editor.folder, "uncore-runs", name, file);
    await editor.open("long.uncore", twoLevels({ requests: ENDLESS }));
    await editor.titleButton("Show Topology").click();
    await view.locator('.box[data-key="l2"]').waitFor();
    await editor.titleButton("Run System").click();
    await editor.notification("Uncore runs nothing in an untrusted workspace").waitFor();
    assert.equal(existsSync(join(editor.folder, "uncore-runs")), false);

    const [untrusted] = serversOf(editor);
    await page.getByRole("button", { name: "Manage Workspace Trust" }).click();
    await page
      .locator(".workspace-trust-editor")
      .getByRole("button", { name: /^Trust/ })
      .first()
      .click();
    await until(() => serversOf(editor).some((pid) => pid !== untrusted));
    await editor.open("long.uncore");
    await editor.run("long-1");

    process.kill(serversOf(editor)[0], "SIGKILL");
    await editor.notification(/The run of long\.uncore was cut short: the language server/).waitFor();
    await view.locator(".run-status.interrupted").waitFor();
    assert.equal(existsSync(inRun("long-1", "stats.txt")), false);

    await editor.run("long-2");
    await view.locator(".wire.busy").first().waitFor({ state: "attached" });
    await page.goto("about:blank");
    await until(() => serversOf(editor).length === 0);
    assert.equal(JSON.parse(readFileSync(inRun("long-2", "run.json"), "utf8")).reason, "the editor was closed");
  },
  { asksForTrust: true },
);
