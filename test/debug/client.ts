// Speaks the Debug Adapter Protocol to the built `uncore dap`.
import { DebugClient } from "@vscode/debugadapter-testsupport";
import type { DebugProtocol } from "@vscode/debugprotocol";
import { spawn } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { DIST } from "../support/command-line";
import { scratch } from "../support/scratch";

export const example = (name) => join(__dirname, "../../examples", `${name}.uncore`);
export const described = (text) => join(scratch({ "a.uncore": text }), "a.uncore");

const live = new Set<Debuggee>();
export const closeAll = () => Promise.all([...live].map((each) => each.close()));

export class Debuggee extends DebugClient {
  readonly process: ChildProcess;
  readonly exited: Promise<unknown[]>;
  readonly temporary = scratch();
  /** The names of responses and events, in order. */
  readonly heard: string[] = [];
  printed = { console: "", stdout: "", stderr: "" };
  picture;
  stopped;

  constructor(
    readonly file: string,
    command = [join(DIST, "dap.js")],
  ) {
    super("", "", "uncore");
    const env = { ...process.env, TMPDIR: this.temporary, TEMP: this.temporary };
    this.process = spawn(process.execPath, command, { stdio: ["pipe", "pipe", "inherit"], env });
    this.exited = once(this.process, "exit");
    this.process.stdout!.on("data", (data) => {
      for (const [, name] of String(data).matchAll(/"(?:command|event)":"([\w/]+)"/g)) this.heard.push(name);
    });
    this.connect(this.process.stdout!, this.process.stdin!);
    this.on("output", ({ body }) => (this.printed[body.category] += body.output));
    this.on("uncore/picture", ({ body }) => (this.picture = body.picture));
    live.add(this);
  }

  /** Launches a description, and waits before its first event. */
  static async atEntry(file, options = {}) {
    const debug = new Debuggee(file);
    await debug.ask("initialize", { adapterID: "uncore" });
    await debug.ask("launch", { program: file, stopOnEntry: true, ...options });
    await debug.go("configurationDone");
    return debug;
  }

  async ask(command, args = {}) {
    return (await this.send(command, args)).body;
  }

  /** Sends a request that moves the run, and gives the next stop, or undefined if the run ends. */
  async go(command, args = {}) {
    const outcome = this.nextStop();
    await this.ask(command, { threadId: 1, ...args });
    return outcome;
  }

  nextStop() {
    return new Promise<DebugProtocol.StoppedEvent["body"] | undefined>((resolve) => {
      const settle = ({ event, body }) => {
        this.off("stopped", settle).off("terminated", settle);
        resolve((this.stopped = event === "stopped" ? body : undefined));
      };
      this.on("stopped", settle).on("terminated", settle);
    });
  }

  runTo(time) {
    return this.go("evaluate", { expression: `run to ${time}`, context: "repl" });
  }

  lineOf(text) {
    return (
      readFileSync(this.file, "utf8")
        .split("\n")
        .findIndex((line) => line.includes(text)) + 1
    );
  }

  /** Replaces the file's breakpoints with one on the first line that has a text, or with none. */
  async breakAt(text?, options = {}) {
    const breakpoints = text === undefined ? [] : [{ line: this.lineOf(text), ...options }];
    return (await this.ask("setBreakpoints", { source: { path: this.file }, breakpoints })).breakpoints[0];
  }

  async value(expression, frameId?) {
    return (await this.ask("evaluate", { expression, frameId, context: "watch" })).result;
  }

  async frames(threadId = 1) {
    return (await this.ask("stackTrace", { threadId })).stackFrames;
  }

  async stack(threadId = 1) {
    return (await this.frames(threadId)).map(({ name }) => name);
  }

  async children({ variablesReference }, page = {}) {
    return (await this.ask("variables", { variablesReference, ...page })).variables;
  }

  /** A variable of the top frame, by its scope's name and those below it. */
  async variable(...names) {
    const [{ id }] = await this.frames(this.stopped.threadId);
    let rows = (await this.ask("scopes", { frameId: id })).scopes;
    for (const name of names.slice(0, -1)) rows = await this.children(named(rows, name));
    return named(rows, names.at(-1));
  }

  /** Everything below a variable, to a depth, with the first few rows of each list. */
  async tree(row, depth) {
    if (depth === 0 || row.variablesReference === 0) return row.value;
    const rows = await this.children(row, row.indexedVariables ? { filter: "indexed", start: 0, count: 3 } : {});
    return Object.fromEntries(
      await Promise.all(rows.map(async (each) => [each.name, await this.tree(each, depth - 1)])),
    );
  }

  async close() {
    live.delete(this);
    this.process.stdin!.end();
    await this.exited;
  }
}

function named(rows, name) {
  const row = rows.find((each) => each.name === name);
  if (row === undefined) throw new Error(`no ${name} among ${rows.map((each) => each.name).join(", ")}`);
  return row;
}
