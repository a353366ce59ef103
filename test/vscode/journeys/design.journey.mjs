import { twoLevels } from "../systems.mjs";
import { journey, shows } from "./editor.mjs";

journey("a mistake is fixed, the system is run, its bottleneck is eased, and the runs are compared", async (editor) => {
  const { page, view } = editor;
  await editor.open("design.uncore", twoLevels({ l1: "size = 4KiB, assoc = 4, mshr = 1" }));
  await page.locator(".squiggly-error").waitFor();

  await editor.titleButton("Run System").click();
  await editor.notification(/design\.uncore cannot run\. design\.uncore, line 4: .*mshr/).waitFor();
  await editor.command("Notifications: Clear All Notifications");

  await editor.goTo(4, 41);
  await page.locator(".codicon-lightbulb, .codicon-lightbulb-autofix, [class*=gutter-lightbulb]").first().waitFor();
  await page.keyboard.press("Control+Period");
  await page.locator(".action-widget .monaco-list-row.focused", { hasText: "mshrs" }).waitFor();
  await page.keyboard.press("Enter");
  await page.locator(".squiggly-error").waitFor({ state: "detached" });

  await editor.hover("mshrs");
  await page.locator(".monaco-hover", { hasText: "missing at once" }).waitFor();

  await editor.runToEnd("design-1");
  const finding = view.locator(".findings li", { hasText: "out of MSHRs" });
  await shows(finding, /^l1: /);

  // The link follows the parameter though the text has moved since the run.
  await editor.goTo(1);
  await page.keyboard.press("Enter");
  await finding.getByRole("button", { name: "Go to mshrs" }).click();
  await editor.cursorReaches(5);
  await page.keyboard.press("End");
  for (let step = 0; step < 2; step++) await page.keyboard.press("ArrowLeft");
  await page.keyboard.type("2");
  await page.keyboard.press("Escape");
  await editor.runToEnd("design-2");

  await editor.showTab("Compare");
  await shows(view.locator(".changes li"), "l1.mshrs1 → 12");
  await shows(view.locator(".compare tr", { hasText: "Simulated time" }), /−\d+(\.\d)?%$/);
  await editor.screenshot("compare");
});
