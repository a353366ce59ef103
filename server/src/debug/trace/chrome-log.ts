import { formatAddress, us } from "../../sim/declare/units";
import type { Output } from "../../sim/kernel/host";
import type { Simulation } from "../../sim/kernel/simulation";
import { COMMAND_NAMES } from "../../sim/ports/commands";
import { nameOf } from "../inspect/views";
import { isSource } from "../watch";
import type { Point } from "../watch";
import type { PacketLog } from "./packet-trace";

/** Writebacks end without a word, so the requests that are remembered must be bounded. */
const MOST_OPEN = 1 << 14;

/** The Trace Event Format: a track for each component, a mark for each packet that reaches it, a span for each stay. */
export class ChromeLog implements PacketLog {
  /** When each request last moved. Two generations, so that forgetting the old costs nothing. */
  private movedAt = new Map<number, number>();
  private older = new Map<number, number>();
  private readonly tracks: Map<unknown, number>;
  private spans = 0;

  constructor(
    private readonly sim: Simulation,
    private readonly output: Output,
  ) {
    const wired = sim.components.filter(({ ports }) => ports.length > 0);
    this.tracks = new Map(wired.map((component, index) => [component, index + 1]));
    const title = { ph: "M", name: "process_name", pid: 1, args: { name: sim.graph.root.path } };
    output.write(`{"displayTimeUnit":"ns","traceEvents":[\n${JSON.stringify(title)}`);
    wired.forEach((each, index) =>
      this.event({ ph: "M", name: "thread_name", tid: index + 1, args: { name: nameOf(each) } }),
    );
  }

  add(point: Point, kind: string): void {
    const { id, tick, sender, component } = point;
    const name = COMMAND_NAMES[point.cmd];
    const requestor = this.sim.requestors[point.requestor].name;
    const args = {
      kind,
      from: nameOf(sender),
      addr: formatAddress(point.address),
      size: point.size,
      request: id,
      requestor,
    };
    this.event({ ph: "i", s: "t", name, cat: kind, ts: tick / us(1), tid: this.tracks.get(component), args });
    const since = this.movedAt.get(id) ?? this.older.get(id) ?? tick;
    if (since < tick) {
      const span = {
        name: nameOf(sender),
        cat: "stay",
        id2: { local: `${++this.spans}` },
        tid: this.tracks.get(sender),
      };
      this.event({ ph: "b", ...span, ts: since / us(1), args: { ...args, cmd: name } });
      this.event({ ph: "e", ...span, ts: tick / us(1) });
    }
    if (this.movedAt.size === MOST_OPEN) [this.older, this.movedAt] = [this.movedAt, new Map()];
    if (kind === "response" && isSource(component)) this.movedAt.delete(id);
    else this.movedAt.set(id, tick);
  }

  finish(): void {
    this.output.write("\n]}\n");
  }

  private event(event: object): void {
    this.output.write(`,\n${JSON.stringify({ ...event, pid: 1 })}`);
  }
}
