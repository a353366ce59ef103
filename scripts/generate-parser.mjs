// Turns the description language's grammar into its parser. With --check, only says whether that is current.
import { buildParserFile } from "@lezer/generator";
import { readFileSync, writeFileSync } from "node:fs";

const inSyntax = (name) => new URL(`../server/src/language/syntax/${name}`, import.meta.url);
const read = (name) => readFileSync(inSyntax(name), "utf8").replaceAll("\r\n", "\n");

const { parser, terms } = buildParserFile(read("uncore.grammar"), { fileName: "uncore.grammar", typeScript: true });

for (const [name, text] of Object.entries({ "parser.generated.ts": parser, "terms.generated.ts": terms })) {
  if (!process.argv.includes("--check")) writeFileSync(inSyntax(name), text);
  else if (read(name) !== text) {
    console.error(`${name} is out of date: run node scripts/generate-parser.mjs`);
    process.exitCode = 1;
  }
}
