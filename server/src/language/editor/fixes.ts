// Quick fixes, as edits of the text.
import type { ParamFix } from "../../sim/declare/spec";
import { isA } from "../../sim/declare/catalog";
import type { ParamSpec } from "../../sim/declare/params";
import type { ResolvedNode } from "../../sim/system/resolved";
import type { DescriptionProblem } from "../problems";
import type { Description } from "../resolve/description";
import type { AstNode } from "../syntax/ast";
import { writeName } from "../write";
import { addLine, addSettings, around, spanOf } from "./edits";
import type { QuickFix } from "./edits";
import { requiredParams, sampleOf } from "./explain";
import { isDefaultPart } from "./resolved";
import { usesOf } from "./uses";
import { wiringFixes } from "./wiring-fixes";

/** Best first. */
export function quickFixes(description: Description, problem: DescriptionProblem): QuickFix[] {
  const node = problem.node === undefined ? undefined : description.graph?.find(problem.node);
  const replacements = (problem.replacements ?? []).map(({ title, origin, text }) => ({
    title,
    edits: [{ at: spanOf(description, origin), text }],
  }));
  if (node === undefined) return [...replacements, ...declareFix(description, problem)];
  return [
    ...(problem.fixes ?? []).flatMap((fix) =>
      settingFix(description, description.graph!.find(fix.node ?? "") ?? node, fix, fix.node !== undefined),
    ),
    ...(problem.code === "missing-parameter" ? missingFix(description, node) : []),
    ...wiringFixes(description, problem, node),
  ];
}

function settingFix(
  description: Description,
  node: ResolvedNode,
  { param, value }: ParamFix,
  isElsewhere: boolean,
): QuickFix[] {
  const title = `Set ${isElsewhere ? `${description.graph!.shortName(node)}.` : ""}${param} to ${value}`;
  const origin = node.set[param];
  const setting = origin && around(description, origin).findLast((found) => found.kind === "setting");
  if (!setting) return additions(description, node, [[param, value]], title);
  // Where the value is a param's, the param is what the user means to change.
  const { meaning } =
    (setting.value.kind === "name" && usesOf(description.program).at(setting.value.from, setting.source)) || {};
  const declaration = meaning?.kind === "declared" && meaning.node.kind === "variable" ? meaning.node : undefined;
  return [{ title, edits: [{ at: (declaration ?? setting).value, text: value }] }];
}

function startingValue({ graph }: Description, name: string, spec: ParamSpec): string {
  if (spec.type === undefined) return sampleOf(spec);
  const [shared] =
    spec.kind === "reference" ? graph!.ofType(spec.type).filter((node) => node.path.split(".").length === 2) : [];
  if (shared) return writeName(graph!.shortName(shared));
  const { presets, specs } = graph!.catalog;
  const preset = [...presets.values()].find((candidate) => isA(candidate.spec, spec.type!));
  const type = preset ?? [...specs.values()].find((candidate) => !candidate.abstract && isA(candidate, spec.type!));
  const needs =
    type && !preset ? requiredParams(specs.get(type.name)!).map(([param, own]) => `${param} = ${sampleOf(own)}`) : [];
  return (type?.name ?? name) + (needs.length > 0 ? ` { ${needs.join(", ")} }` : "");
}

function missingFix(description: Description, node: ResolvedNode): QuickFix[] {
  const missing = requiredParams(description.graph!.spec(node)).filter(([name]) => node.params[name] === undefined);
  const settings = missing.map(([name, spec]): [string, string] => [name, startingValue(description, name, spec)]);
  return additions(description, node, settings, `Add ${settings.map((setting) => setting.join(" = ")).join(", ")}`);
}

/** A part that the text does not mention is set from its owner's block, through a dotted path. */
function additions(
  description: Description,
  node: ResolvedNode,
  settings: [string, string][],
  title: string,
): QuickFix[] {
  let written = node;
  while (isDefaultPart(description, written)) written = description.graph!.owner(written)!;
  if (written.origin === undefined) return [];
  const prefix = node === written ? "" : `${node.path.slice(written.path.length + 1)}.`;
  const typeIn = (found: AstNode): AstNode | undefined => {
    if (found.from !== written.origin!.from && found.kind !== "system") return undefined;
    return found.kind === "instance"
      ? found.type
      : found.kind === "setting"
        ? found.value
        : found.kind === "system"
          ? undefined
          : found;
  };
  const nodes = around(description, written.origin);
  const type = written === description.graph!.root ? description.program.system!.body : nodes.map(typeIn).find(Boolean);
  if (type === undefined || !["block", "configured", "name", "call"].includes(type.kind)) return [];
  return [
    {
      title,
      edits: [
        addSettings(
          type,
          settings.map(([name, value]) => `${prefix}${name} = ${value}`),
        ),
      ],
    },
  ];
}

/** Declares a name that is used as a number. */
function declareFix(description: Description, { code, origin, replacements }: DescriptionProblem): QuickFix[] {
  if (code !== "unknown-name" || origin === undefined || replacements) return [];
  const uses = usesOf(description.program);
  const use = uses.at(origin.from, spanOf(description, origin).source);
  if (use?.leaf.kind !== "name" || use.want.for !== "value" || use.after || use.leaf.name === "index") return [];
  const spec = uses.parameterFor(use.want);
  if (spec?.type !== undefined) return [];
  const declaration = `param ${writeName(use.leaf.name)} = ${spec ? sampleOf(spec) : "4"}`;
  return [{ title: `Declare ${declaration}`, edits: [addLine(around(description, origin)[0], declaration, "before")] }];
}
