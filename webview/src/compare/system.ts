import type { SystemChange } from "../../../server/src/formats/results/compare";
import { arrayName, groupBy } from "../../../server/src/formats/results/order";
import { breakable, h } from "../dom";
import type { Child } from "../dom";
import type { OpenRun } from "../results/open-run";
import { disclosure, section } from "../widgets/parts";

const TITLE = "What changed in the system";
const MOST_IN_SIGHT = 12;

/** A change made to every member of an array is said once. */
export function systemChanges(changes: SystemChange[], before: OpenRun, after: OpenRun): HTMLElement {
  if (!before.topology || !after.topology) return section(TITLE, h("p", null, "One of the runs has no configuration."));
  if (changes.length === 0) return section(TITLE, h("p", null, "Nothing: the two systems are the same."));
  const rows = groupBy(changes, ({ node, param, a, b }) => JSON.stringify([arrayName(node), param, a, b])).map(
    changeRow,
  );
  const list = (items: Child[]): Child => h("ul", { class: "changes" }, items);
  const rest = rows.slice(MOST_IN_SIGHT);
  return section(
    TITLE,
    list(rows.slice(0, MOST_IN_SIGHT)),
    rest.length > 0 && disclosure(`${rest.length} more`, list(rest)),
  );
}

function changeRow(alike: SystemChange[]): Child {
  const [{ node, param, a, b }] = alike;
  const name = (alike.length > 1 ? arrayName(node).replaceAll("*", "[*]") : node) + (param ? `.${param}` : "");
  const count = alike.length > 1 && h("span", { class: "muted" }, ` ×${alike.length}`);
  const values =
    a !== undefined && b !== undefined
      ? [h("del", null, a), " → ", h("ins", null, b)]
      : a === undefined
        ? [h("span", { class: "muted" }, "added "), h("ins", null, b)]
        : [h("span", { class: "muted" }, "removed "), h("del", null, a)];
  return h("li", null, h("span", null, h("code", null, breakable(name)), count), h("span", null, values));
}
