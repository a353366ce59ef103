import { spaced } from "../../../server/src/protocol/labels";
import type { NodeDetails, ParamDetail, Topology, TopologyNode } from "../../../server/src/protocol/topology";
import { breakable, h, prose } from "../dom";
import type { Child } from "../dom";
import { host } from "../host";
import { withParts } from "../results/families";
import type { Family } from "../results/families";
import { capitalised, worthShowing } from "../results/figures";
import type { OpenRun } from "../results/open-run";
import { findingList } from "../statistics/findings";
import { disclosure, link, notice, pairs, section, sourceLink } from "../widgets/parts";
import type { Box } from "./diagram";

/** What a box is and how it is set, around the place where its figures go. */
export function describeBox(box: Box, details: NodeDetails | null, topology: Topology, results: HTMLElement): Child {
  const [node] = box.families[0].members;
  const source = box.origin && sourceLink(`Line ${box.origin.line}`, box.origin);
  if (details === null) return [h("p", { class: "row" }, box.caption, source), results];
  const [set, defaults] = [true, false].map((isSet) => details.params.filter((param) => param.isSet === isSet));
  const { members } = box.families[0];
  return [
    h(
      "div",
      { class: "about" },
      h("p", { class: "row" }, typeLink(node, topology), source),
      details.doc && h("p", { class: "user-doc" }, details.doc),
      h("p", { class: "muted" }, prose(details.brief)),
    ),
    details.problems.map(({ severity, message }) => notice(severity === "error" ? "error" : "warning", message)),
    results,
    details.facts.length > 0 &&
      section("Facts", pairs(details.facts.map(({ label, value }) => [capitalised(label), spaced(value)]))),
    section(
      members.length > 1 ? `Parameters of the first of ${members.length}` : "Parameters",
      paramRows(set),
      defaults.length > 0 && disclosure(`${defaults.length} left at their defaults`, paramRows(defaults)),
    ),
  ];
}

function typeLink({ type }: TopologyNode, { types }: Topology): Child {
  if (!types[type].isModelled) return type;
  return link(`${type} reference`, () => host.command("uncore.showReference", type));
}

function paramRows(params: ParamDetail[]): HTMLElement {
  return pairs(params.map(({ name, value, doc, origin }) => [sourceLink(breakable(name), origin), value, doc]));
}

/** A box's figures and findings. */
export function boxResults({ families }: Box, topology: Topology, run: OpenRun | undefined): Child {
  if (run === undefined) return null;
  const readings = run.whole;
  const nodes = families.flatMap(({ members }) => members.flatMap((member) => withParts(topology, member)));
  const paths = new Set(nodes.map(({ path }) => path));
  const findings = run.findings.filter(({ node, alike }) => [node, ...alike].some((path) => paths.has(path)));
  const rowsOf = ({ name, figures }: Family): [Child, Child][] =>
    worthShowing(figures, readings).map((figure) => [
      families.length > 1 ? `${name.split(".").at(-1)}: ${figure.label}` : figure.label,
      figure.format(figure.value(readings)),
    ]);
  const rows = families.flatMap(rowsOf);
  return [
    findings.length > 0 && findingList(findings, run),
    rows.length > 0 && section(run.isLive ? "Results so far" : "Results", pairs(rows)),
  ];
}
