import { journey } from "./editor.mjs";

const START = `param cores = 4

system {
  clock = 3GHz
  ## Stands in for a <b>core</b>.
  gen[cores]: TrafficGen { states = [RandomTraffic { range = 0..1MiB, requests = 1000 }] }
  mem: MemCtrl

}
`;

journey("a four-core system is written from completion and quick fixes", async (editor) => {
  const { page } = editor;
  async function accept(typed, text, written) {
    await (await editor.suggestion(typed, text)).click();
    await page.locator(".editor-instance .view-line", { hasText: written }).waitFor();
  }
  async function fix(line, column, title) {
    await editor.goTo(line, column);
    await page.locator(".lightBulbWidget, .codicon-gutter-lightbulb-auto-fix").first().waitFor();
    await page.keyboard.press("Control+.");
    await page.locator(".action-widget .monaco-list-row.focused", { hasText: title }).waitFor();
    await editor.screenshot(`writing-fix-${line}`);
    await page.keyboard.press("Enter");
  }

  await editor.open("writing.uncore", START);
  await page.locator(".codelens-decoration", { hasText: "Run" }).waitFor();
  await editor.goTo(8);
  await accept("  l1[cores]: Cach", /^Cache/, "assoc =");
  await page.keyboard.press("Tab");
  await accept("8, pref", /^prefetcher/, "prefetcher =");
  await editor.suggestion("next-li", "next-line");
  await editor.screenshot("writing-synonym");
  await page.keyboard.press("Tab");
  await editor.word("TaggedPrefetcher").waitFor();
  await page.keyboard.press("Escape");
  await page.keyboard.press("End");
  await page.keyboard.press("Enter");
  await accept("ge", "gen[*]", "gen[*]");
  await accept(" -> ", "l1[*]", "l1[*]");
  await accept(" -> ", /^mem/, "-> mem");

  await fix(9, 14, "Put membus: SystemXBar between");
  await page.locator(".editor-instance .squiggly-error").first().waitFor({ state: "detached" });
  await editor.word(/sets:.64/i).waitFor();

  await editor.goTo(8, 3);
  await editor.command("Show or Focus Hover");
  await page.locator(".monaco-hover", { hasText: "Cache reference" }).waitFor();
  await editor.screenshot("writing-hover");
  await page.keyboard.press("Escape");
  await editor.goTo(10, 3);
  await editor.command("Show or Focus Hover");
  await page.locator(".monaco-hover", { hasText: "Stands in for a <b>core</b>." }).waitFor();
});
