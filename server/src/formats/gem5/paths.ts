import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { ResolvedNode } from "../../sim/system/resolved";
import { textOf } from "./config";
import type { Gem5Object } from "./config";

/**
 * Finds a file that a config names. gem5's paths count from the folder that it ran in, which is usually the one
 * above its output. Failing both, a file of that name will do, since folders get copied between machines.
 * Where nothing is found, the path is taken as beside the config.
 */
export function seekInput(configFile: string, path: string): string {
  const beside = dirname(configFile);
  const candidates = [path, basename(path)].flatMap((name) => [resolve(beside, name), resolve(beside, "..", name)]);
  return candidates.find((candidate) => existsSync(candidate)) ?? candidates[0];
}

/** `cmd` lies on the simulated stack and so stays as written. The places that it implies become parameters. */
export function locateProgram(configFile: string, object: Gem5Object, process: ResolvedNode): void {
  const program = textOf(object, "executable") || object.settings.get("cmd")?.items[0];
  if (program === undefined) return;
  const executable = seekInput(configFile, program);
  const [beside, above] = [dirname(configFile), dirname(dirname(configFile))];
  const ranIn = executable === resolve(above, program) && executable !== resolve(beside, program) ? above : beside;
  const cwd = resolve(ranIn, textOf(object, "cwd") ?? ".");
  process.params.executable = executable;
  process.set.executable ??= process.set.cmd;
  // With no program here, nothing tells where it ran.
  process.params.cwd = !existsSync(executable) ? null : existsSync(cwd) ? cwd : ranIn;
  process.set.cwd ??= process.set.cmd;
}
