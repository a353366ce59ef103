// Checks a part of a description, as the manual shows it, without the rest.
import { join } from "node:path";
import { loadSystem } from "../../server/src/run/load";
import { scratch } from "../support/scratch";
import { blocksOf, PAGES } from "./manual";

/** What follows from the rest being left out. */
const OF_SURROUNDINGS = /^(open-port|missing-file|phase-needs-core):|^unknown-name: .* named [a-z]\w*$/;
const SWEPT = "param cores = 1\nparam Policy = LRURP\nparam l2_size = 1MiB";

function completed(fragment: string) {
  if (/^(import|type|sweep) /.test(fragment)) return `${fragment}\n${SWEPT}\nsystem {}`;
  if (/^branchPred =/.test(fragment)) return `system { cpu: O3CPU { workload = app\n${fragment}\n} }`;
  let count = 0;
  return `system {\n${fragment.replace(/^range = .*/gm, (line) => `mem${count++}: SimpleMemory { ${line} }`)}\n}`;
}

export function mistakesIn(fragment: string) {
  const [component] = PAGES.flatMap((page) => blocksOf(page, "ts"));
  const folder = scratch({ "a.uncore": completed(fragment), "backward.ts": component });
  const { problems } = loadSystem(join(folder, "a.uncore"));
  return problems.map(({ code, message }) => `${code}: ${message}`).filter((text) => !OF_SURROUNDINGS.test(text));
}
