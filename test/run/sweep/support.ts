import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { parse } from "csv-parse/sync";

export const tableText = (folder: string) => readFileSync(join(folder, "results.csv"), "utf8");

export const tableRows = (folder: string): Record<string, string>[] =>
  parse(tableText(folder), { columns: true, bom: true });

/** The folders of the points that hold a file of this name. */
export function pointsWith(folder: string, name: string) {
  const points = join(folder, "points");
  const all = existsSync(points) ? readdirSync(points).map((key) => join(points, key)) : [];
  return all.filter((point) => existsSync(join(point, name)));
}

/** For what another process does, which sends no event. Mocha's time limit ends the wait. */
export async function until<T>(find: () => T): Promise<NonNullable<T>> {
  for (;;) {
    const found = find();
    if (found) return found;
    await setTimeout(10, undefined, { ref: false });
  }
}

/** Settles with the exit status and all that was printed. */
export function ending(child): Promise<{ status: number | null; stdout: string; stderr: string }> {
  const printed = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"]) child[stream].on("data", (text) => (printed[stream] += text));
  return new Promise((resolve) => child.on("close", (status) => resolve({ status, ...printed })));
}
