import "./debug.css";
import type { Leg, Picture } from "../../../server/src/protocol/debug";
import { formatExactTime } from "../../../server/src/sim/declare/units";
import { h, setChildren } from "../dom";
import type { Child } from "../dom";
import { shortName } from "../results/format";

/** The present request's timeline: a row for each stay in a component, split into waiting and service. */
export class JourneyStrip {
  readonly element = h("section", { class: "journey", "aria-label": "The present request", hidden: true });

  show(picture: Picture | null): void {
    this.element.hidden = picture === null;
    if (picture === null) return setChildren(this.element);
    const { now, request, packets, unlisted } = picture;
    const count = packets.length + unlisted;
    const legs = request?.legs ?? [];
    const [start, end] = [legs.at(0)?.start ?? now, legs.at(-1)?.end ?? now];
    const service = legs.reduce((sum, leg) => sum + leg.service, 0);
    const rows = h(
      "div",
      { class: "legs", role: "table" },
      legs.map((leg) => legRow(leg, start, end - start || 1)),
    );
    const heading = h(
      "header",
      null,
      h("h3", null, request?.title ?? "Paused"),
      h("span", { class: "when" }, `at ${formatExactTime(now)}, ${count} ${count === 1 ? "packet" : "packets"} held`),
      request &&
        h(
          "span",
          { class: "totals" },
          h("span", { class: "key waiting" }, `Waiting ${formatExactTime(end - start - service)}`),
          h("span", { class: "key service" }, `Service ${formatExactTime(service)}`),
        ),
    );
    setChildren(this.element, heading, rows);
    rows.scrollTop = rows.scrollHeight;
  }
}

function legRow({ node, start, end, service, packet, next }: Leg, origin: number, span: number): Child {
  const percent = (ticks: number): string => `${(100 * ticks) / span}%`;
  const waiting = end - start - service;
  const onward = next.length === 0 ? "refused" : `→ ${next.map(shortName).join(", ")}`;
  const title = `${packet} ${onward} at ${formatExactTime(end)}\nWaiting ${formatExactTime(waiting)}, service ${formatExactTime(service)}`;
  const cell = (name: string, ...content: Child[]): Child => h("span", { class: name, role: "cell" }, content);
  return h(
    "div",
    { class: "leg", role: "row", title },
    cell("holder", shortName(node)),
    cell(
      "span",
      h("i", { style: { width: percent(start - origin) } }),
      h("i", { class: "waiting", style: { width: percent(waiting) } }),
      h("i", { class: "service", style: { width: percent(service) } }),
      h("i", { class: "moment" }),
    ),
    cell("took", formatExactTime(end - start)),
    cell("onward", `${packet.split(" ")[0]} ${onward}`),
  );
}
