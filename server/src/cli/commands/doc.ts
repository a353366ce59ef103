import { resolve } from "node:path";
import type { Command } from "commander";
import { nearest } from "../../language/problems";
import { catalogOf } from "../../plugins/load";
import { Reference } from "../../reference";
import { search } from "../../reference/search";
import { entryLines, indexLines, memberLines, pageLines } from "../../reference/terminal";
import { InputError } from "../../sim/kernel/errors";
import { print } from "../report";

const [NARROWEST, WIDEST] = [60, 110];

export function addDocCommand(program: Command): void {
  program
    .command("doc")
    .description("explain a component type, or list them all")
    .argument("[name...]", "a type such as Cache, one of its members such as Cache.mshrs, or words to search for")
    .option("--import <file>", "include the components of a TypeScript or JavaScript file", collect)
    .action((words: string[], flags: { import?: string[] }) => {
      const reference = new Reference(catalogOf({ plugins: flags.import ?? [] }));
      const width = Math.max(NARROWEST, Math.min(WIDEST, process.stdout.columns || WIDEST));
      print(words.length === 0 ? indexLines(reference.index, width) : explain(reference, words.join(" "), width));
    });
}

const collect = (file: string, earlier: string[] = []): string[] => [...earlier, resolve(file)];

function explain(reference: Reference, query: string, width: number): string[] {
  const { index } = reference;
  const [type, ...path] = query.split(".");
  const named =
    reference.page(type) ??
    reference.page(index.find(({ name }) => name.toLowerCase() === type.toLowerCase())?.name ?? "");
  if (named && path.length === 0) return pageLines(named, width);
  if (named) {
    const lines = memberLines(named, path.join("."), width);
    if (lines.length === 0) throw new InputError(`${named.name} has no parameter, port or statistic ${path.join(".")}`);
    return [named.name, ...lines];
  }
  const entries = search(index, query).map(({ entry }) => entry);
  if (entries.length === 1) return pageLines(reference.page(entries[0].name)!, width);
  if (entries.length > 1) return [`Pages on "${query}":`, ...entryLines(entries, width)];
  const guess = nearest(
    type,
    index.map(({ name }) => name),
  );
  throw new InputError(
    `no page is about ${query}; ${guess ? `did you mean ${guess}?` : "`uncore doc` lists them all"}`,
  );
}
