// A file with all that it imports. They share one set of names.
import type { Catalog } from "../../sim/declare/catalog";
import type { Files } from "../files";
import { LANGUAGE_VERSION, LIMITS } from "../limits";
import { ALREADY_REPORTED, Mistake } from "../problems";
import type { Problems } from "../problems";
import type { Statement, StatementOf } from "../syntax/ast";
import { parse } from "../syntax/parse";
import type { ParsedFile } from "../syntax/parse";
import { Source } from "../syntax/source";
import type { Span } from "../syntax/source";

export type Declaration = StatementOf<"variable" | "module">;

export const isPluginPath = (path: string): boolean => /\.[cm]?[jt]s$/i.test(path);

export class Program {
  readonly main: ParsedFile;
  readonly parsed = new Map<string, ParsedFile>();
  /** Every file that is imported, whether or not it could be read. */
  readonly dependencies = new Set<string>();
  readonly plugins: string[] = [];
  readonly declarations = new Map<string, Declaration>();
  system?: StatementOf<"system">;
  sweep?: StatementOf<"sweep">;
  /** An import failed, so an unknown name may be no mistake. */
  lacksImports = false;

  constructor(
    file: string,
    text: string,
    readonly files: Files,
    public catalog: Catalog,
    private readonly problems: Problems,
  ) {
    this.main = this.load(file, text, []);
    if (this.sweep?.source !== this.main.source) this.sweep = undefined;
  }

  private load(file: string, text: string, importers: string[]): ParsedFile {
    const parsed = parse(new Source(file, text, this.files.folderOf(file)));
    this.parsed.set(file, parsed);
    for (const mistake of parsed.mistakes) this.problems.add(mistake);
    for (const statement of parsed.statements) {
      if (statement.kind !== "import") continue;
      if (this.problems.attempt(() => this.import(statement, [...importers, file])) === undefined)
        this.lacksImports = true;
    }
    for (const statement of parsed.statements) this.problems.attempt(() => this.declare(statement));
    return parsed;
  }

  private import({ path: at }: StatementOf<"import">, importers: string[]): string {
    const path = this.files.resolve(at.source.folder, at.text);
    if (importers.includes(path)) {
      const circle = [...importers.slice(importers.indexOf(path)), path].map((file) => file.split(/[\\/]/).at(-1));
      throw new Mistake("import", at, `files import one another in a circle: ${circle.join(" -> ")}`);
    }
    if (this.dependencies.has(path)) return path;
    if (importers.length > LIMITS.importDepth) {
      throw new Mistake("limit", at, `imports are nested more than ${LIMITS.importDepth} deep, which is the limit`);
    }
    if (this.dependencies.size >= LIMITS.files) {
      throw new Mistake("limit", at, `more than ${LIMITS.files} files are imported, which is the limit`);
    }
    this.dependencies.add(path);
    if (isPluginPath(path)) this.loadPlugin(path, at);
    else this.load(path, this.read(path, at), importers);
    return path;
  }

  private read(path: string, at: Span): string {
    try {
      return this.files.read(path);
    } catch (error) {
      throw new Mistake("import", at, `cannot import ${path}: ${(error as Error).message}`);
    }
  }

  private loadPlugin(path: string, at: Span): void {
    const loaded = this.files.loadPlugin?.(path) ?? { problem: "code cannot be loaded here" };
    if ("problem" in loaded) {
      if (!loaded.place) throw new Mistake("import", at, `cannot import ${path}: ${loaded.problem}`);
      const { file, line = 1, column = 1 } = loaded.place;
      const origin = { file, line, column, from: 0, to: 0 };
      this.problems.list.push({ code: "import", severity: "error", message: loaded.problem, origin });
      throw ALREADY_REPORTED;
    }
    this.catalog = this.catalog.with(loaded);
    this.plugins.push(path);
  }

  private declare(statement: Statement): void {
    switch (statement.kind) {
      case "version":
        if (statement.number.kind === "number" && statement.number.count === LANGUAGE_VERSION) return;
        throw new Mistake(
          "version",
          statement,
          `this release of Uncore knows only version ${LANGUAGE_VERSION} of the language`,
        );
      case "variable":
      case "module":
        return this.declareName(statement);
      case "system":
      case "sweep":
        if (this[statement.kind]?.source === statement.source) {
          throw new Mistake("duplicate", firstWord(statement), `a file has only one ${statement.kind} block`);
        }
        Object.assign(this, { [statement.kind]: statement });
        return;
      case "import":
      case "incomplete":
        return;
      case "port":
        throw new Mistake("misplaced", statement, "a port belongs inside a module");
      default: {
        const what = { setting: "a setting", instance: "a component", wire: "a wire", if: "an if" }[statement.kind];
        const advice = statement.kind === "setting" ? "; to declare a value, start the line with param" : "";
        throw new Mistake(
          "misplaced",
          firstWord(statement),
          `${what} belongs inside system { ... } or a module${advice}`,
        );
      }
    }
  }

  /** An importer may declare a param again, to give it another default. */
  private declareName(statement: Declaration): void {
    const { name } = statement.name;
    const earlier = this.declarations.get(name);
    const isParam = (declaration: Declaration): boolean =>
      declaration.kind === "variable" && declaration.keyword === "param";
    if (earlier !== undefined && !(isParam(earlier) && isParam(statement) && earlier.source !== statement.source)) {
      throw declaredTwice(statement.name, earlier.name);
    }
    this.declarations.set(name, statement);
  }
}

export function firstWord({ source, from, to }: Span): Span {
  return source.span(from, from + /^\S*/.exec(source.text.slice(from, Math.min(to, from + 80)))![0].length);
}

export function declaredTwice(name: Span & { name: string }, earlier: Span): Mistake {
  const file = earlier.source === name.source ? "" : ` of ${earlier.source.file}`;
  const line = earlier.source.lineAt(earlier.from) + 1;
  return new Mistake("duplicate", name, `${name.name} is already declared on line ${line}${file}`);
}
