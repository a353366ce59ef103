import { useCompiledCode } from "../run/compiled";
import { createHost } from "../run/host";
import type { RunHost } from "../run/host";
import { loadSystem } from "../run/load";
import { problemLine, problemOf } from "../run/problems";
import { optimiseSparingly } from "../run/v8-tuning";
import { BaseCPU } from "../sim/cpu/base-cpu";
import { formatTime } from "../sim/declare/units";
import { InputError } from "../sim/kernel/errors";
import { Simulation } from "../sim/kernel/simulation";
import { notState } from "../sim/kernel/snapshot";
import { Breakpoints } from "./breakpoints/breakpoints";
import { DebugConsole } from "./console";
import { Inspector } from "./inspect/inspector";
import { pictureOf } from "./inspect/stack";
import { SYSTEM_THREAD } from "./messages";
import type { Call, Calls, Mailbox, DebugJob, Motion } from "./messages";
import { Navigator } from "./navigator";
import type { Driver, Halt, Move } from "./navigator";

const MOST_WARNINGS = 100;
const MOST_ERRORS = 5;

/** Debugs one run, answering calls from the mailbox. It returns only if the system cannot be built. */
export function debugSystem(job: DebugJob, mailbox: Mailbox): void {
  const { id } = mailbox.receive(true)!;
  const output = new DebugConsole(mailbox);
  const built = build(job, output);
  output.flush();
  if (typeof built === "string") return mailbox.send({ kind: "reply", id, error: built });
  const engine = new DebugEngine(built, mailbox, output);
  mailbox.send({ kind: "reply", id });
  engine.serve();
}

/** A started simulation, or the reasons why there is none. */
function build({ file, overrides, scratchFolder }: DebugJob, output: DebugConsole): Simulation | string {
  const { graph, problems } = loadSystem(file, overrides);
  const errors = problems.filter(({ severity }) => severity === "error");
  if (graph === undefined || errors.length > 0) return errors.slice(0, MOST_ERRORS).map(problemLine).join("\n");
  for (const problem of problems)
    if (problem.severity === "warning") output.write("console", `${problemLine(problem)}\n`);
  const warnings = new Set<string>();
  const host = createHost({
    source: graph.system.source,
    runFolder: scratchFolder,
    onOutput: (text, stream) => output.write(stream, text),
    // A run that goes back and forth has no one story to record.
    createOutput: () => notState({ write() {} }),
    warn(message) {
      if (warnings.has(message) || warnings.size === MOST_WARNINGS) return;
      warnings.add(message);
      output.write("console", `warning: ${message}\n`);
    },
  });
  try {
    const sim = new Simulation(graph, host);
    sim.start();
    // A plain run waits to see whether this pays. Here that could hold up a pause.
    useCompiledCode(sim);
    // Fitting then turns inlining off for a while, and a user's code that V8 optimised meanwhile would stay slow.
    if (graph.system.plugins.length === 0) optimiseSparingly();
    return sim;
  } catch (error) {
    host.close();
    return problemLine(problemOf(error, graph.system));
  }
}

class DebugEngine implements Driver {
  private readonly inspector: Inspector;
  private readonly navigator: Navigator;
  private readonly calls: Omit<Calls, "load">;
  private stopsOnEntry: boolean | undefined;
  private move: Move | undefined;
  private wantsPause = false;
  /** The thread in which the user last stepped. */
  private steppedThread = SYSTEM_THREAD;

  constructor(
    private readonly sim: Simulation,
    private readonly mailbox: Mailbox,
    private readonly output: DebugConsole,
  ) {
    const breakpoints = new Breakpoints(sim, (line) => output.write("console", `${line}\n`));
    const inspector = (this.inspector = new Inspector(sim));
    const navigator = (this.navigator = new Navigator(sim, breakpoints, this));
    this.calls = {
      start: (stopOnEntry) => (this.stopsOnEntry = stopOnEntry),
      setBreakpoints(group, specs) {
        const statuses = breakpoints.set(group, specs);
        navigator.breakpointsChanged();
        return statuses;
      },
      setFilters(filters) {
        breakpoints.setFilters(filters);
        navigator.breakpointsChanged();
      },
      move: (motion) => void (this.move = this.moveFor(motion)),
      pause: () => (this.wantsPause = true),
      threads: () => inspector.threads(),
      stack: (...args) => inspector.stack(...args),
      scopes: (...args) => inspector.scopes(...args),
      variables: (...args) => inspector.variables(...args),
      evaluate: (...args) => inspector.evaluate(...args),
      tickOf: (...args) => inspector.tickOf(...args),
      completions: (...args) => inspector.completions(...args),
      dataTarget: (...args) => inspector.dataTarget(...args),
      readMemory: (...args) => inspector.readMemory(...args),
      disassemble: (...args) => inspector.disassemble(...args),
    };
  }

  /** Statistics can still be read once the run is over. */
  serve(): never {
    const { sim, output } = this;
    while (this.stopsOnEntry === undefined) this.answer(this.mailbox.receive(true)!);
    const { reason, failure } = this.navigator.run(this.stopsOnEntry);
    this.inspector.standAt(undefined);
    try {
      sim.finish();
    } finally {
      (sim.host as RunHost).close();
    }
    if (failure !== undefined) output.write("stderr", `${problemLine(failure)}\n`);
    else output.write("console", `The run ended at ${formatTime(sim.events.now)}: ${reason}.\n`);
    output.flush();
    this.mailbox.send({ kind: "ended", hasFailed: failure !== undefined });
    for (;;) this.answer(this.mailbox.receive(true)!);
  }

  halted(halt: Halt): Move {
    const { inspector, mailbox } = this;
    const { cause } = halt;
    inspector.standAt(halt);
    if (cause.text !== undefined) this.output.write("console", `${cause.text}\n`);
    this.output.flush();
    mailbox.send({ kind: "stopped", cause, thread: this.threadAt(halt), picture: pictureOf(this.sim, halt) });
    this.move = undefined;
    while (this.move === undefined) this.answer(mailbox.receive(true)!);
    this.wantsPause = false;
    inspector.standAt(undefined);
    return this.move;
  }

  poll(): void {
    this.output.flushIfDue();
    for (let call; (call = this.mailbox.receive(false));) this.answer(call);
    if (this.wantsPause) this.navigator.pause();
  }

  private threadAt({ point, cause, ending }: Halt): number {
    const failed = ending?.failure?.node;
    const culprit =
      failed !== undefined ? this.sim.component(failed) : point?.what === "instruction" && point.component;
    if (culprit instanceof BaseCPU && cause.filter !== "deadlock") return this.inspector.threadOf(culprit);
    return cause.reason === "step" ? this.steppedThread : SYSTEM_THREAD;
  }

  private moveFor(motion: Motion): Move {
    this.inspector.requireHalt();
    if (!("thread" in motion)) return motion;
    const core = this.inspector.coreOf(motion.thread, motion.byInstruction);
    if (core?.thread.status === "halted" && motion.kind !== "back")
      throw new InputError(`${core.name} has no thread to step`);
    this.steppedThread = motion.thread;
    return { kind: motion.kind, core };
  }

  private answer({ id, method, args }: Call): void {
    try {
      const result = (this.calls[method as keyof DebugEngine["calls"]] as (...args: unknown[]) => unknown)(...args);
      this.mailbox.send({ kind: "reply", id, result });
    } catch (error) {
      this.mailbox.send({ kind: "reply", id, error: problemOf(error).message });
    }
  }
}
