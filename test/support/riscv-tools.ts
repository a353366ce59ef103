// QEMU and the GNU tools for RISC-V, which tests use as independent judges.
import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const QEMU = "qemu-riscv64";
export const gnu = (tool) => `riscv64-linux-gnu-${tool}`;

/** Call in a `describe`. Without the tools its tests are skipped, loudly; under CI they fail. */
export function needTools(...tools) {
  before(function () {
    const missing = tools.filter((tool) => spawnSync(tool, ["--version"]).status !== 0).join(", ");
    if (missing === "") return;
    assert.notEqual(process.env.CI, "true", `CI must install ${missing}`);
    console.warn(`\nSKIPPED "${this.test.parent.title}": install ${missing} (qemu-user, gcc-riscv64-linux-gnu)\n`);
    this.skip();
  });
}

/** Puts the files in a temporary folder, and gives `use` a function that runs a tool there and returns its output. */
export function withFiles(files, use) {
  const cwd = mkdtempSync(join(tmpdir(), "uncore-riscv-"));
  try {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content, { mode: 0o755 });
    return use((tool, ...args) => execFileSync(tool, args, { cwd, maxBuffer: 1 << 28, timeout: 50000 }));
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

export function outputOnQemu(elf) {
  return withFiles({ program: elf }, (run) => run(QEMU, "-cpu", "rv64,zba=true,zbb=true,zbs=true", "./program"));
}
