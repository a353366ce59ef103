// Runs RISC-V programs on small systems, with real files in a temporary folder.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { NodeProgramHost } from "../../server/src/formats/program-host";
import { rig } from "./rig";
import { codeBytes, elfFile, encode } from "./riscv-encoding";
import { gnu } from "./riscv-tools";

let root;

/** A new empty folder, which goes when the tests end. */
export function newFolder() {
  if (root === undefined) {
    root = mkdtempSync(join(tmpdir(), "uncore-programs-"));
    process.on("exit", () => rmSync(root, { recursive: true, force: true }));
  }
  return mkdtempSync(join(root, "t"));
}

export const example = (name) => join(__dirname, "../../examples/programs", name);

export function fileWith(bytes, name = "program") {
  const file = join(newFolder(), name);
  writeFileSync(file, bytes);
  return file;
}

export const syscall = (number) => [encode("addi", { rd: "a7", imm: number }), encode("ecall")];

/** A binary of these instructions, then an exit with the status in a0: one more instruction and an `ecall`. */
export function assembled(words, data = Buffer.alloc(256)) {
  return fileWith(elfFile({ code: codeBytes([...words, ...syscall(93)]), data, zeros: 0 }));
}

export function compiled(source, ...flags) {
  const binary = join(newFolder(), "program");
  execFileSync(gnu(source.endsWith(".c") ? "gcc" : "g++"), ["-O1", "-static", "-o", binary, source, ...flags]);
  return binary;
}

/**
 * Cores `cpu0`... run the process `app`. With `caches` each has `l1i0` and `l1d0`, over `net` and `l2`.
 * `more` adds components, or settings to these.
 */
export function machine(
  cmd,
  { core = "TimingSimpleCPU", cores = 1, caches = true, network = "L2XBar", more = {} } = {},
) {
  const components = {
    app: { type: "Process", cmd: [cmd].flat() },
    membus: { type: "SystemXBar" },
    mem: { type: "SimpleMemory", range: { start: 0, end: 2 ** 28 } },
    ...(caches && { net: { type: network }, l2: { type: "Cache", size: 65536, assoc: 8 } }),
  };
  const wires = [caches ? "net -> l2 -> membus -> mem" : "membus -> mem"];
  for (let index = 0; index < cores; index++) {
    components[`cpu${index}`] = { type: core, workload: "system.app" };
    for (const side of "id") {
      if (caches) components[`l1${side}${index}`] = { type: "Cache", size: 4096, assoc: 2 };
      wires.push(`cpu${index}.${side}cache_port -> ${caches ? `l1${side}${index} -> net` : "membus"}`);
    }
  }
  for (const [name, settings] of Object.entries(more)) components[name] = { ...components[name], ...settings };
  return [components, wires];
}

/** A rig whose programs read from `folder`. `output()` is what they have printed. */
export function programRig([components, wires], { folder = newFolder(), ...options } = {}) {
  const runFolder = join(newFolder(), "run");
  mkdirSync(runFolder);
  const programs = new NodeProgramHost({ source: join(folder, "test.uncore"), runFolder });
  const built = rig(components, wires, { host: { programs }, ...options });
  return Object.assign(built, {
    runFolder,
    output: (encoding = "utf8") => readFileSync(join(runFolder, "stdout.txt"), encoding),
    /** Runs to the end, and closes the files. */
    complete() {
      try {
        built.run();
        built.sim.finish();
      } finally {
        programs.close();
      }
      return this;
    },
  });
}

export const runProgram = (cmd, shape, options) => programRig(machine(cmd, shape), options).complete();
