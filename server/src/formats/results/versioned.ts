import { InputError } from "../../sim/kernel/errors";
import { readTextFile } from "../text";

/** Reads a JSON file of ours that states its `version`. `restore` throws, or gives nothing, if the content has the wrong shape. */
export function readVersioned<Stored, T>(file: string, newest: number, restore: (stored: Stored) => T | undefined): T {
  const text = readTextFile(file);
  const attempt = <Result>(action: () => Result | undefined): Result => {
    try {
      const result = action();
      if (result !== undefined && result !== null) return result;
    } catch {
      // Reported below.
    }
    throw new InputError("this file is damaged, or Uncore did not write it", { file });
  };
  const { version, ...stored } = attempt(() => JSON.parse(text) as { version: number });
  if (version > newest) {
    throw new InputError(`a newer Uncore wrote this, in version ${version} of the format; this one reads ${newest}`, {
      file,
    });
  }
  return attempt(() => (version >= 1 ? restore(stored as Stored) : undefined));
}
