// Takes the pictures in docs/images, which the README and the walkthrough show. Run it after a change to the views:
//   npm run build && node test/vscode/run.mjs journeys test/vscode/pictures.mjs
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./host/places.mjs";
import { journey } from "./journeys/editor.mjs";

const SYSTEM = readFileSync(join(root, "media", "templates", "2-multicore.uncore"), "utf8").replace("250000", "60000");

const settings = {
  "editor.inlayHints.enabled": "off",
  "editor.wordWrap": "on",
  "breadcrumbs.enabled": false,
  "window.title": "Uncore",
};

journey(
  "the pictures are taken",
  async (editor) => {
    const { page, view } = editor;
    const take = async (name, subject = page) => {
      await page.mouse.move(0, 0);
      await subject.screenshot({ path: join(root, "docs", "images", `${name}.png`), animations: "disabled" });
    };
    await editor.open("multicore.uncore", SYSTEM);
    await editor.command("View: Toggle Primary Side Bar Visibility");
    await editor.runToEnd("multicore-1");
    await editor.showTab("Topology");
    await view.locator(".box.has-figure").first().waitFor();
    await editor.goTo(17, 3);
    await view.locator(".at-cursor").first().waitFor();
    await take("topology");

    const panel = page.locator("iframe.webview.ready");
    async function takeWide(name, tab, shown) {
      await editor.showTab(tab);
      await editor.command("View: Toggle Maximize Editor Group");
      await view.locator(shown).first().waitFor();
      await take(name, panel);
      await editor.command("View: Toggle Maximize Editor Group");
    }
    await editor.command("Preferences: Toggle between Light/Dark Themes");
    await takeWide("statistics", "Statistics", "body.vscode-light canvas");
    await editor.command("Preferences: Toggle between Light/Dark Themes");

    await editor.goTo(17, 49);
    await page.keyboard.press("Backspace");
    await page.keyboard.type("16");
    await page.keyboard.press("Escape");
    await editor.runToEnd("multicore-2");
    await takeWide("compare", "Compare", ".changes");
  },
  { settings, size: { width: 1280, height: 800 } },
);
