import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { manyCores } from "../systems.mjs";
import { journey, shows, until } from "./editor.mjs";

journey("the topology follows the text and the cursor, leads to the source, and is exported", async (editor) => {
  const { page, view } = editor;
  const box = (id, state = "") => view.locator(`.box${state}[data-key="${id}"]`);
  await editor.open("drawn.uncore", manyCores(2));
  await editor.titleButton("Show Topology").click();
  await box("core[1].l1").waitFor();

  await editor.goTo(9, 9);
  await page.keyboard.type("0");
  await view.locator('.frame[data-key="core[*]"]', { hasText: "core ×20" }).waitFor();

  await editor.goTo(12);
  await box("membus", ".at-cursor").waitFor();

  await box("l2[2]").click();
  await editor.cursorReaches(11);
  await shows(view.getByRole("complementary", { name: "l2[2]" }), /size64KiB/);

  await view.getByRole("button", { name: "Export as SVG" }).click();
  await editor.choosePath("drawn.svg");
  const file = join(editor.folder, "drawn.svg");
  await until(() => existsSync(file) && readFileSync(file, "utf8").endsWith("</svg>\n"));
  assert.match(readFileSync(file, "utf8"), /^<svg xmlns=.*>membus<\/text>/s);
});
