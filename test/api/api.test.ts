import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import * as api from "../../server/src/api/api.entry";
import { lruCopy, USES_MY_LRU } from "../plugins/samples";
import { DIST, ENDLESS, SHORT_RUN } from "../support/command-line";
import { scratch } from "../support/scratch";

const ROOT = join(DIST, "..");

/** A project that has Uncore installed. */
function project(files) {
  const folder = scratch(files);
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules/uncore"), "junction");
  return folder;
}

describe("the package's API", () => {
  it("keeps its names", () => {
    const names = `Cmd Component ConditionalPredictor GiB KiB Mark MiB NO_PC PartitioningPolicy QueuedPrefetcher
      QueuedRequestPort QueuedResponsePort ReplacementPolicy ScoringPolicy SimEvent Trait conditionalPredictorSpec
      defineComponent definePreset groupView listView load ms ns param partitioningPolicySpec port queuedPrefetcherSpec
      readResults replacementPolicySpec run stat us valueView`;
    assert.deepEqual(Object.keys(api).sort(), names.split(/\s+/));
  });

  it("serves require and import, with imported components and a script's own", () => {
    const folder = project({
      "mine.ts": lruCopy(),
      "a.uncore": USES_MY_LRU,
      "b.uncore": USES_MY_LRU.replace(/import.*/, ""),
      "a.cjs": `const { load, run } = require("uncore");
        run(load("a.uncore", { set: { requests: 7 } })).then(({ stats }) => console.log(stats.get("system.cache.demandAccesses::total")));`,
      "b.mjs": `import { defineComponent, load, replacementPolicySpec, run, ScoringPolicy } from "uncore";
        class Mine extends ScoringPolicy {
          static spec = defineComponent("MyLRU", { extends: replacementPolicySpec, brief: "Mine.", doc: "" });
          inserted() {}
          used() {}
        }
        console.log((await run(load("b.uncore", { components: [Mine] }))).status);`,
    });
    const output = (script) => execFileSync(process.execPath, [script], { cwd: folder, encoding: "utf8" });
    assert.deepEqual([output("a.cjs"), output("b.mjs")], ["7\n", "complete\n"]);
  });

  it("lists mistakes, and refuses to run with them", async () => {
    const file = join(scratch({ "a.uncore": SHORT_RUN.replace("latency = latency", "latency = 3") }), "a.uncore");
    const system = api.load(file);
    assert.deepEqual(
      system.problems.map(({ severity, line }) => [severity, line]),
      [["error", 6]],
    );
    await assert.rejects(api.run(system), /a\.uncore:6: /);
  });

  it("ends a run on a signal", async () => {
    const folder = scratch({ "a.uncore": SHORT_RUN });
    const stopper = new AbortController();
    const system = api.load(join(folder, "a.uncore"), { set: { reads: ENDLESS } });
    const running = api.run(system, { out: join(folder, "out"), signal: stopper.signal });
    stopper.abort();
    assert.equal((await running).status, "partial");
  });

  it("types the shipped components, whether installed or copied beside them", function () {
    this.timeout(300_000);
    if (!existsSync(join(DIST, "api.d.ts"))) execFileSync(process.execPath, [join(ROOT, "scripts/typings.mjs")]);
    const sources = ["media/components", "examples/components"].flatMap((folder) =>
      readdirSync(join(ROOT, folder))
        .filter((name) => name.endsWith(".ts"))
        .map((name) => [name, readFileSync(join(ROOT, folder, name), "utf8")]),
    );
    const wrong = `import { load } from "uncore"; load("a").problems[0].line!.toUpperCase();`;
    const [, policy] = sources.find(([name]) => name === "policy.ts");
    const copied = {
      "uncore.d.ts": readFileSync(join(DIST, "api.d.ts")),
      "wrong.ts": policy.replace("params.bonus", "params.bonsu"),
    };
    const options = {
      strict: true,
      noImplicitOverride: true,
      isolatedModules: true,
      types: [],
      lib: ["lib.es2023.d.ts", "lib.webworker.d.ts"],
    };
    for (const folder of [scratch({ ...Object.fromEntries(sources), ...copied }), project({ "wrong.ts": wrong })]) {
      const files = readdirSync(folder).filter((name) => name.endsWith(".ts"));
      const program = ts.createProgram(
        files.map((name) => join(folder, name)),
        options,
      );
      const ours = program.getSourceFiles().filter((file) => !program.isSourceFileDefaultLibrary(file));
      const errors = ours
        .flatMap((file) => program.getSemanticDiagnostics(file))
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
      assert.equal(errors.length, 1, errors.join("\n"));
      assert.match(errors[0], /Property '(bonsu|toUpperCase)' does not exist/);
    }
  });
});
