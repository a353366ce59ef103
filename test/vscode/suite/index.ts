import Mocha from "mocha";
import { readdirSync } from "node:fs";
import { join } from "node:path";

/** What VS Code calls, once it has loaded the extension. */
export async function run() {
  const mocha = new Mocha({ ui: "bdd", timeout: 60_000, failZero: true });
  for (const name of readdirSync(__dirname)) if (name.endsWith(".test.js")) mocha.addFile(join(__dirname, name));
  const failures = await new Promise((resolve) => mocha.run(resolve));
  if (failures) throw new Error(`${failures} failed`);
}
