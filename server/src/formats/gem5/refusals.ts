import { InputError } from "../../sim/kernel/errors";
import { textOf } from "./config";
import type { Gem5Config, Gem5Object } from "./config";
import type { Gap } from "./gaps";

/** Why the config cannot be run or imported, if it is of a kind that nothing of ours comes near. */
export function refusalOf(config: Gem5Config): InputError | undefined {
  const objects = [...config.objects.values()];
  const ruby = objects.find(({ type }) => type === "RubySystem");
  const fullSystem = config.objects.get("root")?.settings.get("full_system");
  const second = objects.filter(isSystem).at(1);
  const kinds = [
    ...(ruby ? [`Ruby (${ruby.path})`] : []),
    ...(fullSystem?.text === "true" ? ["full-system simulation (full_system=true)"] : []),
    ...(second ? [`a second System (${second.path})`] : []),
  ];
  if (kinds.length === 0) return undefined;
  return new InputError(
    `this config uses ${kinds.join(" and ")}, which Uncore does not model: it runs user programs and traffic on one ` +
      "system with gem5's classic caches. The folder still opens in the editor's views and in `uncore compare`",
    (ruby ?? second ?? fullSystem)!.origin,
  );
}

export function findSystem(config: Gem5Config): Gem5Object {
  const system = [...config.objects.values()].find(isSystem);
  if (system === undefined) {
    throw new InputError("this config has no object of type System", { file: config.file, line: 1, column: 1 });
  }
  return system;
}

export function isSystem({ type, settings }: Gem5Object): boolean {
  return type === "System" || settings.has("mem_mode");
}

/** Gaps that lie in objects which are otherwise passed over. */
export function gapsInInertObjects(config: Gem5Config, system: Gem5Object): Gap[] {
  const gaps: Gap[] = [];
  for (const object of config.objects.values()) {
    const { type, origin } = object;
    const isa = textOf(object, "riscv_type") === "RV32" ? "32-bit RISC-V" : /^(?!Riscv)(\w+)ISA$/.exec(type)?.[1];
    if (isa !== undefined && !gaps.some(({ what }) => what.includes(isa))) {
      const instead = "the cores are 64-bit RISC-V, so the program must be built again for them";
      gaps.push({ path: system.path, origin, what: `the ${isa} instruction set`, instead });
    }
    if (type === "DVFSHandler" && textOf(object, "enable") === "true") {
      gaps.push({ path: object.path, origin, what: "frequency scaling", instead: "clocks keep their first rate" });
    }
  }
  return gaps;
}
