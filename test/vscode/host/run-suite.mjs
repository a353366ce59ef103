import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { launchBrowser, startServer } from "./server.mjs";

const LONGEST_MS = 300_000;

/** Does in the host what `runTests` of @vscode/test-electron does in a desktop VS Code. */
export async function runSuiteInHost({ extensionDevelopmentPath, extensionTestsPath, workspace }) {
  const [server, browser] = await Promise.all([startServer(), launchBrowser()]);
  let timer;
  try {
    // A killed extension host also exits with 0, so a pass leaves a mark.
    const [entry, mark] = ["entry.cjs", "passed"].map((name) => join(server.data, name));
    const [tests, passed] = [extensionTestsPath, mark].map((path) => JSON.stringify(path));
    writeFileSync(
      entry,
      `exports.run = () => require(${tests}).run().then(() => require("fs").writeFileSync(${passed}, ""));`,
    );
    const page = await browser.newPage();
    let finish;
    const exited = new Promise((resolve) => (finish = resolve));
    timer = setTimeout(() => finish("no answer"), LONGEST_MS);
    await page.exposeFunction("codeAutomationLog", (_level, args) => console.log(...args));
    await page.exposeFunction("codeAutomationExit", finish);
    await page.goto(server.urlOf(workspace, { extensionDevelopmentPath, extensionTestsPath: entry }));
    const status = await exited;
    if (status !== 0 || !existsSync(mark)) throw new Error(`the suite did not pass (${status})`);
  } finally {
    clearTimeout(timer);
    await browser.close();
    server.stop();
  }
}
