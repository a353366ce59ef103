// The thread in which the language server runs one file of a user's code.
import { parentPort, workerData } from "node:worker_threads";
import type { NodeContext } from "../sim/declare/spec";
import { SystemGraph } from "../sim/system/graph";
import { toPlain } from "./declarations";
import type { Report } from "./declarations";
import { describeThrown } from "./faults";
import { ownRules } from "./hooks";
import { catalogOf, loadPlugin } from "./load";
import type { Derived, Described, HookAnswer, HookRequest, PluginJob } from "./worker-messages";

const { file, hooks, answered } = workerData as PluginJob;
let graph: SystemGraph;

function answer({ system, type, hook, node, args }: HookRequest): HookAnswer {
  if (system) graph = new SystemGraph(system, catalogOf({ plugins: [...system.plugins, file] }));
  const spec = graph.catalog.specs.get(type)!;
  const reports: Report[] = [];
  const derived: Derived[] = [];
  graph.derive = (target, param, value) => {
    derived.push([target.path, param, value]);
    SystemGraph.prototype.derive.call(graph, target, param, value);
  };
  const context = graph.context(graph.node(node));
  const value =
    typeof hook === "number"
      ? ownRules(spec)[hook].check({ ...context, report: (...report) => reports.push(report) })
      : (spec[hook] as (context: NodeContext, ...args: number[]) => unknown)(context, ...args);
  return { value, reports, derived };
}

hooks.on("message", (request: HookRequest) => {
  try {
    hooks.postMessage(answer(request));
  } catch (error) {
    hooks.postMessage({ error: describeThrown(error) } satisfies HookAnswer);
  }
  Atomics.store(answered, 0, 1);
  Atomics.notify(answered, 0);
});

const { outcome, sources } = loadPlugin(file);
parentPort!.postMessage({ outcome: "problem" in outcome ? outcome : toPlain(outcome), sources } satisfies Described);
