import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { twoLevels } from "../systems.mjs";
import { journey } from "./editor.mjs";

const MARKUP = "<img src=x> <b>bold</b> [link](command:workbench.action.closeWindow)";

const pageOf = ({ view }, name) => view.locator(".reference .heading h2").getByText(name, { exact: true }).waitFor();

journey("a hover leads to the reference, which is searched and walked from the keyboard", async (editor) => {
  const { page, view } = editor;
  await editor.open("reference.uncore", twoLevels());
  await page.locator(".codelens-decoration", { hasText: "Run" }).waitFor();
  await editor.goTo(4, 9);
  await editor.command("Show or Focus Hover");
  await page.locator(".monaco-hover a", { hasText: "Cache reference" }).click();
  await pageOf(editor, "Cache");
  await editor.screenshot("reference");

  await view.locator(".inheritance").getByRole("button", { name: "BaseCache" }).click();
  await pageOf(editor, "BaseCache");
  await page.keyboard.press("Backspace");
  await pageOf(editor, "Cache");

  await page.keyboard.press("/");
  await page.keyboard.type("next-line");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await pageOf(editor, "TaggedPrefetcher");
});

journey("a new component runs, has a page on which markup stays text, and fails at its own line", async (editor) => {
  const { page, view } = editor;
  await editor.command("Uncore: New Component");
  await editor.pick("Replacement policy");
  await page.locator(".quick-input-message", { hasText: "The name of the new type" }).waitFor();
  await page.locator(".quick-input-box input").fill("FancyRP");
  await page.keyboard.press("Enter");
  await page.locator('.monaco-editor[data-uri$="FancyRP.ts"] .view-line').first().waitFor();
  await editor.screenshot("new component");

  await editor.open("FancyRP.uncore");
  await editor.runToEnd("FancyRP-1");
  await editor.command("Uncore: Show Reference");
  await view.locator(".reference .search input").fill("FancyRP");
  await view.locator('.reference-index [data-key="FancyRP"]').click();
  await pageOf(editor, "FancyRP");

  const code = readFileSync(join(editor.folder, "FancyRP.ts"), "utf8");
  editor.write(
    "FancyRP.ts",
    code.replace("This text", MARKUP).replace("this.stats.victims.value++", "throw new Error('oops')"),
  );
  await view.locator(".reference article p", { hasText: MARKUP }).waitFor();
  assert.equal(await view.locator(".reference :is(img, b, a)").count(), 0);

  await editor.open("FancyRP.uncore");
  await editor.run("FancyRP-2");
  await view.locator(".run-status.failed").waitFor();
  await editor.showTab("Statistics");
  await view.locator(".notice.error", { hasText: "oops" }).getByRole("button").first().click();
  await editor.cursorReaches(code.slice(0, code.indexOf("this.stats.victims")).split("\n").length);
});
