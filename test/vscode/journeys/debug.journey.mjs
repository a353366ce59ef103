import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../host/places.mjs";
import { journey, shows } from "./editor.mjs";

const example = (name) => readFileSync(join(root, "examples", name));
const lineOf = (text, part) =>
  String(text)
    .split("\n")
    .findIndex((line) => line.includes(part)) + 1;

journey(
  "F5 stops at a breakpoint, steps both ways, opens a cache line and runs a program to a time",
  async (editor) => {
    const { page } = editor;
    page.setDefaultTimeout(40_000);
    const topFrame = page.locator(".debug-call-stack .stack-frame").first();
    const atFrame = (text) => topFrame.filter({ hasText: text }).waitFor();
    const variable = (name) =>
      page
        .locator(".debug-variables .monaco-list-row", { has: page.getByText(new RegExp(`^${name}( =|:)?\\s*$`)) })
        .first();
    const press = (label) =>
      page.locator(`.debug-toolbar .action-label[aria-label^="${label}"]:not(.disabled)`).click();

    const text = example("false-sharing.uncore");
    await editor.open("sharing.uncore", text);
    await page.locator(".codelens-decoration", { hasText: "Debug" }).waitFor();
    await editor.goTo(lineOf(text, "l2: "));
    await page.keyboard.press("F9");
    await page.locator(".codicon-debug-breakpoint").first().waitFor();
    await page.keyboard.press("F5");
    await atFrame("l2: ReadSharedReq 0x1000");
    await editor.view.locator(".in-flight .arrival").waitFor();
    await editor.command("Remove All Breakpoints");

    await press("Step Out");
    await atFrame("writer0: ReadResp");
    await editor.view.locator(".leg", { hasText: "mem" }).first().waitFor();
    await editor.screenshot("debug-journey");
    await press("Step Back");
    await topFrame.filter({ hasNotText: "writer0: ReadResp" }).waitFor();
    await press("Step Over");
    await atFrame("writer0: ReadResp");

    await page.locator(".debug-call-stack .monaco-list-row", { hasText: "l10: ReadResp" }).click();
    await variable("Packet").click();
    for (const name of ["l10", "sets", "set 0", "way 0"]) await variable(name).click();
    await shows(variable("address"), /0x1000/);
    await editor.screenshot("debug-cache-line");
    await press("Stop");
    await editor.view.locator(".journey").waitFor({ state: "hidden" });

    editor.write("programs/matmul", example("programs/matmul"));
    await editor.command("View: Close All Editors");
    await editor.open("program.uncore", example("program.uncore"));
    await editor.titleButton("Debug System").click();
    await page.locator(".debug-call-stack", { hasText: "system: at 0ns" }).waitFor();
    await press("Run to Time");
    await page.locator(".quick-input-box input").fill("50us");
    await page.keyboard.press("Enter");
    await atFrame("system: at 50000ns");
    await page.locator(".debug-call-stack .monaco-list-row", { hasText: "Core cpu" }).waitFor();
    await editor.screenshot("debug-program");
  },
  { size: { width: 1600, height: 1100 }, settings: { "debug.internalConsoleOptions": "neverOpen" } },
);
