import { InvalidArgumentError, Option } from "commander";
import type { OverridePair } from "../run/load";

/** `--set NAME=VALUE`, which may be repeated. */
export function setOption(): Option {
  const description = "set a `param` of a description, or a component's parameter such as l2.size=1MiB";
  return new Option("--set <name=value>", description).argParser(
    (text: string, earlier: OverridePair[] = []): OverridePair[] => {
      const equals = text.indexOf("=");
      if (equals < 1) throw new InvalidArgumentError("Write it as NAME=VALUE, with no blanks around the sign.");
      return [...earlier, [text.slice(0, equals).trim(), text.slice(equals + 1)]];
    },
  );
}

export function outOption(description: string): Option {
  return new Option("--out <dir>", description).argParser((folder: string) => {
    if (folder === "") throw new InvalidArgumentError("Name a folder.");
    return folder;
  });
}
