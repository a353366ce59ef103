import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { GEM5_FOLDER } from "../systems.mjs";
import { journey, shows } from "./editor.mjs";

journey("a new system starts from a template", async (editor) => {
  await editor.command("Uncore: New System");
  await editor.pick("Four cores");
  await editor.choosePath("fresh.uncore");
  await editor.view.locator('.box[data-key="l2[3]"]').waitFor();
  assert.equal(await editor.view.locator(".box.error, .box.warning").count(), 0);
});

journey("a trace is simulated from the explorer's menu, and swept without writing a sweep block", async (editor) => {
  editor.write("small.trace", "r 0x1000\nw 0x1040\nr 0x1000\n");
  await editor.explorerMenu("small.trace", "Simulate This Trace");
  await editor.choosePath("small.uncore");
  await editor.view.locator(".box").first().waitFor();
  await editor.runToEnd("small-1");
  await editor.showTab("Statistics");
  await shows(editor.view.locator(".tile", { hasText: "Requests" }).locator("dd").first(), "3");

  await editor.showTab("Sweep");
  await editor.view.getByRole("button", { name: "Run Sweep" }).click();
  await editor.page.getByPlaceholder("What should vary?").waitFor();
  await editor.pick("l2.size");
  await editor.answer("Values of l2.size", "256KiB");
  await editor.view.getByText("1 of 1 point").waitFor();
  assert.match(readFileSync(join(editor.folder, "small.uncore"), "utf8"), /}\n\nsweep { l2.size = \[256KiB\] }\n$/);
});

journey("a folder of gem5's opens in the views, and its config is imported", async (editor) => {
  const { view } = editor;
  for (const [name, text] of Object.entries(GEM5_FOLDER)) editor.write(`m5out/${name}`, text);
  await editor.explorerMenu("m5out", "Open Results Folder");
  await shows(view.locator(".key-figure", { hasText: "cache" }).locator("dd"), "25%");

  await editor.command("Uncore: Import gem5 Config");
  await editor.choosePath("m5out/config.ini");
  await editor.choosePath("from-gem5.uncore", "Save the new description");
  await editor.word("MemTest").waitFor();
});
