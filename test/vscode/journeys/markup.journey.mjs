import assert from "node:assert/strict";
import { twoLevels } from "../systems.mjs";
import { journey, shows, until } from "./editor.mjs";

const MARKUP = "<img src=x> <b>bold</b> [link](command:workbench.action.closeWindow)";

journey("markup in a file's name and in a comment stays text, and the page runs no other script", async (editor) => {
  const { page, view } = editor;
  await editor.open("<i>marked.uncore", twoLevels().replace("The first level.", MARKUP));
  await page.locator(".codelens-decoration").first().waitFor();
  await editor.goTo(4, 4);
  await editor.command("Show or Focus Hover");
  const hover = page.locator(".monaco-hover", { hasText: MARKUP });
  await hover.waitFor();
  assert.equal(await hover.locator("img, b, a[data-href*=closeWindow]").count(), 0);

  await page.keyboard.press("Escape");
  await editor.titleButton("Show Topology").click();
  await view.locator('.box[data-key="l1"]').click();
  await shows(view.locator(".user-doc"), MARKUP);
  await shows(view.locator("h1"), "<i>marked.uncore");
  assert.equal(await view.locator("img, h1 i").count(), 0);

  const ran = await view.locator("body").evaluate((body) => {
    body.append(Object.assign(body.ownerDocument.createElement("script"), { text: "document.body.dataset.ran = 1" }));
    return body.dataset.ran;
  });
  assert.equal(ran, undefined);
  await until(() => editor.faults.length > 0);
  assert.match(editor.faults.pop(), /inline script/);
});
