// The stages of resolving a description, in order.
import type { Catalog } from "../../sim/declare/catalog";
import { DEFAULT_CLOCK } from "../../sim/kernel/system";
import { checkSystem } from "../../sim/system/check";
import { completeLazily } from "../../sim/system/complete";
import type { SystemGraph } from "../../sim/system/graph";
import type { Origin, Problem, ResolvedSystem } from "../../sim/system/resolved";
import type { Files } from "../files";
import { LimitReached, Mistake, Problems } from "../problems";
import type { DescriptionProblem } from "../problems";
import type { StatementOf } from "../syntax/ast";
import { originOf } from "../syntax/source";
import { Builder } from "./build";
import { Evaluator } from "./evaluate";
import { Program } from "./program";
import { Variable } from "./scope";
import { descend, expectationOf, settingOf } from "./settings";
import type { Override, Setting } from "./settings";
import { readSweep } from "./sweep";
import type { SweepAxis } from "./sweep";
import { showValue } from "./values";
import type { TypeValue, Value } from "./values";
import { wire } from "./wiring";

export interface ResolveOptions {
  /** The built-in types, unless given. */
  catalog?: Catalog;
  /** Later ones win. */
  overrides?: readonly Override[];
  /** The file is to be run, so it is a mistake for it to have no system block. */
  needsSystem?: boolean;
}

export interface DeclaredParam {
  name: string;
  /** After overrides, as it could be written. Absent if it has a mistake. */
  value?: string;
  doc?: string;
  origin?: Origin;
}

export interface Description {
  /** Completed. With errors it is a best effort, to show but not to run. A library has none. */
  graph?: SystemGraph;
  problems: DescriptionProblem[];
  params: DeclaredParam[];
  sweep: SweepAxis[];
  /** The files as parsed, their declarations, and the catalog with what they import. */
  program: Program;
  /** The values of the top-level declarations that have one. */
  values: ReadonlyMap<string, Value>;
}

export class Resolver {
  private readonly problems = new Problems();
  private readonly program: Program;
  private readonly evaluator: Evaluator;
  private readonly builder: Builder;
  private readonly description: Description;

  constructor(
    file: string,
    text: string,
    files: Files,
    private readonly catalog: Catalog,
    private readonly options: ResolveOptions,
  ) {
    const program = (this.program = new Program(file, text, files, catalog, this.problems));
    this.evaluator = new Evaluator(program.catalog, this.problems, files, program.lacksImports);
    this.builder = new Builder(this.evaluator);
    this.description = { problems: [], params: [], sweep: [], program, values: new Map() };
  }

  resolve(): Description {
    let checked: Problem[] = [];
    try {
      checked = this.build();
    } catch (thrown) {
      if (!(thrown instanceof LimitReached)) throw thrown;
      this.problems.add(new Mistake("limit", thrown.at, thrown.message));
    }
    const problems = [...this.problems.list, ...checked];
    // Whatever else is found in garbled text is likely an echo.
    const garbled = [...this.program.parsed.values()].filter((file) => file.garbled).map((file) => file.mistakes[0]);
    const isCause = ({ code, origin }: Problem): boolean =>
      garbled.some(({ at, code: own }) => own === code && at.from === origin?.from && at.source.file === origin.file);
    this.description.problems = inReadingOrder(garbled.length > 0 ? problems.filter(isCause) : problems);
    return this.description;
  }

  private build(): Problem[] {
    const { program, evaluator, builder, problems } = this;
    const settings = (this.options.overrides ?? []).flatMap(
      (override) =>
        problems.attempt(() => settingOf(override, evaluator, () => builder.rootScope ?? evaluator.globals)) ?? [],
    );
    this.declareGlobals(settings);
    if (program.sweep) {
      const { axes, probes } = readSweep(program.sweep, evaluator);
      this.description.sweep = axes;
      settings.push(...probes);
    }
    const checked = program.system
      ? this.buildSystem(
          program.system,
          settings.filter((setting) => !this.isForParam(setting)),
        )
      : [];
    if (!program.system && this.options.needsSystem && !problems.hasErrors) {
      problems.add(new Mistake("no-system", program.main.source.span(0, 0), "there is no system { ... } block to run"));
    }
    this.checkUnused();
    return checked;
  }

  private isForParam({ steps }: Setting): boolean {
    const declaration = steps.length === 1 ? this.program.declarations.get(steps[0].name.name) : undefined;
    return declaration?.kind === "variable" && declaration.keyword === "param" && steps[0].index === undefined;
  }

  private declareGlobals(settings: Setting[]): void {
    const { evaluator, problems, program } = this;
    const { globals } = evaluator;
    for (const [name, declaration] of program.declarations) {
      const override = settings.findLast((setting) => this.isForParam(setting) && setting.steps[0].name.name === name);
      const written =
        declaration.kind === "module"
          ? new Variable(declaration.name, () => ({ kind: "type", name, module: declaration, layers: [] }))
          : evaluator.variable(declaration, globals);
      const overridden = (): Value => override!.value!(expectationOf(problems.attempt(() => written.get(problems))));
      globals.addVariable(name, override ? new Variable(declaration.name, overridden) : written);
    }
    const values = new Map<string, Value>();
    for (const [name, declaration] of program.declarations) {
      const value = problems.attempt(() => globals.variable(name)!.get(problems));
      if (value) values.set(name, value);
      if (declaration.kind !== "variable" || declaration.keyword !== "param") continue;
      this.description.params.push({
        name,
        value: value && showValue(value),
        doc: declaration.doc,
        origin: originOf(declaration.name),
      });
    }
    this.description.values = values;
  }

  private buildSystem({ name, body, doc }: StatementOf<"system">, overrides: Setting[]): Problem[] {
    const { evaluator, builder, program } = this;
    const type: TypeValue = {
      ...evaluator.builtInType("System")!,
      layers: [{ block: body, scope: evaluator.globals }],
    };
    const startsAtTop = ({ steps }: Setting): boolean => steps.length > 1 && steps[0].name.name === name.name;
    const settings = overrides.map((setting) => (startsAtTop(setting) ? descend(setting) : setting));
    builder.instantiate(type, { path: name.name, at: name, clock: DEFAULT_CLOCK, depth: 0, settings, doc });
    builder.parameters.resolveReferences();
    const { links, whole } = wire(builder.wires, evaluator, builder.lostStructure);
    const { nodes, groups } = builder;
    const system: ResolvedSystem = { source: program.main.source.file, nodes, links, groups, plugins: program.plugins };
    if (program.plugins.length > 0) system.ownTypes = this.ownTypes();
    const damage = { unsound: builder.parameters.unsound, lostWiring: builder.lostStructure || !whole };
    try {
      this.description.graph = completeLazily(system, program.catalog);
      return checkSystem(this.description.graph, this.problems.hasErrors ? damage : undefined);
    } catch (error) {
      // Hooks may be a user's code, and need not cope with a system that has mistakes.
      const message = `a type's own code failed while the system was completed: ${(error as Error).message}`;
      return this.problems.hasErrors
        ? []
        : [{ code: "rule-failed", severity: "error", message, origin: originOf(name) }];
    }
  }

  private ownTypes(): ResolvedSystem["ownTypes"] {
    return [...this.program.catalog.specs.values()]
      .filter(({ name }) => !this.catalog.specs.has(name))
      .map(({ name, category, figures = [] }) => ({ name, category, figures }));
  }

  /** Types and modules that nothing uses are made once, apart, so that a library's mistakes show in it. */
  private checkUnused(): void {
    const { evaluator, program, problems } = this;
    const builder = new Builder(evaluator, true);
    for (const [name, type] of this.description.values) {
      const { source, name: at } = program.declarations.get(name)!;
      const block = type.kind === "type" ? (type.layers.at(-1)?.block ?? type.module?.body) : undefined;
      if (source !== program.main.source || !block || this.builder.used.has(block) || builder.used.has(block)) continue;
      const place = { path: `.${name}`, at, clock: DEFAULT_CLOCK, depth: 1, settings: [] };
      problems.attempt(() => builder.instantiate(type as TypeValue, place));
    }
    builder.parameters.resolveReferences();
    wire(builder.wires, evaluator, true);
  }
}

function inReadingOrder(problems: DescriptionProblem[]): DescriptionProblem[] {
  const files = [...new Set(problems.map((problem) => problem.origin?.file))];
  const rank = ({ origin }: Problem): number => files.indexOf(origin?.file);
  return problems.sort((a, b) => rank(a) - rank(b) || (a.origin?.from ?? 0) - (b.origin?.from ?? 0));
}
