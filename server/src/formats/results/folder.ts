// Choosing a run's folder, and keeping other runs out of it.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { basename, dirname, extname, join, resolve } from "node:path";
import { InputError } from "../../sim/kernel/errors";
import { errorCode, UNFINISHED, writing } from "./disk";

export const RUNS_FOLDER = "uncore-runs";

const LOCK = "run.lock";

/** Makes `NAME-N` in `parent`, numbered past every earlier run of that name. */
export function newRunFolder(parent: string, source: string): string {
  const stem = basename(source, extname(source));
  const prefix = `${stem === "config" ? basename(dirname(resolve(source))) || stem : stem}-`;
  return writing(parent, () => {
    mkdirSync(parent, { recursive: true });
    const numbers = readdirSync(parent).flatMap((name) =>
      name.startsWith(prefix) && /^\d{1,9}$/.test(name.slice(prefix.length)) ? Number(name.slice(prefix.length)) : [],
    );
    // Making a folder is atomic, so of two runs that start at once only one gets each number.
    for (let number = numbers.reduce((a, b) => Math.max(a, b), 0) + 1; ; number++) {
      try {
        mkdirSync(join(parent, prefix + number));
        return resolve(parent, prefix + number);
      } catch (error) {
        if (errorCode(error) !== "EEXIST") throw error;
      }
    }
  });
}

/** Makes the folder if need be and takes its lock. A lock that a dead process left on this machine is taken over. */
export function claimFolder(folder: string): void {
  writing(folder, () => {
    mkdirSync(folder, { recursive: true });
    if (tryLock(folder)) return;
    if (!isInUse(folder)) {
      clearUnfinished(folder);
      if (tryLock(folder)) return;
    }
    throw new InputError(`another run is writing to this folder. If none is, delete its ${LOCK}`, { file: folder });
  });
}

function tryLock(folder: string): boolean {
  try {
    writeFileSync(join(folder, LOCK), `${process.pid} ${hostname()}\n`, { flag: "wx" });
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    rmSync(join(folder, LOCK), { force: true });
    throw error;
  }
}

/** Whether a run may be writing to the folder now. */
export function isInUse(folder: string): boolean {
  try {
    const [pid, host] = readFileSync(join(folder, LOCK), "utf8").trim().split(" ");
    if (host === hostname()) process.kill(Number(pid), 0);
    return true;
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** Removes the lock and whatever was not written to its end. */
export function clearUnfinished(folder: string): void {
  if (!existsSync(folder)) return;
  for (const name of readdirSync(folder)) if (name.endsWith(UNFINISHED)) rmSync(join(folder, name), { force: true });
  rmSync(join(folder, LOCK), { force: true });
}

export function removeIfEmpty(folder: string): void {
  if (existsSync(folder) && readdirSync(folder).length === 0) rmdirSync(folder);
}
