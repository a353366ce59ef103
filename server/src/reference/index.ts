// The component reference, made from a catalog's declarations.
import type { Catalog } from "../sim/declare/catalog";
import { lineage } from "../sim/declare/catalog";
import type { Category, ComponentSpec, Preset } from "../sim/declare/spec";
import { CONCEPTS } from "./concepts";
import type { Concept } from "./concepts";
import { dedent, parseBlocks, parseLine } from "./markdown";
import { ownMembers } from "./members";
import type { Block, IndexEntry, Line, Page, Section } from "./page";
import { code, flatStats, plain, Tables } from "./tables";

const CONCEPT_GROUP = "Concepts";

/** In the order of the index: from the sources of requests down to memory. */
const GROUPS: Record<Category, string> = {
  system: "System",
  workload: "Workloads",
  core: "Cores and requestors",
  predictor: "Branch prediction",
  cache: "Caches",
  replacement: "Replacement policies",
  prefetcher: "Prefetchers",
  partitioning: "Partitioning",
  interconnect: "Interconnects",
  memory: "Memory",
  monitor: "Monitors and others",
};

const GROUP_ORDER = [CONCEPT_GROUP, ...Object.values(GROUPS)];

export class Reference {
  private readonly concepts = new Map(CONCEPTS.map((concept) => [concept.name, concept]));
  private readonly hasPage = (name: string): boolean =>
    this.concepts.has(name) || this.catalog.find(name) !== undefined;
  private readonly tables = new Tables(this.hasPage);

  constructor(private readonly catalog: Catalog) {}

  /** Every page, by group and then by name. */
  get index(): IndexEntry[] {
    const { specs, presets } = this.catalog;
    const names = [...new Set([...specs.keys(), ...presets.keys(), ...this.concepts.keys()])].sort(alphabetically);
    const rank = ({ group }: IndexEntry): number => GROUP_ORDER.indexOf(group);
    return names.map((name) => this.entry(name)).sort((a, b) => rank(a) - rank(b));
  }

  page(name: string): Page | undefined {
    if (!this.hasPage(name)) return undefined;
    const { kind, group, brief } = this.entry(name);
    const spec = this.catalog.find(name);
    const preset = this.catalog.presets.get(name);
    const body = spec ? this.typeBody(spec, preset) : this.conceptBody(this.concepts.get(name)!);
    return { name, kind, group, brief, ...body, sections: body.sections.filter(({ blocks }) => blocks.length > 0) };
  }

  private entry(name: string): IndexEntry {
    const spec = this.catalog.find(name);
    if (spec === undefined) {
      const { brief, synonyms, terms } = this.concepts.get(name)!;
      const members = Object.values(terms).flatMap(Object.keys);
      return { name, kind: "concept", group: CONCEPT_GROUP, brief: this.line(brief), synonyms, members };
    }
    const group = GROUPS[spec.category] ?? GROUPS.monitor;
    const preset = this.catalog.presets.get(name);
    if (preset) return { name, kind: "preset", group, brief: this.line(preset.brief), synonyms: [], members: [] };
    const members = [
      ...ownMembers(spec, "params"),
      ...ownMembers(spec, "ports"),
      ...flatStats(ownMembers(spec, "stats")),
    ];
    return {
      name,
      kind: spec.abstract ? "abstract type" : "type",
      group,
      brief: this.line(spec.brief),
      synonyms: [...(spec.synonyms ?? []), ...(spec.formerNames ?? [])],
      members: members.map(([member]) => member.replace("*.", "")),
    };
  }

  private typeBody(spec: ComponentSpec, preset?: Preset): Body {
    const { tables } = this;
    const family = lineage(spec)
      .map(({ name }) => name)
      .reverse();
    const members: Section[] = [
      { title: "Parameters", blocks: tables.parameters(spec, preset) },
      { title: "Ports", blocks: tables.ports(spec, preset) },
      { title: "Statistics", blocks: tables.statistics(spec, preset) },
    ];
    if (preset) {
      const description = this.blocks(`This is \`${spec.name}\` with other defaults, any of which can still be set.`);
      return { ancestors: family, descendants: [], description, sections: members };
    }
    const { specs, presets } = this.catalog;
    const types = [...specs.values()].filter(({ base }) => base?.name === spec.name);
    const variants = [...presets.values()].filter((each) => each.spec.name === spec.name);
    const concepts = CONCEPTS.filter(({ seeAlso }) => seeAlso.some((name) => family.includes(name)));
    const differences = (spec.differsFromGem5 ?? []).map((item) => this.line(item));
    return {
      ancestors: family.slice(0, -1),
      descendants: [types, variants].flatMap((each) => each.map(({ name }) => name).sort(alphabetically)),
      description: this.blocks(spec.doc),
      sections: [
        { title: "Example", blocks: spec.example ? [{ kind: "code", text: exampleOf(spec)! }] : [] },
        { title: "Operations", blocks: tables.operations(spec) },
        ...members,
        { title: "Checks", blocks: this.checks(spec) },
        {
          title: "Differences from gem5",
          blocks: differences.length ? [{ kind: "list", isNumbered: false, items: differences }] : [],
        },
        this.seeAlso([...(spec.seeAlso ?? []), ...concepts.map(({ name }) => name)]),
      ],
    };
  }

  private conceptBody({ doc, terms, seeAlso }: Concept): Body {
    const sections = Object.entries(terms).map(([title, rows]) => ({
      title,
      blocks: [this.tables.terms("Name", rows)],
    }));
    return {
      ancestors: [],
      descendants: [],
      description: this.blocks(doc),
      sections: [...sections, this.seeAlso(seeAlso)],
    };
  }

  private checks(spec: ComponentSpec): Block[] {
    const own = spec.rules.filter((rule) => !spec.base?.rules.includes(rule));
    const rows = own.map((rule) => [code(rule.code), plain(rule.severity), this.line(rule.doc)]);
    return rows.length === 0 ? [] : [{ kind: "table", columns: ["Check", "Severity", "Meaning"], rows }];
  }

  private seeAlso(names: readonly string[]): Section {
    return { title: "See also", blocks: this.blocks([...new Set(names)].map((name) => `\`${name}\``).join(", ")) };
  }

  private line(markdown: string): Line {
    return parseLine(markdown, this.hasPage);
  }

  private blocks(markdown: string): Block[] {
    return parseBlocks(markdown, this.hasPage);
  }
}

type Body = Pick<Page, "ancestors" | "descendants" | "description" | "sections">;

/** The same in every locale, so that the generated pages are too. */
const alphabetically = (a: string, b: string): number => (a.toLowerCase() < b.toLowerCase() ? -1 : 1);

export const exampleOf = ({ example }: ComponentSpec): string | undefined => example && dedent(example);
