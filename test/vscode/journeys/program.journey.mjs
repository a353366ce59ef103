import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../host/places.mjs";
import { journey } from "./editor.mjs";

const SYSTEM = `system {
  app: Process { cmd = ["matmul", "8", "8"] }
  cpu: TimingSimpleCPU { workload = app }
  l1d: Cache { size = 1KiB, assoc = 2 }
  bus: SystemXBar
  mem: SimpleMemory
  cpu.icache_port -> bus
  cpu.dcache_port -> l1d -> bus -> mem
}
`;

journey("a program's output is shown, its misses are traced to functions, and its run is listed", async (editor) => {
  const { page, view } = editor;
  editor.write("matmul", readFileSync(join(root, "examples", "programs", "matmul")));
  await editor.open("program.uncore", SYSTEM);
  await editor.runToEnd("program-1");
  const [printed] = readFileSync(join(editor.folder, "uncore-runs", "program-1", "stdout.txt"), "utf8").split("\n");
  assert.notEqual(printed, "");
  await page.locator(".part.panel .view-line", { hasText: printed }).waitFor();
  await view.locator(".card", { hasText: "Misses in l1d, by function" }).getByText("multiply").waitFor();

  await editor.command("View: Close All Editors");
  await editor.command("Uncore: Focus on Runs View");
  await page.locator(".part.sidebar .monaco-list-row", { hasText: "program-1" }).click();
  await view.locator('.header[data-run="program-1"]').waitFor();
  await editor.screenshot("program");
  await editor.command("View: Toggle Panel Visibility");
  await editor.command("View: Show Explorer");
});
