import type { Piscina } from "piscina";
import type * as tasks from "./sweep-worker.entry";

type Tasks = typeof tasks;

/** Threads that last for the whole sweep, so that only a thread's first point loads the simulator. */
export class Pool {
  onProgress: (progress: tasks.PointProgress) => void = () => undefined;
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly piscina: Piscina,
    private readonly size: number,
  ) {
    piscina.on("message", (progress: tasks.PointProgress) => this.onProgress(progress));
    // An idle thread that dies is replaced, and a busy one's task is rejected.
    piscina.on("error", () => undefined);
  }

  static async open(filename: string, size: number): Promise<Pool> {
    // Loaded here, so that other commands start without it.
    const { Piscina } = await import("piscina");
    const threads = { minThreads: Math.min(size, 2), maxThreads: size, idleTimeout: Infinity };
    return new Pool(
      new Piscina({ filename, name: "checkPoint", ...threads, atomics: "disabled", recordTiming: false }),
      size,
    );
  }

  get isClosed(): boolean {
    return this.closing !== undefined;
  }

  async run<Name extends keyof Tasks>(
    name: Name,
    task: Parameters<Tasks[Name]>[0],
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    if (this.isClosed) throw new Error("the pool is closed");
    return this.piscina.run(task, { name });
  }

  /** Works on as many items at once as there are threads, in order, until all are done or the pool is closed. */
  async forEach<T>(items: T[], action: (item: T, index: number) => Promise<void>): Promise<void> {
    let next = 0;
    const work = async (): Promise<void> => {
      while (next < items.length && !this.isClosed) await action(items[next], next++);
    };
    await Promise.all(Array.from({ length: this.size }, work));
  }

  /** Ends the threads at once, whatever they are doing. */
  close(): Promise<void> {
    return (this.closing ??= this.piscina.destroy());
  }
}
