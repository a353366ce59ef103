import { command } from "../services";
import type { Feature } from "../services";

export const showReference: Feature = ({ panel }) => [
  // Hovers and the topology pass a type's name.
  command("uncore.showReference", (name?: unknown) =>
    panel.show({ view: "reference", target: typeof name === "string" ? name : undefined }, { focus: true }),
  ),
];
