import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../host/places.mjs";
import { journey, shows, until } from "./editor.mjs";

const EXAMPLE = readFileSync(join(root, "examples", "sweep.uncore"), "utf8")
  .replace(/requests = \d+/, "requests = 20000")
  .replace(/Policy = \[.*/, "Policy = [LRURP, RandomRP]");

const MARKUP = "<img src=x>";
const PARTLY_INVALID = `param name = ""
system { gen: TrafficGen { states = [LinearTraffic { requests = 10, period = 10ns }] }, mem: SimpleMemory, gen -> mem }
sweep { name = ["${MARKUP}", "b"], mem.latency = [10ns, 1KiB] }
`;

async function choose(view, picker, option) {
  await view.getByRole("combobox", { name: picker, exact: true }).click();
  await view.getByRole("option", { name: option, exact: true }).click();
}

journey("a sweep runs from its lens, is charted, sorted and exported, and leads to a point's run", async (editor) => {
  const { page, view } = editor;
  await editor.open("sizes.uncore", EXAMPLE);
  await page.locator(".codelens-decoration a", { hasText: "Run sweep" }).click();
  await view.getByText("8 of 8 points finished").waitFor();
  await view.getByRole("group", { name: "Speed-up over Policy = LRURP against l2_size" }).waitFor();
  await view.getByRole("button", { name: "LRURP, 512KiB: 1×" }).waitFor();

  await choose(view, "Baseline", "The first point");
  for (let click = 0; click < 2; click++) await view.getByRole("button", { name: "l2_size", exact: true }).click();
  await shows(view.locator(".sweep tbody td:first-child").first(), "512KiB");
  const sizes = await view.locator(".sweep tbody td:first-child").allTextContents();
  assert.deepEqual([...new Set(sizes)], ["512KiB", "256KiB", "128KiB", "64KiB"]);
  await editor.screenshot("sweep");

  await view.locator(".sweep").getByRole("textbox").fill("l2 replacements");
  await choose(view, "Statistic", "l2.replacements");
  await choose(view, "Against", "Policy");
  await view.getByRole("group", { name: "l2.replacements against Policy" }).locator("rect.mark").nth(7).waitFor();
  await view.getByRole("button", { name: "Export the chart as SVG" }).click();
  await editor.choosePath("chart.svg");
  const file = join(editor.folder, "chart.svg");
  await until(() => existsSync(file) && readFileSync(file, "utf8").endsWith("</svg>\n"));
  assert.match(readFileSync(file, "utf8"), /^<svg xmlns=.*>256KiB<\/text>.*>LRURP<\/text>/s);

  await view.getByRole("button", { name: /^64KiB, LRURP: / }).click();
  await view.locator(".run-status.finished").waitFor();
  await view.getByRole("button", { name: "Overview" }).waitFor();
  await editor.showTab("Sweep");
  await view.getByRole("group", { name: "l2.replacements against Policy" }).waitFor();
});

journey("a sweep with invalid points names one, and runs the others if asked", async (editor) => {
  const { page, view } = editor;
  await editor.open("partly.uncore", PARTLY_INVALID);
  await editor.command("Uncore: Run Sweep");
  await editor.notification("2 points of partly.uncore cannot run").waitFor();
  await page.getByRole("button", { name: "Run the Other Points" }).click();
  await view.getByText("2 of 4 points finished").waitFor();
  await view.locator(".sweep .reason").nth(1).waitFor();
  assert.equal(await view.getByRole("cell", { name: MARKUP }).count(), 2);
  assert.equal(await view.locator(".sweep .reason").count(), 2);
});
