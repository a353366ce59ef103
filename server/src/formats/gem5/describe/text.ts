// Writes a complete system as a description.
import { isAbsolute, relative, sep } from "node:path";
import { writeClock, writeName, writeValue } from "../../../language/write";
import type { ParamValue } from "../../../sim/declare/params";
import type { SystemGraph } from "../../../sim/system/graph";
import type { ResolvedNode } from "../../../sim/system/resolved";
import { arrayName, groupBy } from "../../results/order";
import { commentLines, emptyBlock, flatText, layOut } from "./block";
import type { Block, Member, Value } from "./block";
import { namesNodes, pathsIn } from "./defaults";
import type { Defaults } from "./defaults";
import { mergeBlocks } from "./merge";
import { Outline } from "./outline";
import type { OutlineEntry } from "./outline";
import { writeWires } from "./wiring";

/** A comment to put above the instance at `path`, or the nearest one around it. */
export interface Remark {
  path: string;
  text: string;
}

/** Siblings that cannot be an array share a `type` if it saves each of them this many characters. */
const WORTH_A_TYPE = 50;

export class DescriptionWriter {
  private readonly outline: Outline;
  private readonly wires: Map<OutlineEntry, string[]>;
  private readonly types = new Map<string, Block>();

  constructor(
    private readonly graph: SystemGraph,
    private readonly defaults: Defaults,
    /** The folder that paths count from. */
    private readonly folder: string,
    private readonly remarks: readonly Remark[],
  ) {
    this.outline = new Outline(graph, defaults);
    this.wires = writeWires(this.outline);
  }

  write(heading: string): string {
    const { root } = this.outline;
    const system = this.instanceBlock(root, NaN, false);
    const paragraphs = [
      [...commentLines(heading), "uncore 1"],
      ...[...this.types].map(([name, block]) => layOut(`type ${name} = `, block)),
      [
        ...this.commentsOn(root).flatMap((comment) => commentLines(comment)),
        ...layOut(root.name === "system" ? "system " : `system ${writeName(root.name)} `, { ...system, type: "" }),
      ],
    ];
    return `${paragraphs.map((lines) => lines.join("\n")).join("\n\n")}\n`;
  }

  private commentsOn(place: OutlineEntry): string[] {
    return this.remarks.filter(({ path }) => this.outline.instanceAround(path) === place).map(({ text }) => text);
  }

  private instanceBlock(place: OutlineEntry, outerClock: number, isInArray: boolean): Block {
    const block = place.node ? this.nodeBlock(place.node, outerClock) : emptyBlock("");
    const clock = place.node?.clock ?? outerClock;
    const kin = groupBy(
      place.children,
      (child) => child.array?.name ?? `${arrayName(child.name)} ${this.outline.shapeOf(child)}`,
    );
    block.members = kin.flatMap((siblings) => {
      const { array } = siblings[0];
      const places = array?.elements ?? siblings;
      const blocks = places.map((child) => this.instanceBlock(child, clock, isInArray || array !== undefined));
      if (array !== undefined) return this.arrayMember(array.name, places, blocks);
      const shared = isInArray ? blocks : this.shareType(places, blocks);
      return places.map((child, at) => ({
        name: writeName(child.name),
        block: shared[at],
        comments: this.commentsOn(child),
        exceptions: new Map(),
      }));
    });
    block.wires = this.wires.get(place) ?? [];
    return block;
  }

  private arrayMember(name: string, elements: OutlineEntry[], blocks: Block[]): Member {
    const { common, own } = mergeBlocks(blocks, true);
    const exceptions = own.flatMap((settings, index) =>
      [...settings].map(([path, value]) => [`${writeName(name)}[${index}].${path}`, value] as const),
    );
    const comments = elements.flatMap((element) => this.commentsOn(element));
    return { name: `${writeName(name)}[${elements.length}]`, block: common, comments, exceptions: new Map(exceptions) };
  }

  /** For look-alikes such as `cpu00` to `cpu11`, whose names no array would give. */
  private shareType(places: OutlineEntry[], blocks: Block[]): Block[] {
    if (places.length < 2) return blocks;
    const { common, own } = mergeBlocks(blocks, false);
    // A type is declared outside the system, and so cannot name its instances.
    const outside = this.outline.root.children.map((child) => child.array?.name ?? child.name);
    const text = flatText(common);
    const refersOut = outside.some(
      (name) => text.includes(`= ${writeName(name)}`) || text.includes(`[${writeName(name)}`),
    );
    if (text.length < WORTH_A_TYPE || common.type === "" || refersOut || text.includes("->")) return blocks;
    const stem = places[0].name
      .replace(/[-_]*\d+$/, "")
      .replace(/(?:^|[-_]+)(\w?)/g, (_, letter: string) => letter.toUpperCase());
    let name = /^[A-Z]/.test(stem) ? stem : `My${stem}`;
    while (this.types.has(name) || this.graph.catalog.find(name) || outside.includes(name)) name = `My${name}`;
    this.types.set(name, common);
    return own.map((settings) => ({ ...emptyBlock(name), settings }));
  }

  private nodeBlock(node: ResolvedNode, outerClock: number): Block {
    const { type, stated } = this.defaults.wording(node);
    const block = emptyBlock(type);
    if (node.clock !== outerClock) block.settings.set("clock", writeClock(node.clock));
    for (const name of stated) block.settings.set(name, this.valueOf(node, name));
    return block;
  }

  private valueOf(node: ResolvedNode, name: string): Value {
    const spec = this.graph.spec(node).params[name];
    const value = node.params[name];
    const parts = this.defaults.inlineParts(node, name).map((part) => this.nodeBlock(part, node.clock));
    if (parts.length > 0) return spec.list ? parts : parts[0];
    if (namesNodes(this.graph, node, name) && value !== null) {
      const names = pathsIn(value).map((path) => this.outline.reference(this.outline.at(path)));
      return names.length === 1 ? names[0] : `[${names.join(", ")}]`;
    }
    return writeValue(spec.kind === "path" ? this.relocated(value) : value, spec);
  }

  private relocated(value: ParamValue): ParamValue {
    if (Array.isArray(value)) return value.map((item: ParamValue) => this.relocated(item));
    if (typeof value !== "string") return value;
    const near = relative(this.folder, value) || ".";
    // A path that would climb all the way to the top survives a move better as it is.
    const climbs = near.split(sep).filter((name) => name === "..").length;
    const isFar = isAbsolute(near) || (climbs > 0 && climbs >= this.folder.split(sep).length - 1);
    return (isFar ? value : near).replaceAll(sep, "/");
  }
}
