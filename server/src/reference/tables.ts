// The tables of a type's page.
import { defaultOf, kindOf, boundsOf } from "../language/editor/explain";
import { lineage } from "../sim/declare/catalog";
import type { ParamSpec } from "../sim/declare/params";
import type { PortSpec } from "../sim/declare/ports";
import type { ComponentSpec, Preset } from "../sim/declare/spec";
import type { StatKind, StatSpec } from "../sim/declare/stats";
import { parseLine } from "./markdown";
import type { HasPage } from "./markdown";
import { ownMembers } from "./members";
import type { MemberKind, Members } from "./members";
import type { Block, Line, Table } from "./page";

const SHAPES: Partial<Record<StatKind, string>> = {
  average: "averaged over time",
  vector: "vector",
  perRequestor: "by requestor",
  matrix: "matrix",
  histogram: "histogram",
  distribution: "distribution",
};

export const plain = (text: string): Line => [{ kind: "text", text }];
export const code = (text: string): Line => [{ kind: "code", text }];

const formerly = (names: readonly string[] = []): string =>
  names.length === 0 ? "" : ` Formerly ${names.map((name) => `\`${name}\``).join(", ")}.`;

/** A family's members are listed one by one, with `*` for the name that each group is given. */
export function flatStats(stats: Members<"stats">): Members<"stats"> {
  return stats.flatMap(([name, stat]): Members<"stats"> => {
    const members = flatStats(Object.entries(stat.members ?? {}));
    return stat.members
      ? [[name, stat], ...members.map(([inner, each]): [string, StatSpec] => [`*.${inner}`, each])]
      : [[name, stat]];
  });
}

export class Tables {
  constructor(private readonly hasPage: HasPage) {}

  parameters(spec: ComponentSpec, preset?: Preset): Block[] {
    const table = (params: Members<"params">): Table => ({
      kind: "table",
      columns: ["Parameter", "Kind", "Default", "Meaning"],
      rows: params.map(([name, param]) => this.parameterRow(name, param, preset)),
    });
    if (preset === undefined) return withInherited(spec, "params", table);
    const isSet = (name: string): boolean => preset.values[name] !== undefined;
    const set = Object.entries(spec.params).filter(([name]) => isSet(name));
    return withInherited(spec, "params", (params) => table(params.filter(([name]) => !isSet(name))), table(set));
  }

  ports(spec: ComponentSpec, preset?: Preset): Block[] {
    const table = (ports: Members<"ports">): Table => ({
      kind: "table",
      columns: ["Port", "Role", "Wires", "Meaning"],
      rows: ports.map(([name, port]) => this.portRow(name, port)),
    });
    return withInherited(spec, "ports", table, preset && table([]));
  }

  statistics(spec: ComponentSpec, preset?: Preset): Block[] {
    const table = (stats: Members<"stats">): Table => ({
      kind: "table",
      columns: ["Statistic", "Unit", "Meaning"],
      rows: flatStats(stats).map(([name, stat]) => this.statisticRow(name, stat)),
    });
    return withInherited(spec, "stats", table, preset && table([]));
  }

  operations(spec: ComponentSpec): Block[] {
    return lineage(spec).flatMap((each): Block[] => {
      if (each.operations === undefined || each.operations === each.base?.operations) return [];
      const table = this.terms("Operation", each.operations);
      return [each === spec ? table : { kind: "inherited", from: each.name, table }];
    });
  }

  terms(heading: string, terms: Record<string, string>): Table {
    const rows = Object.entries(terms).map(([name, doc]) => [code(name), this.line(doc)]);
    return { kind: "table", columns: [heading, "Meaning"], rows };
  }

  private parameterRow(name: string, param: ParamSpec, preset?: Preset): Line[] {
    const kind = param.type ? this.line(`${param.list ? "list of " : ""}\`${param.type}\``) : plain(kindOf(param));
    const fallback = defaultOf(name, param, preset);
    const shown =
      fallback === undefined
        ? plain("required")
        : this.hasPage(fallback)
          ? this.line(`\`${fallback}\``)
          : code(fallback);
    return [code(name), kind, shown, this.line(param.doc + boundsOf(param) + formerly(param.formerNames))];
  }

  private portRow(name: string, port: PortSpec): Line[] {
    const wires = port.vector ? "any number" : port.optional ? "one or none" : "one";
    const naming = port.namedOnly ? " A wire must name it." : "";
    return [code(name), plain(port.role), plain(wires), this.line(port.doc + naming + formerly(port.formerNames))];
  }

  private statisticRow(name: string, stat: StatSpec): Line[] {
    if (stat.members) return [code("*"), plain("groups"), this.line(stat.doc)];
    const notes = [stat.doc, stat.formula && `\`= ${stat.formula}\``, stat.beyondGem5 && "Not in gem5."];
    const unit = [stat.unit, SHAPES[stat.kind]].filter(Boolean).join(", ");
    return [code(name), plain(unit), this.line(notes.filter(Boolean).join(" "))];
  }

  private line(markdown: string): Line {
    return parseLine(markdown, this.hasPage);
  }
}

/** The page's own table, then one for each base. With `presetTable`, the type itself counts as a base. */
function withInherited<Kind extends MemberKind>(
  spec: ComponentSpec,
  kind: Kind,
  tableOf: (members: Members<Kind>) => Table,
  presetTable?: Table,
): Block[] {
  const blocks = lineage(spec).map((each): Block => {
    const table = tableOf(ownMembers(each, kind).filter(([name, member]) => spec[kind][name] === member));
    return each === spec && !presetTable ? table : { kind: "inherited", from: each.name, table };
  });
  return [...(presetTable ? [presetTable] : []), ...blocks].filter((block) => rowsOf(block).length > 0);
}

export const rowsOf = (block: Block): Line[][] =>
  block.kind === "table" ? block.rows : block.kind === "inherited" ? block.table.rows : [];
