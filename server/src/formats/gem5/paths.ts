import { existsSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";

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
