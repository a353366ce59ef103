import type { RunFinding } from "../../../server/src/formats/results/types";
import { h, prose } from "../dom";
import type { Child } from "../dom";
import type { OpenRun } from "../results/open-run";
import { icon } from "../widgets/icons";
import { link } from "../widgets/parts";

/** Below this weight a finding is a remark, not a bottleneck. */
const WEIGHTY = 0.3;

export const isWeighty = ({ weight }: RunFinding): boolean => weight >= WEIGHTY;

export function findingList(findings: RunFinding[], run: OpenRun): HTMLElement {
  return h(
    "ul",
    { class: "findings" },
    findings.map((finding) => findingRow(finding, run)),
  );
}

function findingRow(finding: RunFinding, run: OpenRun): Child {
  const { node, alike, message, param, origin } = finding;
  const others = alike.length > 0 && h("span", { class: "muted" }, ` and ${alike.length} more`);
  const target = param ? h("code", null, param) : run.nameOf(node);
  const place = origin && link(["Go to ", target], () => void run.revealSetting(node, param, origin));
  return h(
    "li",
    { class: isWeighty(finding) ? "weighty" : undefined },
    icon(isWeighty(finding) ? "warning" : "bulb"),
    h("p", null, h("b", null, run.nameOf(node)), others, ": ", prose(message), " ", place),
  );
}
