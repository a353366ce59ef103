// The webview's bundle in a plain browser page, joined to a real language server. It starts far faster than VS Code,
// so it serves for benchmarks and for trying the views on many systems.
import { join } from "node:path";
import { root } from "./host/places.mjs";

const THEME = `:root {
  --vscode-foreground: #ccc; --vscode-editor-background: #1f1f1f; --vscode-focusBorder: #0078d4;
  --vscode-textLink-foreground: #4daafc; --vscode-font-family: sans-serif; --vscode-font-size: 13px;
}`;

export async function openBarePage(
  browser,
  server,
  { size = { width: 1000, height: 800 }, theme = THEME, kind = "vscode-dark" } = {},
) {
  const page = await browser.newPage({ viewport: size });
  /** What the page has asked of the editor, and any exception that it threw. */
  const [asked, faults] = [[], []];
  const post = (message) => page.evaluate((data) => globalThis.postMessage(data, "*"), message).catch(() => undefined);
  const notify = (method, params) => post({ method, params });
  page.on("pageerror", (error) => faults.push(error.stack));
  server.heard.on("notification", post);
  page.on("close", () => server.heard.off("notification", post));

  await page.exposeFunction("toExtension", async ({ id, method, params }) => {
    if (method === "editor/setSubject") await notify("subject", params);
    if (method.startsWith("editor/")) asked.push({ method, params });
    const answer = method.startsWith("editor/") ? Promise.resolve(null) : server.request(method, params);
    await post(
      await answer.then(
        (result) => ({ id, result }),
        ({ message }) => ({ id, error: message }),
      ),
    );
  });
  await page.setContent(`<!doctype html><style>${theme}</style><body class="${kind}"></body>`);
  await page.evaluate(() => {
    globalThis.acquireVsCodeApi = () => ({ postMessage: globalThis.toExtension, getState() {}, setState() {} });
  });
  await page.addStyleTag({ path: join(root, "dist", "webview.css") });
  await page.addScriptTag({ path: join(root, "dist", "webview.js") });
  // The toolkit takes its colours when the page loads.
  await page.evaluate(() => globalThis.dispatchEvent(new Event("load")));

  /** Turns the page to a subject, as the extension would. */
  async function show(view, subject, runs = []) {
    await notify("runs", runs);
    await notify("subject", subject);
    await notify("show", { view });
  }

  return { page, asked, faults, notify, show };
}
