// The views on their own, in a plain page, where many systems can be tried quickly.
import { after, afterEach, before, beforeEach, describe, it } from "mocha";
import assert from "node:assert/strict";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openBarePage } from "../bare-page.mjs";
import { startBareServer } from "../bare-server.mjs";
import { launchBrowser } from "../host/server.mjs";
import { GEM5_FOLDER, manyCores, twoLevels } from "../systems.mjs";
import { shows } from "./editor.mjs";

describe("the views", () => {
  let server, browser, view, page, folder;

  before(async () => {
    [server, browser] = await Promise.all([startBareServer(), launchBrowser()]);
  });
  beforeEach(async () => {
    folder = realpathSync(mkdtempSync(join(tmpdir(), "uncore-")));
    view = await openBarePage(browser, server);
    page = view.page;
    page.setDefaultTimeout(90_000);
  });
  afterEach(async () => {
    await page.close();
    rmSync(folder, { recursive: true, force: true });
    assert.deepEqual(view.faults, []);
  });
  after(async () => {
    await browser.close();
    server.stop();
  });

  async function show(name, text, { runs = false } = {}) {
    const file = join(folder, "a.uncore");
    writeFileSync(file, text);
    const run = runs ? await server.runToEnd(file) : undefined;
    await view.show(name, { file, run: run?.folder }, run ? [run] : []);
  }

  const focusReaches = (id) => page.locator(`[data-key="${id}"]:focus`).waitFor();

  it("draws 64 cores in order, above their memory, with no box on another", async () => {
    await show("topology", manyCores(64));
    await page.locator('[data-key="core[*].l1"]').waitFor();
    await page.getByRole("button", { name: "Unfold all" }).click();
    await page.locator('[data-key="core[63].l1"]').waitFor();
    const boxes = await page
      .locator(".box .body")
      .evaluateAll((bodies) =>
        bodies.map((body) => ({ id: body.parentElement.dataset.key, ...body.getBoundingClientRect().toJSON() })),
      );
    const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    assert.equal(boxes.length, 2 * 64 + 8);
    assert.deepEqual(
      boxes.filter((a) => boxes.some((b) => a !== b && touch(a, b))),
      [],
    );
    const caches = boxes.filter(({ id }) => id.endsWith(".l1"));
    assert.deepEqual(
      caches.toSorted((a, b) => a.left - b.left),
      caches,
    );
    assert.ok(caches.every(({ bottom }) => bottom < boxes.at(-1).top));
  });

  it("lets the keyboard walk the topology, fold it, and reach the source", async () => {
    await show("topology", manyCores(2));
    await page.locator(".box").first().waitFor();
    await page.getByRole("button", { name: "Export as SVG" }).focus();
    const steps = [
      ["Tab", "core[0].gen"],
      ["ArrowRight", "core[1].gen"],
      ["ArrowDown", "core[1].l1"],
      ["ArrowUp", "core[1].gen"],
      ["ArrowUp", "core[1]"],
      ["ArrowUp", "core"],
      ["Space", "core[*]"],
      ["ArrowDown", "core[*].gen"],
      ["Enter", "core[*].gen"],
    ];
    for (const [key, reached] of steps) {
      await page.keyboard.press(key);
      await focusReaches(reached);
    }
    await page.getByRole("complementary", { name: "core[*].gen" }).waitFor();
    assert.equal(view.asked.findLast(({ method }) => method === "editor/reveal").params.origin.line, 3);
    await page.keyboard.press("Escape");
    await page.getByRole("complementary").waitFor({ state: "hidden" });
  });

  it("opens a butterfly into its channels, and leaves those of idle terminals uncoloured", async () => {
    await show("topology", manyCores(8, { requests: 50, network: "Butterfly" }), { runs: true });
    await page.locator('.has-figure[data-key="net"] .toggle').click();
    await page.locator(".channel.used").first().waitFor({ state: "attached" });
    const used = await page
      .locator(".channel")
      .evaluateAll((all) => all.map((each) => (each.matches(".used") ? "x" : "-")));
    assert.equal(used.length, 80);
    assert.equal(used.slice(0, 16).join(""), "xxxxxxxx----xxxx");
  });

  it("maps addresses, with their interleaving and their holes", async () => {
    await show("topology", manyCores(1).replace("DDR4_2400_8x8", "DDR4_2400_8x8 { range = 1GiB..3GiB }"));
    await page.locator(".box").first().waitFor();
    await page.getByRole("button", { name: "Address map" }).click();
    await page.locator(".address-map").waitFor();
    const [hole, served] = await page.locator(".address-map li").allTextContents();
    assert.match(hole, /^0x0 to 0x3fffffff1\sGiBNothing answers/);
    assert.match(served, /^0x40000000 to 0xbfffffff2\sGiBmem\[0\]mem\[1\]Interleaved 2 ways/);
  });

  it("gives a statistic's unit, meaning and formula, and reads a heat map by keyboard", async () => {
    await show("statistics", twoLevels({ requests: 2000 }), { runs: true });
    await page.getByRole("button", { name: "Table" }).click();
    await page.getByRole("textbox").fill("system.l1.demandMissRate::total");
    await page.getByText("1 statistic").waitFor();
    await shows(page.locator(".stat"), /0\.9\d+Ratio.*share that missed.*= demandMisses \/ demandAccesses/);
    await page.getByRole("button", { name: "Components" }).click();
    const banks = page.locator(".card", { has: page.getByRole("heading", { name: "Banks" }) });
    await banks.locator(".heat-map").press("ArrowRight");
    await shows(banks.locator(".readout"), /^Bank 0: [1-9]\d* reads, \d+ writes$/);
  });

  it("lets a dump of gem5's be chosen, and explains nan", async () => {
    for (const [name, text] of Object.entries(GEM5_FOLDER)) writeFileSync(join(folder, name), text);
    await view.show("statistics", { run: folder });
    await page.locator(".key-figure", { hasText: "25%" }).waitFor();
    await page.getByRole("combobox").click();
    await page.getByRole("option", { name: /Dump 1: 0 to 1\sns/ }).click();
    await page.locator(".key-figure", { hasText: "90%" }).waitFor();
    await page.getByRole("button", { name: "Table" }).click();
    await page.getByRole("checkbox", { name: "Hide zeros" }).click();
    assert.match(await page.getByRole("cell", { name: "nan" }).getAttribute("title"), /zero was divided by zero/);
  });
});
