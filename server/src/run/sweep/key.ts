// A point's key stands for all that its results depend on, and for nothing else.
import { createHash } from "node:crypto";
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { dirname, relative } from "node:path";
import { toJson } from "../../formats/results/json";
import { readStateFile } from "../../formats/trace/state-file";
import { sourcesOf } from "../../plugins/load";
import type { ParamValue } from "../../sim/declare/params";
import { MiB } from "../../sim/declare/units";
import type { SystemGraph } from "../../sim/system/graph";
import type { ResolvedNode } from "../../sim/system/resolved";

const KEY_DIGITS = 16;

export type Digests = [file: string, digest: string][];

/** `simulator` is the file of the code that will run the point, which tells builds of one version apart too. */
export function keyOf(graph: SystemGraph, simulator: string): { key: string; inputs: Digests } {
  const { source, nodes, links } = graph.system;
  const inputs = new Map<string, string>();
  const identify = (file: string): string => {
    inputs.set(file, digestOf(file));
    return inputs.get(file) === FOLDER ? relative(dirname(source), file) : inputs.get(file)!;
  };
  const byContent = (value: ParamValue): ParamValue =>
    typeof value === "string" ? identify(value) : Array.isArray(value) ? value.map(byContent) : value;
  const paramsOf = (node: ResolvedNode): [string, ParamValue][] =>
    Object.entries(graph.spec(node).params).map(([name, { kind }]) => [
      name,
      kind === "path" ? byContent(node.params[name]) : node.params[name],
    ]);
  const essence = [
    nodes.map((node) => [node.path, node.type, node.clock, paramsOf(node)]),
    links.map(({ from, to }) => [from, to]),
    [simulator, ...sourcesOf(graph.system), ...tracesInStateFiles(graph)].map(identify),
  ];
  return { key: createHash("sha256").update(toJson(essence)).digest("hex").slice(0, KEY_DIGITS), inputs: [...inputs] };
}

function tracesInStateFiles(graph: SystemGraph): string[] {
  return graph
    .ofType("TrafficGen")
    .flatMap(({ params: { config_file } }) =>
      typeof config_file === "string" ? readStateFile(config_file).states : [],
    )
    .flatMap(({ traffic }) => (traffic.kind === "trace" ? traffic.file : []));
}

export const firstChanged = (inputs: Digests): string | undefined =>
  inputs.find(([file, digest]) => digestOf(file) !== digest)?.[0];

const FOLDER = "folder";
const known = new Map<string, { stamp: string; digest: string }>();

/** A file is read once, and again only after it has been written to. */
export function digestOf(file: string): string {
  try {
    const status = statSync(file);
    if (!status.isFile()) return status.isDirectory() ? FOLDER : "special";
    const stamp = [status.size, status.mtimeMs, status.ctimeMs].join();
    if (known.get(file)?.stamp !== stamp) known.set(file, { stamp, digest: hashFile(file) });
    return known.get(file)!.digest;
  } catch {
    return "unreadable";
  }
}

function hashFile(file: string): string {
  const hash = createHash("sha256");
  const chunk = Buffer.allocUnsafe(MiB);
  const handle = openSync(file, "r");
  try {
    for (let length; (length = readSync(handle, chunk)) > 0;) hash.update(chunk.subarray(0, length));
  } finally {
    closeSync(handle);
  }
  return hash.digest("hex");
}
