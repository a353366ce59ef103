// The baseline of views.bench.ts: runs a description as the language server does, but with nobody listening.
import { loadSystem } from "../../server/src/run/load";
import { startRun } from "../../server/src/run/start-run";
import { DIST } from "../support/command-line";

process.on("message", async (file: string) => {
  const { failure } = await startRun(loadSystem(file).graph!.system, { dist: DIST, givesWay: true }).done;
  if (failure) throw new Error(failure.message);
  process.send!("ended");
});
process.send!("ready");
