import * as fs from "node:fs";
import * as path from "node:path";
import type {
  CheckpointSections,
  OutputStream,
  ProgramFiles,
  ProgramHost,
  ProgramImage,
} from "../sim/cpu/program-host";
import { InputError } from "../sim/kernel/errors";
import { parseCheckpoint, writeCheckpoint } from "./checkpoint";
import { parseElf } from "./elf";
import { ConfinedFiles, WrittenFiles } from "./program-files";
import { writing } from "./results/disk";

export interface ProgramHostOptions {
  /** The description or gem5 config. */
  source: string;
  /** Gets stdout.txt, stderr.txt, the programs' own files under files/, and checkpoints. */
  runFolder: string;
  /** Where a stream is written instead of stdout.txt or stderr.txt. */
  streamFile?(stream: OutputStream): string;
  /** Hears output as it is printed. */
  onOutput?(text: string, stream: OutputStream): void;
  /** Hears of each program that is loaded, and of each input that a program looks for, found or not. */
  onInput?(file: string): void;
  /** Programs with no `input` read this process's standard input. Otherwise theirs is empty. */
  inheritsStdin?: boolean;
}

const STREAMS: readonly OutputStream[] = ["stdout", "stderr"];
const OUTPUT_SECTION = "#output";
const FILES_SECTION = "#files";

/** Serves simulated programs from the real file system. Close it when the run ends. */
export class NodeProgramHost implements ProgramHost {
  private readonly written: WrittenFiles;
  private readonly views: ConfinedFiles[] = [];
  private readonly streams = new Map<OutputStream, { handle: number; decoder: InstanceType<typeof TextDecoder> }>();
  private readonly inputs = new Map<string, Buffer>();
  private stdinConsumed = 0;

  constructor(private readonly options: ProgramHostOptions) {
    this.written = new WrittenFiles(path.resolve(options.runFolder, "files"));
  }

  load(name: string, near: readonly string[]): ProgramImage {
    const places = [...new Set([...near.map(path.dirname), "."].map((folder) => path.resolve(folder, name)))];
    const file = places.find((place) => fs.statSync(place, { throwIfNoEntry: false })?.isFile());
    if (file === undefined)
      throw new InputError(`the program ${name} was not found; sought at ${places.join(" and ")}`);
    this.options.onInput?.(file);
    const image = parseElf(file, readWhole(file, "program"));
    this.print("stdout", new Uint8Array(0));
    return image;
  }

  files(folder: string | null, alsoReadable: readonly string[]): ProgramFiles {
    const { source, onInput } = this.options;
    const view = new ConfinedFiles(folder ?? path.dirname(source), alsoReadable, this.written, onInput);
    this.views.push(view);
    return view;
  }

  readInput(file: string | null, position: number, size: number): Uint8Array {
    if (file !== null) {
      if (!this.inputs.has(file)) this.inputs.set(file, readWhole(file, "input"));
      return this.inputs.get(file)!.subarray(position, position + size);
    }
    // A run that continues from a checkpoint is given the whole input again.
    while (this.stdinConsumed < position && this.readStdin(Math.min(position - this.stdinConsumed, 65536)).length > 0);
    return this.readStdin(size);
  }

  print(name: OutputStream, bytes: Uint8Array): void {
    const file = this.streamFile(name);
    const stream = writing(file, () => {
      if (!this.streams.has(name)) {
        fs.mkdirSync(this.options.runFolder, { recursive: true });
        this.streams.set(name, { handle: fs.openSync(file, "w"), decoder: new TextDecoder() });
      }
      fs.writeFileSync(this.streams.get(name)!.handle, bytes);
      return this.streams.get(name)!;
    });
    const text = stream.decoder.decode(bytes, { stream: true });
    if (text !== "") this.options.onOutput?.(text, name);
  }

  saveCheckpoint(name: string, sections: CheckpointSections): void {
    const output = [...this.streams.keys()].map((stream) => [stream, fs.readFileSync(this.streamFile(stream))]);
    const files = this.written.store().map(([file, bytes]) => [file, bytes ?? "folder"]);
    writeCheckpoint(path.join(this.options.runFolder, `${name}.checkpoint`), {
      ...sections,
      [OUTPUT_SECTION]: Object.fromEntries(output),
      [FILES_SECTION]: Object.fromEntries(files),
    });
  }

  loadCheckpoint(file: string): CheckpointSections {
    const stored = parseCheckpoint(file, readWhole(file, "checkpoint"));
    const { [OUTPUT_SECTION]: output = {}, [FILES_SECTION]: files = {}, ...sections } = stored;
    for (const stream of STREAMS) if (output[stream] instanceof Uint8Array) this.print(stream, output[stream]);
    try {
      this.written.restore(
        Object.entries(files).map(([name, item]) => [name, item instanceof Uint8Array ? item : null]),
      );
    } catch {
      throw new InputError("the program's files in this checkpoint cannot be written to the run's folder", { file });
    }
    return sections;
  }

  close(): void {
    for (const view of this.views) view.closeAll();
    for (const { handle } of this.streams.values()) fs.closeSync(handle);
    this.streams.clear();
  }

  private streamFile(stream: OutputStream): string {
    return this.options.streamFile?.(stream) ?? path.join(this.options.runFolder, `${stream}.txt`);
  }

  private readStdin(size: number): Uint8Array {
    const bytes = new Uint8Array(this.options.inheritsStdin ? size : 0);
    while (bytes.length > 0) {
      try {
        const count = fs.readSync(0, bytes);
        this.stdinConsumed += count;
        return bytes.subarray(0, count);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") break;
        // A terminal in non-blocking mode has nothing yet.
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      }
    }
    return bytes.subarray(0, 0);
  }
}

function readWhole(file: string, what: string): Buffer {
  try {
    if (!fs.statSync(file).isFile()) throw new Error("it is not a file");
    return fs.readFileSync(file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`the ${what} cannot be read: ${code === "ENOENT" ? "there is no such file" : message}`, {
      file,
    });
  }
}
