import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../host/places.mjs";
import { journey, shows } from "./editor.mjs";

journey("the first example runs from the Run button", async (editor) => {
  await editor.open("two-level.uncore", readFileSync(join(root, "examples", "two-level.uncore")));
  await editor.runToEnd("two-level-1");

  const stats = readFileSync(join(editor.folder, "uncore-runs", "two-level-1", "stats.txt"), "utf8");
  const missRate = 100 * Number(/system\.l2\.demandMissRate::total +(\S+)/.exec(stats)[1]);
  const l2 = editor.view.locator(".family", { has: editor.view.getByRole("heading", { name: "l2", exact: true }) });
  await shows(l2.locator(".tile", { hasText: "Miss rate" }).locator("dd"), `${Number(missRate.toPrecision(3))}%`);
  await editor.view.locator(".card", { hasText: "Miss rate" }).locator("canvas").waitFor();
  await editor.screenshot("first-run");
});
