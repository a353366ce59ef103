import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ENDLESS, twoLevels } from "../systems.mjs";
import { journey } from "./editor.mjs";

journey("a live run moves its charts and its topology, takes a pin, and stops with its results", async (editor) => {
  const { page, view } = editor;
  await editor.open("live.uncore", twoLevels({ requests: ENDLESS }));
  await editor.run("live-1");
  await page.locator(".statusbar-item", { hasText: /live: \d+% · .* simulated/ }).waitFor();

  const canvas = view.locator(".card", { hasText: "Miss rate" }).locator("canvas");
  await canvas.evaluate(async (element) => {
    const first = element.toDataURL();
    while (element.toDataURL() === first) await new Promise(globalThis.requestAnimationFrame);
  });

  await view.getByRole("button", { name: "Table" }).click();
  await view.getByRole("textbox").fill("l2.replacements");
  await view.getByRole("button", { name: "Pin system.l2.replacements to a chart" }).click();
  await view.getByRole("button", { name: "Overview" }).click();
  await view.getByRole("region", { name: "Pinned" }).locator(".legend b", { hasText: /[1-9]/ }).waitFor();
  await view.getByRole("button", { name: "Unpin system.l2.replacements" }).click();

  await editor.showTab("Topology");
  await view.locator('.box.stalling[data-key="l1"]').waitFor();
  await view.locator(".wire.busy").first().waitFor({ state: "attached" });

  await page.locator(".statusbar-item", { hasText: "live:" }).click();
  await view.getByRole("button", { name: "Overview" }).waitFor();

  await editor.titleButton("Stop Run").click();
  await view.locator(".run-status.stopped").waitFor();
  assert.match(readFileSync(join(editor.folder, "uncore-runs", "live-1", "stats.txt"), "utf8"), /partial/);
});
