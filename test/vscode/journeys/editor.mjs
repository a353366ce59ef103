// The harness of the journeys: a real VS Code with the packaged extension installed, driven as a user drives it.
import { after, it } from "mocha";
import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { root } from "../host/places.mjs";
import { launchBrowser, startServer } from "../host/server.mjs";

const PATIENCE_MS = Number(process.env.UNCORE_PATIENCE_MS ?? 60_000);

const SETTINGS = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "workbench.tips.enabled": false,
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "workbench.editor.alwaysShowEditorActions": true,
  "editor.minimap.enabled": false,
  "editor.scrollBeyondLastLine": false,
  "files.autoSave": "off",
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
};

export class Editor {
  /** `files` are in the workspace from the start. */
  static async start({ files = {}, settings = {}, asksForTrust = false, size = { width: 1440, height: 900 } } = {}) {
    const editor = new Editor();
    editor.folder = realpathSync(mkdtempSync(join(tmpdir(), "uncore-")));
    for (const [name, text] of Object.entries(files)) editor.write(name, text);
    const options = { vsix: process.env.UNCORE_VSIX, settings: { ...SETTINGS, ...settings }, asksForTrust };
    [editor.browser, editor.server] = await Promise.all([launchBrowser(), startServer(options)]);
    editor.page = await editor.browser.newPage({ viewport: size });
    editor.page.setDefaultTimeout(PATIENCE_MS);
    editor.page.on("console", (message) => editor.noteFault(message.text()));
    editor.page.on("pageerror", (error) => editor.noteFault(error.stack ?? ""));
    await editor.page.goto(editor.server.urlOf(editor.folder));
    await editor.page.locator(".explorer-folders-view").waitFor();
    // Until the extension's manifest has been read, a description is plain text, and F9 does nothing in it.
    await editor.page.locator('.activitybar [aria-label^="Uncore"]').first().waitFor();
    return editor;
  }

  /** Exceptions in the webview, and breaches of its security policy. */
  faults = [];

  noteFault(text) {
    if (/webview\.js|violates the following Content Security Policy/.test(text)) this.faults.push(text);
  }

  /** The Uncore panel's page. */
  get view() {
    return this.page.locator("iframe.webview.ready").contentFrame().frameLocator("#active-frame");
  }

  write(name, content) {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  }

  /** Opens a file of the workspace, writing it first if a text is given. */
  async open(name, text) {
    if (text !== undefined) this.write(name, text);
    await this.pick(join(this.folder, name), name.split("/").at(-1), { opens: true });
    await this.page
      .locator(`.monaco-editor[data-uri$="${encodeURI(name)}"] .view-line`)
      .first()
      .waitFor();
  }

  /** Runs a command by its title in the palette, such as "Uncore: Run System". */
  command(title) {
    return this.pick(`>${title}`, title, { opens: true });
  }

  /** Types into the quick input, and chooses the first row that has a text. */
  async pick(typed, text = typed, { opens = false } = {}) {
    const box = this.page.locator(".quick-input-box input");
    const row = this.page.locator(".quick-input-list .monaco-list-row", { hasText: text }).first();
    if (!opens) {
      await box.fill(typed);
      return row.click();
    }
    // An open palette does not learn of commands or files that arrive later, so it is opened afresh until it has the row.
    const attempt = async () => {
      if (await box.isVisible()) await box.press("Escape");
      await this.page.locator(".command-center-center").click();
      await box.fill(typed, { timeout: 10_000 });
      await row.waitFor({ timeout: 10_000 });
      return true;
    };
    await until(() => attempt().catch(() => false));
    await row.click();
  }

  /** Answers an input box, with a text or else with what it suggests. */
  async answer(title, text) {
    const box = this.page.locator(".quick-input-box input");
    await this.page.locator(".quick-input-title", { hasText: title }).waitFor();
    if (text !== undefined) await box.fill(text);
    await box.press("Enter");
  }

  /** Answers a dialog that asks for a file or a folder. */
  async choosePath(name, title = "") {
    const box = this.page.locator(".quick-input-box input");
    await this.page.locator(".quick-input-title", { hasText: title }).waitFor();
    await this.page.locator(".quick-input-widget .quick-input-action", { hasText: "OK" }).waitFor();
    const asked = await this.page.locator(".quick-input-title").textContent();
    const isAnswered = (title) => {
      const shown = globalThis.document.querySelector(".quick-input-title");
      return !shown.checkVisibility() || shown.textContent !== title;
    };
    // While it is still listing a folder, the dialog overwrites what was typed and drops an Enter.
    const path = join(this.folder, name);
    const settled = () => this.page.locator(".quick-input-progress.active").waitFor({ state: "hidden" });
    await until(async () => {
      if (await this.page.evaluate(isAnswered, asked)) return true;
      await settled();
      await box.fill(path);
      await settled();
      if ((await box.inputValue()) !== path) return false;
      await box.press("Enter");
      return this.page.waitForFunction(isAnswered, asked, { timeout: 5000 }).catch(() => false);
    });
  }

  /** A piece of text in the editor. */
  word(text) {
    return this.page.locator(".editor-instance .view-line").getByText(text).first();
  }

  /** Points at a word until its hover shows. A line is redrawn as its colours arrive, which cancels a hover. */
  async hover(text) {
    const shown = this.page.locator(".monaco-hover:visible").first();
    const attempt = async () => {
      await this.page.mouse.move(0, 0);
      const { x, y, width, height } = await this.word(text).boundingBox();
      await this.page.mouse.move(x + width / 2 - 2, y + height / 2);
      await this.page.mouse.move(x + width / 2, y + height / 2, { steps: 2 });
      await shown.waitFor({ timeout: 6000 });
      return true;
    };
    await until(() => attempt().catch(() => false));
  }

  /** Types, and waits for a suggestion. VS Code closes its list if an answer comes late, and then it is asked for again. */
  async suggestion(typed, text) {
    const row = this.page.locator(".suggest-widget.visible .monaco-list-row", { hasText: text }).first();
    await this.page.keyboard.type(typed, { delay: 60 });
    const askAgain = () => this.page.keyboard.press("Control+Space").then(() => false);
    await until(() => row.waitFor({ timeout: 5000 }).then(() => true, askAgain));
    return row;
  }

  async explorerMenu(name, item) {
    const row = this.page.locator(".explorer-folders-view").getByRole("treeitem", { name, exact: true });
    // A new window does not notice files that are written before it has begun to watch.
    const refresh = () => this.command("File: Refresh Explorer").then(() => false);
    await until(() => row.waitFor({ timeout: 3000 }).then(() => true, refresh));
    await row.click({ button: "right" });
    const entry = this.page.getByRole("menuitem", { name: item });
    await entry.hover();
    await this.page.keyboard.press("Enter");
  }

  /** Puts the cursor on a line and column of the active editor. */
  async goTo(line, column = 1) {
    await this.page.locator(".editor-group-container .tab.active").first().click();
    await this.pick(`:${line}:${column}`, `Go to line ${line}`, { opens: true });
  }

  /** Waits until the cursor is on a line. */
  async cursorReaches(line) {
    await this.page
      .locator(".editor-instance .line-numbers.active-line-number")
      .getByText(String(line), { exact: true })
      .waitFor();
  }

  /** A button in an editor's title bar. */
  titleButton(label) {
    return this.page.locator(`.editor-actions .action-label[aria-label^="${label}"]`).first();
  }

  notification(text) {
    return this.page.locator(".notification-list-item-message", { hasText: text });
  }

  /** Presses the Run button, and waits for the run to begin under the given name. */
  async run(name) {
    await this.titleButton("Run System").click();
    await this.view.locator(`.header[data-run="${name}"]`).waitFor();
  }

  async runToEnd(name) {
    await this.run(name);
    await this.view.locator(".run-status.finished").waitFor();
  }

  showTab(title) {
    return this.view.getByRole("tab", { name: title }).click();
  }

  screenshot(name) {
    return this.page.screenshot({
      path: join(root, ".vscode-test", "screenshots", `${name}.png`),
      animations: "disabled",
    });
  }

  /** Leaves the window as it began, for the next journey. */
  async tidy() {
    await this.page.keyboard.press("Escape");
    await this.command("File: Save All");
    await this.command("View: Close All Editors");
    await this.page.locator(".editor-group-container .tab").first().waitFor({ state: "detached" });
    if (await this.page.locator(".notification-toast").count())
      await this.command("Notifications: Clear All Notifications");
  }

  async close() {
    await this.browser.close();
    this.server.stop();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Waits for something that has no event to tell of it. */
export async function until(holds) {
  for (const deadline = Date.now() + PATIENCE_MS; !(await holds()); await setTimeout(100)) {
    assert.ok(Date.now() < deadline, `it never became true that ${holds}`);
  }
}

/** Waits until an element's whole text is this, or matches. A view shows a run's last sample until its results arrive. */
export async function shows(locator, expected) {
  let text;
  const fits = () => (expected instanceof RegExp ? expected.test(text) : text === expected);
  await until(async () => ((text = await locator.textContent()), fits())).catch((error) => {
    throw text === undefined ? error : new Error(`${locator} shows "${text}", not ${expected}`);
  });
}

let shared;

/**
 * Declares a journey. Journeys share one window, since starting it is slow, so each uses file names of its own.
 * With `options`, for `Editor.start`, it gets a window to itself. A failure leaves a screenshot in .vscode-test,
 * and its window is closed, so that the next try starts clean.
 */
export function journey(title, steps, options) {
  it(title, async () => {
    const editor = await (options ? Editor.start(options) : (shared ??= Editor.start()));
    try {
      await steps(editor);
      assert.deepEqual(editor.faults.splice(0), []);
      if (!options) await editor.tidy();
    } catch (error) {
      // Mocha says nothing of a try that is followed by another.
      console.warn(`A try at "${title}" failed: ${error.stack}`);
      await editor.screenshot(`failed ${title.replace(/\W+/g, " ")}`).catch(() => undefined);
      if (!options) await closeShared();
      throw error;
    } finally {
      if (options) await editor.close();
    }
  });
}

async function closeShared() {
  const closing = shared;
  shared = undefined;
  await (await closing)?.close();
}

after(closeShared);
