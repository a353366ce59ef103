import { join } from "node:path";
import ts from "typescript";
import { FILES } from "../server/src/sim/compiled/manifest";
import type { Manifest } from "../server/src/sim/compiled/manifest";
import { Routines } from "./lower/routines";
import { GeneralModule } from "./output/general";
import { linksModule, rewrite } from "./output/glue";
import { HeapLayout } from "./output/layout";
import { Leaves } from "./output/leaves";
import { Numbering } from "./output/numbering";
import { Reach } from "./output/reach";
import { TreeMaker } from "./output/trees";
import { Members } from "./source/members";
import { NumberKinds } from "./source/number-kinds";
import { nameOf, Source } from "./source/source";

export interface Compilation {
  /** What the bundler must read in place of these files, by path. */
  replacements: Record<string, string>;
  /** What goes beside the bundles, in base 64, by name. */
  files: Record<string, string>;
  /** One line for each thing that compiled code leaves to JavaScript, with its place and reason. */
  leftToJavaScript: string[];
}

/**
 * Compiles all that `EventQueue.run` can reach.
 * `paths` are the files to compile, and `runtime` is the folder of the engine that runs the result.
 */
export function compile(root: string, paths: readonly string[], runtime: string): Compilation {
  const source = new Source(root, paths);
  const members = new Members(source);
  const routines = new Routines({ source, members, kinds: new NumberKinds(source, members) });
  const queue = source.classes.find((Class) => nameOf(Class) === "EventQueue")!;
  const run = queue.members.filter(ts.isMethodDeclaration).find((method) => nameOf(method) === "run")!;
  const reach = new Reach(routines, routines.of(run, 1).routine);
  const layout = new HeapLayout(routines.context, reach);
  const numbering = new Numbering(reach, layout.manifest.staticEnd);
  const calls = numbering.newCounter();
  const trees = numbering.routines.map((routine) => new TreeMaker(layout, numbering).make(routine));
  new Leaves(trees).inlineAll();
  const manifest: Manifest = {
    ...layout.manifest,
    closures: reach.closures.map(({ routine, size, captures, params, result }) => {
      return {
        routine: numbering.ofRoutine(routine),
        signature: numbering.ofSignature(routine),
        size,
        captures,
        params,
        result,
      };
    }),
    calloutSignatures: numbering.callouts.map((callout) => numbering.ofSignature(callout)),
    signatures: numbering.signatures,
    routineCount: trees.length,
    counters: { calls, end: numbering.end },
    staticEnd: Math.ceil(numbering.end / 8) * 8,
  };
  const wasm = new GeneralModule(manifest, trees).encode();
  // Throws if the compiler has gone wrong, and names the function.
  new WebAssembly.Module(wasm);

  const linked = {
    classes: source.classes,
    constants: layout.constants,
    callouts: numbering.callouts,
    closures: reach.closures,
  };
  const replacements: Record<string, string> = {};
  source.files.forEach((file, at) => {
    const text = rewrite(file, linked, join(runtime, "closures.ts"));
    if (text !== undefined) replacements[paths[at]] = text;
  });
  const links = join(runtime, "links.ts");
  replacements[links] = linksModule(links, Object.keys(replacements));
  const files = {
    [FILES.general]: Buffer.from(wasm).toString("base64"),
    [FILES.manifest]: Buffer.from(JSON.stringify(manifest)).toString("base64"),
    [FILES.trees]: Buffer.from(trees.map((tree) => JSON.stringify(tree)).join("\n")).toString("base64"),
  };
  const leftToJavaScript = numbering.callouts
    .filter(({ reason }) => reason !== "" && reason !== "a failure")
    .map(({ node, reason }) => `${source.placeOf(node)}: ${node.getText().split("\n")[0].slice(0, 70)} (${reason})`);
  return { replacements, files, leftToJavaScript: [...new Set(leftToJavaScript)].sort() };
}
