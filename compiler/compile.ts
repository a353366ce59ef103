import { join } from "node:path";
import ts from "typescript";
import { FILES, Resumption } from "../server/src/sim/compiled/manifest";
import type { Manifest } from "../server/src/sim/compiled/manifest";
import { ValueType } from "../server/src/sim/wasm/opcodes";
import { Routines } from "./lower/routines";
import { FlowMaker } from "./output/flow";
import { GeneralModule } from "./output/general";
import { linksModule, rewrite } from "./output/glue";
import { HeapLayout } from "./output/layout";
import { Numbering } from "./output/numbering";
import { Reach } from "./output/reach";
import { Members } from "./source/members";
import { NumberKinds } from "./source/number-kinds";
import { nameOf, Source } from "./source/source";

/** Room for the values of exits within exits, which nest no deeper than calls between components do. */
const STACK_BYTES = 65536;
const ADMIT = { params: [ValueType.I32], result: ValueType.I32 };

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
  const numbering = new Numbering(reach);
  const flows = numbering.routines.map((routine) => new FlowMaker(layout, numbering).make(routine));
  const callCounter = layout.manifest.staticEnd;
  const resumption = callCounter + 8;
  const stack = resumption + Resumption.Locals + 8 * Math.max(...flows.map(({ locals }) => locals.length));
  const manifest: Manifest = {
    ...layout.manifest,
    closures: reach.closures.map(({ routine, declaration, size, captures, params, result }) => {
      return {
        routine: numbering.ofRoutine(routine),
        family: numbering.ofFamily(declaration, routine),
        size,
        captures,
        params,
        result,
      };
    }),
    calloutSignatures: [...numbering.callouts, ADMIT].map((callout) => numbering.ofSignature(callout)),
    familySignatures: numbering.familySignatures,
    signatures: numbering.signatures,
    resume: flows.length,
    resumeSignature: numbering.ofSignature({ params: [], result: null }),
    fixedEntries: flows.length + 1 + numbering.callouts.length + 1,
    contextSize: numbering.contextSize,
    callCounter,
    resumption,
    stack,
    staticEnd: stack + STACK_BYTES,
  };
  const wasm = new GeneralModule(manifest, flows).encode();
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
    [FILES.routines]: Buffer.from(flows.map((flow) => JSON.stringify(flow)).join("\n")).toString("base64"),
  };
  const leftToJavaScript = numbering.callouts
    .filter(({ reason }) => reason !== "" && reason !== "a failure")
    .map(({ node, reason }) => `${source.placeOf(node)}: ${node.getText().split("\n")[0].slice(0, 70)} (${reason})`);
  return { replacements, files, leftToJavaScript: [...new Set(leftToJavaScript)].sort() };
}
