import { resolve } from "node:path";
import { DebugSession, Event, Response } from "@vscode/debugadapter";
import type { DebugProtocol as P } from "@vscode/debugprotocol";
import { DebugRun } from "../debug/debug-run";
import { SYSTEM_THREAD } from "../debug/messages";
import type { Cause, EngineEvent, Motion, StepKind } from "../debug/messages";
import { PICTURE_EVENT } from "../protocol/debug";
import type { OverridePair } from "../run/load";
import { BreakpointBook } from "./breakpoint-book";
import type { Wish } from "./breakpoint-book";
import { CAPABILITIES } from "./capabilities";
import { ClientTerms } from "./client-terms";
import { describeValue, inspectionRequests } from "./inspection";

interface LaunchArguments extends P.LaunchRequestArguments {
  program?: string;
  stopOnEntry?: boolean;
  /** As `--set` on the command line. */
  set?: Record<string, string | number | boolean>;
  /** What relative paths count from. */
  cwd?: string;
}

/** Gives the body of a response. What must follow the response is passed to `then`. */
type Handler = (args: never, then: (action: () => void) => void) => unknown;

const RUN_TO = /^\s*run\s+to\s+(.*)$/s;

/** Speaks the Debug Adapter Protocol for one `DebugRun` at a time. */
export class Adapter extends DebugSession {
  /** What a relative `cwd` counts from, also at a restart. */
  private readonly firstFolder = process.cwd();
  private terms = new ClientTerms();
  private readonly book = new BreakpointBook();
  private launched: LaunchArguments | undefined;
  private run: DebugRun | undefined;
  private isConfigured = false;
  private isWaitingToStart = false;
  private cause: Cause | undefined;
  private closing: Promise<unknown> | undefined;

  private readonly handlers: Record<string, Handler> = {
    ...inspectionRequests(
      () => this.requireRun(),
      () => this.terms,
    ),
    initialize: (args: P.InitializeRequestArguments, then) => {
      this.terms = new ClientTerms(args);
      then(() => this.send("initialized"));
      return CAPABILITIES;
    },
    launch: (args: LaunchArguments, then) => {
      if (this.run !== undefined) throw new Error("A system is being debugged already.");
      return this.launch(args, then);
    },
    restart: async (args: P.RestartArguments, then) => {
      await this.closeRun();
      return this.launch({ ...this.launched, ...args.arguments }, then);
    },
    configurationDone: (_, then) => {
      this.isConfigured = true;
      then(() => this.startIfReady());
    },
    terminate: async (_, then) => {
      await this.closeRun();
      then(() => this.send("terminated"));
    },
    disconnect: async (_, then) => {
      await this.closeRun();
      then(() => this.shutdown());
    },

    setBreakpoints: (args: P.SetBreakpointsArguments) => this.setSourceBreakpoints(args),
    setFunctionBreakpoints: ({ breakpoints }: P.SetFunctionBreakpointsArguments) =>
      this.setGroup(
        "functions",
        breakpoints.map((each) => ({ ...each, kind: "function" })),
      ),
    setDataBreakpoints: ({ breakpoints }: P.SetDataBreakpointsArguments) =>
      this.setGroup(
        "data",
        breakpoints.map((each) => ({ ...each, kind: "data", target: each.dataId })),
      ),
    setInstructionBreakpoints: ({ breakpoints }: P.SetInstructionBreakpointsArguments) =>
      this.setGroup(
        "instructions",
        breakpoints.map((each) => ({
          ...each,
          kind: "instruction",
          address: Number(each.instructionReference) + (each.offset ?? 0),
        })),
      ),
    setExceptionBreakpoints: async ({ filters }: P.SetExceptionBreakpointsArguments) => ({
      breakpoints: await this.book.setFilters(this.debuggedRun, filters),
    }),

    continue: () => this.move({ kind: "continue" }).then(() => ({ allThreadsContinued: true })),
    reverseContinue: () => this.move({ kind: "reverse" }),
    next: (args: P.NextArguments) => this.step("over", args),
    stepIn: (args: P.NextArguments) => this.step("into", args),
    stepOut: (args: P.NextArguments) => this.step("out", args),
    stepBack: (args: P.NextArguments) => this.step("back", args),
    pause: async () => void (await this.requireRun().call("pause")),

    threads: async () => ({ threads: (await this.run?.call("threads").catch(() => [])) ?? [] }),
    evaluate: (args: P.EvaluateArguments) => this.evaluate(args),
    exceptionInfo: (): P.ExceptionInfoResponse["body"] => {
      if (this.cause?.filter === undefined) throw new Error("The run has not stopped at an exception.");
      return { exceptionId: this.cause.filter, description: this.cause.text, breakMode: "always" };
    },
  };

  override shutdown(): void {
    // Whatever is still being written goes out first.
    void this.closeRun().then(() => process.stdout.write("", () => process.exit(0)));
  }

  // The library's own dispatch answers requests that it does not know with success, and refuses paths given as URIs.
  protected override dispatchRequest(request: P.Request): void {
    void this.answer(request);
  }

  private async answer(request: P.Request): Promise<void> {
    const { command } = request;
    const response: P.Response = new Response(request);
    const actions: (() => void)[] = [];
    try {
      if (!Object.hasOwn(this.handlers, command)) throw new Error(`Uncore does not support the request ${command}.`);
      response.body = await this.handlers[command]((request.arguments ?? {}) as never, (action) =>
        actions.push(action),
      );
    } catch (error) {
      const showUser = command === "launch" || command === "restart";
      const reason = (error as Error).message;
      Object.assign(response, { success: false, message: reason });
      // The text is a variable, since braces in a format have a meaning. A leading _ would call it fit for telemetry.
      response.body = { error: { id: 1, format: "{reason}", variables: { reason }, showUser } };
    }
    this.sendResponse(response);
    for (const action of actions) action();
  }

  private send(event: string, body?: object): void {
    this.sendEvent(new Event(event, body));
  }

  private async launch(args: LaunchArguments, then: (action: () => void) => void): Promise<void> {
    const { program, set = {}, cwd, noDebug } = args;
    if (typeof program !== "string" || program === "") throw new Error("Set `program` to the description to debug.");
    if (typeof set !== "object" || set === null || Array.isArray(set))
      throw new Error('`set` must give values by name, as in { "l2.size": "1MiB" }.');
    process.chdir(resolve(this.firstFolder, cwd ?? ""));
    const overrides = Object.entries(set).map(([name, value]): OverridePair => [name, String(value)]);
    this.launched = args;
    const run = (this.run = new DebugRun(this.terms.file(program), overrides, (event) => this.relay(event)));
    try {
      const [, breakpoints] = await Promise.all([run.call("load"), noDebug ? [] : this.book.applyTo(run)]);
      for (const breakpoint of breakpoints) this.send("breakpoint", { reason: "changed", breakpoint });
    } catch (error) {
      if (this.run === run) await this.closeRun();
      throw error;
    }
    then(() => {
      this.isWaitingToStart = true;
      this.startIfReady();
    });
  }

  private startIfReady(): void {
    if (!this.isConfigured || !this.isWaitingToStart) return;
    this.isWaitingToStart = false;
    const { stopOnEntry, noDebug } = this.launched!;
    // A run that is gone by now has said why.
    this.run?.call("start", stopOnEntry === true && !noDebug).catch(() => undefined);
  }

  private async closeRun(): Promise<void> {
    const { run } = this;
    this.run = undefined;
    this.isWaitingToStart = false;
    this.leaveStop();
    await (this.closing = Promise.all([this.closing, run?.close()]));
  }

  private requireRun(): DebugRun {
    if (this.run === undefined) throw new Error("No system is being debugged.");
    return this.run;
  }

  private get debuggedRun(): DebugRun | undefined {
    return this.launched?.noDebug ? undefined : this.run;
  }

  private async setGroup(group: string, wishes: Wish[]): Promise<P.SetBreakpointsResponse["body"]> {
    const breakpoints = await this.book.set(this.debuggedRun, group, wishes);
    return { breakpoints };
  }

  private async setSourceBreakpoints({ source, breakpoints, lines }: P.SetBreakpointsArguments): Promise<unknown> {
    if (source?.path === undefined) throw new Error("Breakpoints can be set only in a file.");
    const { lineShift, columnShift } = this.terms;
    const file = this.terms.file(source.path);
    const given: P.SourceBreakpoint[] = breakpoints ?? lines?.map((line) => ({ line })) ?? [];
    const wishes = given.map((each): Wish => {
      const column = each.column === undefined ? undefined : each.column + columnShift;
      return { ...each, kind: "source", file, line: each.line + lineShift, column };
    });
    const set = (await this.setGroup(`file ${file}`, wishes)).breakpoints;
    return {
      breakpoints: set.map((each, index) => ({ ...each, line: given[index].line, column: given[index].column })),
    };
  }

  private step(kind: StepKind, { threadId = SYSTEM_THREAD, granularity }: P.NextArguments): Promise<void> {
    return this.move({ kind, thread: threadId, byInstruction: granularity === "instruction" });
  }

  private async move(motion: Motion): Promise<void> {
    await this.requireRun().call("move", motion);
    // During a step the last picture stays, which keeps the view from flickering.
    if (!("thread" in motion)) this.leaveStop();
  }

  private leaveStop(): void {
    if (this.cause !== undefined) this.send(PICTURE_EVENT, { picture: null });
    this.cause = undefined;
  }

  private async evaluate({ expression, frameId, context }: P.EvaluateArguments): Promise<P.EvaluateResponse["body"]> {
    const run = this.requireRun();
    const time = context === "repl" ? RUN_TO.exec(expression)?.[1] : undefined;
    if (time === undefined) {
      const value = await run.call("evaluate", expression, frameId);
      return { result: value.value, ...describeValue(value, this.terms) };
    }
    await this.move({ kind: "to-time", tick: await run.call("tickOf", time) });
    this.send("continued", { threadId: SYSTEM_THREAD, allThreadsContinued: true });
    return { result: "", variablesReference: 0 };
  }

  private relay(event: EngineEvent): void {
    if (event.kind === "output") return this.send("output", { category: event.category, output: event.text });
    if (event.kind === "ended") {
      this.leaveStop();
      this.send("exited", { exitCode: event.hasFailed ? 1 : 0 });
      return this.send("terminated");
    }
    const { reason, text, breakpoints: hitBreakpointIds } = (this.cause = event.cause);
    const description = reason === "exception" ? undefined : text;
    this.send(PICTURE_EVENT, { picture: event.picture });
    this.send("stopped", {
      reason,
      description,
      text,
      hitBreakpointIds,
      threadId: event.thread,
      allThreadsStopped: true,
    });
  }
}
