// Reads the manual's pages as a test needs them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(__dirname, "../..");

const FENCED = /^( *)```(\w[\w-]*)?\n([^]*?)^\1```$/gm;

/** Paths from the root, with forward slashes. */
export function filesUnder(folder: string, ending: string) {
  return readdirSync(join(ROOT, folder), { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(ending))
    .map((name) => `${folder}/${name.replaceAll("\\", "/")}`)
    .sort();
}

export const PAGES = ["README.md", ...filesUnder("docs", ".md")];

export const textOf = (file: string) => readFileSync(join(ROOT, file), "utf8");

export function blocksOf(page: string, language: string) {
  return [...textOf(page).matchAll(FENCED)].filter((match) => match[2] === language).map((match) => match[3]);
}

/** The arguments of each `uncore` command. They may use quotes, but nothing else that differs between shells. */
export function commandsOf(page: string) {
  const lines = blocksOf(page, "sh").flatMap((block) => block.replaceAll("\\\n", " ").split("\n"));
  return lines
    .filter((line) => /^\s*uncore /.test(line))
    .map((line) => line.match(/#.*|(?:"[^"]*"|'[^']*'|\S)+/g)!.slice(1))
    .map((words) => words.filter((word) => !word.startsWith("#")))
    .map((words) => words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2")));
}

const proseOf = (page: string) => textOf(page).replace(FENCED, "");

export function relativeLinksOf(page: string) {
  const prose = proseOf(page).replace(/`[^`\n]*`/g, "");
  return [...prose.matchAll(/\]\((?!\w+:)([^)\s]+)\)/g)].map((match) => match[1]);
}

/** As GitHub and VS Code derive them from headings. */
export function anchorsOf(page: string) {
  return [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}
